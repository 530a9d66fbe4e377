package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/testkit/filetest"
)

const goodLine = "<a:s> <a:p> \"é\" .\n"

func (s shell) read(name string) string {
	s.t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		s.t.Fatal(err)
	}
	return string(text)
}

func TestEachFormOfAQueryASchemaAndAnOntology(t *testing.T) {
	s := newShell(t, "")
	s.piping(filetest.Gzip(t, goodLine)).ok("load", "-")
	for name, content := range filetest.Variants(t, "q.rq", "# Who?\nSELECT ?s\n{ ?s ?p 'é' }\n") {
		s.write(name, content)
		s.shows(s.ok("query", "--file", name).stdout, "a:s")
		s.shows(s.piping(content).ok("query", "-").stdout, "a:s")
	}
	s.write("u.ru.zst", filetest.Zstd(t, "\uFEFFINSERT DATA { <a:s> <a:p> 'ü' }"))
	s.ok("update", "--file", "u.ru.zst")
	s.shows(s.ok("export").stdout, `"ü"`)

	want := s.ok("schema", "show", s.example("contacts.schema.yaml"), "--ddl", "sqlite").stdout
	for name, content := range filetest.Variants(t, "s.yaml", s.read(s.example("contacts.schema.yaml"))) {
		s.write(name, content)
		if got := s.ok("schema", "show", name, "--ddl", "sqlite").stdout; got != want {
			t.Errorf("%s gives\n%s", name, got)
		}
	}
	s.write("zoo.owl.xz", filetest.XZ(t, "\uFEFF<http://e/Cat> a <http://www.w3.org/2002/07/owl#Class> .\r\n"))
	s.ok("schema", "create", "--ontology", "zoo.owl.xz")
	s.shows(s.ok("schema", "show", "zoo").stdout, "Cat")
}

func TestLOADReadsEachForm(t *testing.T) {
	s := newShell(t, "")
	s.piping("").ok("load", "-")
	load := func(status int, name, content string) outcome {
		s.write(name, content)
		url, err := iri.FromPath(name)
		if err != nil {
			t.Fatal(err)
		}
		return s.exits(status, "update", "--allow", ".", "CLEAR ALL; LOAD <"+url+">")
	}
	for name, content := range filetest.Variants(t, "d.nt", goodLine) {
		if load(0, name, content); s.ok("export").stdout != goodLine {
			t.Errorf("%s gave another store", name)
		}
	}
	const blank = "_:b <a:p> <a:o> ."
	load(0, "two.zip", filetest.Zip(t, "a.nt", blank, "b.nt", blank))
	if got := s.ok("export").stdout; strings.Count(got, "\n") != 2 {
		t.Errorf("two documents share a blank node:\n%s", got)
	}
	s.shows(load(1, "mixed.zip", filetest.Zip(t, "a.nt", blank, "notes", "Some notes.")).stderr,
		"mixed.zip/notes is not recognised as RDF")
}

func TestSkipErrors(t *testing.T) {
	s := newShell(t, "")
	dump := filetest.Gzip(t, goodLine+"oops\n")
	s.write("d.nt.gz", dump)
	s.shows(s.exits(1, "load", "d.nt.gz").stderr, "d.nt.gz:2:1: ")
	s.shows(s.ok("load", "d.nt.gz", "--skip-errors").stderr, "1 quad read, 1 new.",
		"remainder table holds 1 new quad that",
		"Rejected 1 bad line; see d.nt.rejected.")
	s.shows(s.read("d.nt.rejected"), `# d.nt.gz:2:1: expected an IRI or a blank node as subject, found "oops" oops`)
	s.shows(s.ok("load", "d.nt.gz", "--skip-errors").stderr, "see d.nt.2.rejected.")
	s.shows(s.piping(dump).ok("load", "-", "--skip-errors").stderr, "see stdin.rejected.")
	s.shows(s.ok("load", ".", "--skip-errors", "--rejects", "all.rejected").stderr, "1 quad read", "see all.rejected.",
		"Skipped relrdf.db:", "Skipped d.nt.rejected:")

	s.shows(s.exits(exitUsage, "load", "d.nt.gz", "--skip-errors", "--rejects", "d.nt.gz").stderr, "never overwritten")
	s.shows(s.exits(exitUsage, "load", ".", "--skip-errors", "--rejects", "bad.nt").stderr,
		"would be loaded with the folder")
	s.shows(s.exits(exitUsage, "load", "d.nt.gz", "--rejects", "bad.nt").stderr, "only with --skip-errors")
	s.shows(s.piping("@prefix : <a b> .").exits(1, "load", "d.nt.gz", "-", "--skip-errors", "--rejects",
		"bad.nt").stderr, "cannot be skipped")
	s.shows(s.piping(goodLine).ok("load", "-", "--skip-errors", "--rejects", "bad.nt").stderr, "No line was rejected.")
	if left, err := filepath.Glob("bad.nt"); len(left) > 0 || err != nil || s.read("d.nt.gz") != dump {
		t.Errorf("left %q, %v, or changed the input", left, err)
	}
	s.shows(s.piping("Some notes.").exits(1, "load", "-").stderr, "stdin: cannot tell the RDF format", "--format")
}
