package sparqltest

// Exceptions returns the W3C tests that no engine should pass, because they
// contradict RDF 1.1 or SPARQL 1.1, each with its reason.
func Exceptions() map[string]string {
	return map[string]string{
		"sparql10.sort.dawg-sort-11": "it sorts plain literals before xsd:string ones, which RDF 1.1 makes the same terms",
	}
}
