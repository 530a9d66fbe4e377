package main

import (
	"regexp"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

func TestLoadReplace(t *testing.T) {
	s := newShell(t, "")
	const prefix = "PREFIX : <urn:> "
	s.write("first.trig", prefix+":a :p 1 . :g { :a :p 2, 3, [] } :h { :a :p 4 }")
	s.write("second.trig", prefix+":g { :a :p 3, 5, 6, [] }")
	s.write("empty.ttl", prefix)
	s.shows(s.ok("load", "--replace", "first.trig").stderr, "5 quads read, 5 new, 0 deleted.")
	s.shows(s.ok("load", "--replace", "second.trig", "--dry-run").stderr, "Changed nothing", "2 new, 1 deleted")
	s.shows(s.ok("load", "--replace", "second.trig").stderr, "4 quads read, 2 new, 1 deleted, 2 duplicates.")
	if history := s.ok("history").stdout; !regexp.MustCompile(`DELETED\n.* second.trig .* 1\n.* 0\n`).MatchString(history) {
		t.Errorf("the history is\n%s", history)
	}

	s.shows(s.exits(1, "load", "--replace", "empty.ttl").stderr, "no triple for the default graph", "--allow-empty")
	s.shows(s.exits(1, "load", "--replace", "--graph", "urn:h", "second.trig").stderr, "no triple for <urn:h>")
	s.exits(2, "load", "--replace", "--graph", "", "first.trig")
	s.exits(2, "load", "--allow-empty", "empty.ttl")
	s.exits(2, "load", "--replace", "--emit-sql", "first.trig")
	s.shows(s.ok("load", "--replace", "--allow-empty", "--graph", "urn:h", "empty.ttl").stderr, "0 new, 1 deleted.")
	rdftest.AssertIsomorphic(t, rdftest.Parse(t, rdf.NQuads, s.ok("export").stdout),
		rdftest.Parse(t, rdf.TriG, prefix+":a :p 1 . :g { :a :p 3, 5, 6, [] }"))
}

func TestAnIncompleteInputDeletesNothing(t *testing.T) {
	s := newShell(t, "")
	const one, two = "<urn:a> <urn:p> <urn:one> .\n", "<urn:a> <urn:p> <urn:two> .\n"
	s.write("one.nt", one)
	s.write("two.nt", two)
	s.write("cut.nt", one+two[:10])
	s.write("empty.nt", "")
	s.ok("load", "one.nt", "two.nt")
	s.shows(s.exits(1, "load", "--replace", "--skip-errors", "cut.nt").stderr, "cut.nt:2:", "--allow-incomplete")
	s.shows(s.exits(1, "load", "--replace", "one.nt", "empty.nt").stderr, "empty.nt has no triple")
	// Neither matters if nothing is deleted.
	s.shows(s.ok("load", "--replace", "--skip-errors", "cut.nt", "empty.nt", "two.nt").stderr, "0 new, 0 deleted")
	s.exits(2, "load", "--allow-incomplete", "one.nt")
	s.shows(s.ok("load", "--replace", "--skip-errors", "--allow-incomplete", "cut.nt").stderr, "0 new, 1 deleted")
}
