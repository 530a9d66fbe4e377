package rdf_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func TestW3C(t *testing.T) {
	for _, suite := range []struct {
		folder string
		format rdf.Format
		tests  int
	}{
		{"rdf-n-triples", rdf.NTriples, 70},
		{"rdf-n-quads", rdf.NQuads, 87},
		{"rdf-turtle", rdf.Turtle, 313},
		{"rdf-trig", rdf.TriG, 356},
		{"rdf-xml", rdf.RDFXML, 166},
	} {
		t.Run(suite.folder, func(t *testing.T) {
			folder := testenv.Suite(t, "rdf-tests", "rdf", "rdf11", suite.folder)
			entries := rdftest.ReadManifest(t, filepath.Join(folder, "manifest.ttl"))
			if len(entries) != suite.tests {
				t.Errorf("the manifest has %d tests, want %d", len(entries), suite.tests)
			}
			for _, entry := range entries {
				t.Run(entry.ID, func(t *testing.T) {
					_, file, _ := strings.Cut(entry.Action.Value, "/rdf11/"+suite.folder+"/")
					base := "https://w3c.github.io/rdf-tests/rdf/rdf11/" + suite.folder + "/" + file
					runW3C(t, entry, suite.format, base)
				})
			}
		})
	}
}

func runW3C(t *testing.T, entry rdftest.Entry, format rdf.Format, base string) {
	text, err := os.ReadFile(rdftest.Path(t, entry.Action))
	if err != nil {
		t.Fatal(err)
	}
	quads, err := readInAnyChunks(t, format, string(text), base)
	if err == nil {
		assertRoundTrips(t, quads, nil)
		refuse := func(_ string, fault *rdf.SyntaxError) error { return fault }
		if same, err := read(format, string(text), rdf.ReaderOptions{Base: base, OnBadLine: refuse}); err != nil ||
			!slices.Equal(same, quads) {
			t.Errorf("with faults skipped: %v, %v", same, err)
		}
	}
	switch {
	case strings.HasSuffix(entry.Type, "NegativeSyntax"):
		if syntax, ok := errors.AsType[*rdf.SyntaxError](err); !ok || syntax.Line == 0 {
			t.Fatalf("got %v, want a syntax error with a place", err)
		}
	case err != nil:
		t.Fatal(err)
	case strings.HasSuffix(entry.Type, "Eval"):
		rdftest.AssertIsomorphic(t, quads, rdftest.ReadFile(t, rdftest.Path(t, entry.Result), ""))
	case !strings.HasSuffix(entry.Type, "PositiveSyntax"):
		t.Fatalf("unknown type of test %q", entry.Type)
	}
}

func TestRealVocabularies(t *testing.T) {
	for file, triples := range map[string]int{"schemaorg/schemaorg-current-https.ttl": 17949, "dcat/dcat3.rdf": 1703} {
		t.Run(file, func(t *testing.T) {
			quads := rdftest.ReadFile(t, testenv.Suite(t, "real", file), "")
			if len(quads) != triples {
				t.Errorf("read %d triples, want %d", len(quads), triples)
			}
			assertRoundTrips(t, quads, map[string]string{"rdfs": rdf.RDFSNamespace, "": "https://schema.org/"})
		})
	}
}
