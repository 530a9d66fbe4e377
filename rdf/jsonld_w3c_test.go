package rdf_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// refusedToRDF lists the tests that expect a statement to be dropped in silence. They fail
// by default, with this cause, and pass once faults are skipped.
var refusedToRDF = map[string]string{
	"te060": "is not absolute", "te122": "is not absolute", "tli14": "is not absolute",
	"te068": "cannot be a predicate",
	"te111": "a second '#'", "te112": "a second '#'",
	"tli12": notInIRI, "twf01": notInIRI, "twf02": notInIRI, "twf03": notInIRI, "twf04": notInIRI, "twf07": notInIRI,
	"twf05": "is not a language tag",
}

const notInIRI = "is not allowed in IRI"

type toRDFTest struct {
	ID              string   `json:"@id"`
	Type            []string `json:"@type"`
	Input, Expect   string
	ExpectErrorCode string
	Option          struct {
		Base, SpecVersion, ProcessingMode, RDFDirection, ExpandContext string
		ProduceGeneralizedRDF                                          bool
	}
}

// applies reports whether a test is for JSON-LD 1.1, without options that relrdf lacks.
func (c toRDFTest) applies() bool {
	o := c.Option
	return o.SpecVersion != "json-ld-1.0" && o.ProcessingMode != "json-ld-1.0" &&
		o.RDFDirection == "" && o.ExpandContext == "" && !o.ProduceGeneralizedRDF
}

func TestW3CJSONLD(t *testing.T) {
	folder := testenv.Suite(t, "json-ld")
	var manifest struct {
		BaseIRI  string
		Sequence []toRDFTest
	}
	if err := json.Unmarshal(readFile(t, folder, "toRdf-manifest.jsonld"), &manifest); err != nil {
		t.Fatal(err)
	}
	tests := slices.DeleteFunc(manifest.Sequence, func(c toRDFTest) bool { return !c.applies() })
	if len(tests) != 443 {
		t.Errorf("%d tests apply, want 443", len(tests))
	}
	contexts := map[string][]byte{}
	names, _ := filepath.Glob(filepath.Join(folder, "toRdf", "*.json*"))
	below, _ := filepath.Glob(filepath.Join(folder, "toRdf", "*", "*.json*"))
	for _, name := range append(names, below...) {
		contexts[manifest.BaseIRI+filepath.ToSlash(name[len(folder)+1:])] = readFile(t, name)
	}
	for _, c := range tests {
		t.Run(c.ID[1:], func(t *testing.T) {
			options := rdf.ReaderOptions{Base: cmp.Or(c.Option.Base, manifest.BaseIRI+c.Input), Contexts: contexts}
			err := c.run(t, folder, options)
			if cause, listed := refusedToRDF[c.ID[1:]]; listed {
				if err == nil || !strings.Contains(err.Error(), cause) {
					t.Errorf("it is listed as refused for %q, but gave %v", cause, err)
				}
				options.OnBadLine = func(string, *rdf.SyntaxError) error { return nil }
				err = c.run(t, folder, options)
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func readFile(t *testing.T, path ...string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// otherCodes has the causes that are more exact than the standard's error code.
var otherCodes = map[string]string{
	"tc032": "invalid IRI mapping", "tc033": "invalid IRI mapping", "te123": notInIRI, "ter04": notAllowed,
}

func (c toRDFTest) run(t *testing.T, folder string, options rdf.ReaderOptions) error {
	quads, err := read(rdf.JSONLD, string(readFile(t, folder, c.Input)), options)
	if c.ExpectErrorCode != "" {
		code := cmp.Or(otherCodes[c.ID[1:]], c.ExpectErrorCode)
		if fault, ok := errors.AsType[*rdf.SyntaxError](err); !ok || fault.Line == 0 ||
			!strings.Contains(fault.Cause, code) {
			return fmt.Errorf("want the fault %q with a place, got: %w", code, err)
		}
		return nil
	}
	if err != nil || c.Expect == "" {
		return err
	}
	if difference := rdftest.Diff(quads,
		rdftest.Parse(t, rdf.NQuads, string(readFile(t, folder, c.Expect)))); difference != "" {
		return errors.New(difference)
	}
	return nil
}
