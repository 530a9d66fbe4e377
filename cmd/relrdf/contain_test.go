package main

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

const (
	paintingPrefix = "PREFIX : <http://example.org/>\n"
	paintingAxioms = paintingPrefix + `PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
		:paints rdfs:subPropertyOf :creates ; rdfs:domain :Painter .`
)

func TestContained(t *testing.T) {
	s := newShell(t, "")
	s.write("a.rq", paintingPrefix+"SELECT ?x { ?x :paints ?y }")
	s.write("b.rq", paintingPrefix+"SELECT ?x { ?x :creates [] }")
	s.write("c.rq", paintingPrefix+"SELECT ?x { ?x :creates+ [] }")
	s.write("bad.rq", "SELECT")
	s.write("art.ttl", paintingAxioms)
	answers := func(want string, args ...string) string {
		t.Helper()
		word, rest, _ := strings.Cut(s.ok(append([]string{"contained"}, args...)...).stdout, "\n")
		if word != want {
			t.Errorf("%q: got %s, want %s", args, word, want)
		}
		return rest
	}
	if graph := rdftest.Parse(t, rdf.Turtle, answers("no", "a.rq", "b.rq")); len(graph) != 1 {
		t.Errorf("the counterexample is %v", graph)
	}
	answers("yes", "a.rq", "b.rq", "--ontology", "art.ttl")
	answers("no", "a.rq", "b.rq", "--ontology", "art.ttl", "--entailment", "none")
	s.shows(answers("no", "a.rq", "b.rq", "--ontology", "art.ttl", "--equivalent"),
		`"b.rq" has a solution that "a.rq" lacks`, "?x = <urn:example:x>")
	s.shows(answers("unknown", "a.rq", "c.rq"), "the second query uses a path")
	s.shows(s.exits(exitFailure, "contained", "a.rq", "bad.rq").stderr, "bad.rq:1:7: ")
	s.exits(exitUsage, "contained", "a.rq", "b.rq", "--entailment", "full")
	s.exits(exitUsage, "contained", "-", "-")
	s.exits(exitFailure, "contained", "a.rq", "b.rq", "--entailment", "rdfs")

	s.ok("load", "art.ttl", "--graph", "http://example.org/ontology")
	answers("yes", "a.rq", "b.rq", "--entailment", "rdfs")
}

func TestMinimize(t *testing.T) {
	s := newShell(t, "")
	const query = paintingPrefix + "SELECT * { ?x :paints ?y . ?x :creates ?y . ?x a :Painter }"
	if got := s.ok("minimize", query); got.stdout != query+"\n" || got.stderr != "nothing was removed\n" {
		t.Errorf("without an ontology, got %q", got)
	}
	s.createdNothing()
	s.write("art.ttl", paintingAxioms)
	got := s.piping(query).ok("minimize", "--file", "-", "--ontology", "art.ttl")
	if want := paintingPrefix + "SELECT ?x ?y WHERE {\n  ?x :paints ?y .\n}\n"; got.stdout != want {
		t.Errorf("got %q, want %q", got.stdout, want)
	}
	s.shows(got.stderr, "removed ?x a :Painter: it follows from ?x :paints ?y (domain)")
}
