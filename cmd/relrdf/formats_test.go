package main

import (
	"os"
	"runtime"
	"strings"
	"testing"
)

func TestSkipErrorsInTurtle(t *testing.T) {
	s := newShell(t, "")
	s.write("d.ttl", "@prefix : <a:> .\n:s :p :o .\n:t :p 1 ;\n  :q <a:b c> .\n:u :p :o .\n")
	s.shows(s.ok("load", "d.ttl", "--skip-errors").stderr, "2 quads read, 2 new", "Rejected 1 ", "see d.ttl.rejected.")
	if info, err := os.Stat("d.ttl.rejected"); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("others can read the rejects: %v, %v", info, err)
	}
	s.shows(s.piping(strings.ReplaceAll(s.read("d.ttl.rejected"), "b c", "bc")).ok("load", "-").stderr,
		"2 quads read, 2 new")
	s.shows(s.exits(1, "query", `ASK { ?s ?p "x"@en_GB }`).stderr, "write en-GB")
}

func TestContextFromAFile(t *testing.T) {
	s := newShell(t, "")
	const address, flag = "https://context.invalid/?v=1", "--context=https://context.invalid/?v=1=c.json"
	s.write("c.json",
		`{"@context": {"sub": {"@id": "http://www.w3.org/2000/01/rdf-schema#subClassOf", "@type": "@id"}}}`)
	s.write("d.jsonld",
		`{"@context": "`+address+`", "@graph": [{"@id": "a:A", "sub": "a:B", "note": 1}, {"note": 2, "x": 3}]}`)
	s.write("q.rq", "SELECT ?s { ?s a <a:A> }")
	for _, command := range [][]string{
		{"load", "d.jsonld"},
		{"ontology", "attach", "d.jsonld"},
		{"schema", "create", "--ontology", "d.jsonld"},
		{"store", "advise", "--data", "d.jsonld"},
		{"contained", "--ontology", "d.jsonld", "q.rq", "q.rq"},
	} {
		s.shows(s.exits(1, command...).stderr, "d.jsonld:1:2: ", "add --context "+address+"=FILE")
		s.shows(s.ok(append(command, flag)...).stderr, `dropped with their values: "note" (2), "x" (1)`)
	}
	s.shows(s.ok("ontology", "attach", ".", "--name", "all", flag).stderr, "skipped q.rq: not recognised as RDF")
	s.shows(s.ok("export").stdout, "<a:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <a:B> .")
	s.shows(s.exits(exitUsage, "load", "d.jsonld", "--context", "c.json").stderr, "URL=FILE")
	s.shows(s.exits(1, "load", "d.jsonld", "--context", address+"=q.rq").stderr,
		"JSON-LD context "+address+": 1:1: expected a JSON value")
	s.shows(s.piping(`{"message": "not found"}`).exits(1, "load", "-", "--format", "jsonld").stderr, `"message" (1)`)
}
