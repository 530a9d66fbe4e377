package main

import "testing"

func TestEntailmentFlag(t *testing.T) {
	const count = "SELECT (COUNT(*) AS ?n) { ?x a <urn:Artist> }"
	s := newShell(t, "")
	s.ok("store", "create", "default")
	s.ok("update", "INSERT DATA { <urn:monet> a <urn:Painter> . <urn:Painter> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Artist> }")
	s.answers("n 0", count)
	s.answers("n 1", count, "--entailment", "rdfs")
	s.shows(s.ok("explain", count, "--entailment", "rdfs").stdout, "<urn:Painter>")
	s.ok("update", "INSERT { ?x a <urn:Artist> } WHERE { ?x a <urn:Artist> }", "--entailment", "rdfs")
	s.answers("n 1", count)
}
