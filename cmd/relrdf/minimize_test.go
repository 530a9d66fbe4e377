package main

import "testing"

func TestMinimizeAndExplainUseTheStore(t *testing.T) {
	s := newShell(t, "")
	s.write("art.ttl", paintingAxioms)
	s.ok("load", "art.ttl", "--store", "art")
	const query = paintingPrefix + "SELECT * { ?x :paints ?y . ?x a :Painter }"
	const removal = "removed ?x a :Painter: it follows from ?x :paints ?y (domain)"
	s.shows(s.ok("minimize", "--store", "art", query).stderr, "nothing was removed")
	s.shows(s.ok("minimize", "--store", "art", "--entailment", "rdfs", query).stderr, removal)
	s.shows(s.ok("explain", "--store", "art", "--entailment", "rdfs", query).stdout, "Minimisation", removal)
	s.shows(s.ok("explain", "--store", "art", "--format", "json", query).stdout, `"removals": []`)
	s.exits(1, "minimize", "--store", "absent", query)
}
