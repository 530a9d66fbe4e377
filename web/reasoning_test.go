package web_test

import (
	"os"
	"path/filepath"
	"testing"
)

func TestReasoning(t *testing.T) {
	b := openWorkbench(t, `<urn:rodin> a <urn:Artist> . <urn:monet> a <urn:Painter> .`)
	ontology := filepath.Join(t.TempDir(), "art.ttl")
	b.check(os.WriteFile(ontology,
		[]byte(`<urn:Painter> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Artist> .`), 0o600))

	b.click("Reasoning")
	b.click("Attach an ontology")
	b.upload("Choose files", ontology)
	b.click("Attach")
	b.see("Attached art, with 1 axiom.")

	b.click("Query")
	b.see("store's default (None)")
	b.runSPARQL("SELECT * { ?who a <urn:Artist> }")
	b.see("1 row in")
	b.choose("Entailment", "rdfs")
	b.click("Run")
	b.see("2 rows in")
	b.runSPARQL("SELECT * { ?who a <urn:Artist>, <urn:Painter> }")
	b.click("SQL")
	b.see("Removed ?who a <urn:Artist>")

	b.click("Reasoning")
	b.choose("Default entailment", "owl")
	b.see("inverse properties")
	b.click("New virtual graph")
	b.fill("Graph IRI", "urn:famous")
	b.fill("SPARQL", "CONSTRUCT { ?who a no:where }")
	b.see("Line 1, column 20")
	b.fill("SPARQL", "CONSTRUCT { ?who a <urn:Star> } WHERE { ?who a <urn:Painter> }")
	b.click("Save")
	b.see("Query it")
	b.audit()
	b.click("Query it: urn:famous")
	b.see("urn:monet rdf:type urn:Star")
}
