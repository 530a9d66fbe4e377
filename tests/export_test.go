package tests

import (
	"errors"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

func TestExportNeverDropsAGraphSilently(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(numberedTriples(2000)))
		f.load("s", relrdf.LoadOptions{Graph: "http://e/g"}, trigInput(":a :b 1 . :h { :a :b 2 }"))
		for _, format := range rdf.Formats() {
			exported := func(graph string) []rdf.Quad {
				return rdftest.Parse(t, format, f.export("s", relrdf.ExportOptions{Format: format, Graph: graph}))
			}
			rdftest.AssertIsomorphic(t, exported(relrdf.DefaultGraph), trigQuads(t, numberedTriples(2000)))
			if format.HasGraphs() {
				rdftest.AssertIsomorphic(t, exported(""),
					trigQuads(t, numberedTriples(2000)+":g { :a :b 1 } :h { :a :b 2 }"))
				rdftest.AssertIsomorphic(t, exported("http://e/g"), trigQuads(t, ":g { :a :b 1 }"))
				continue
			}
			rdftest.AssertIsomorphic(t, exported("http://e/g"), trigQuads(t, ":a :b 1 ."))
			var written strings.Builder
			f.refused(f.store("s").Export(t.Context(), &written, relrdf.ExportOptions{Format: format}),
				"has named graphs")
			if written.Len() > 0 {
				t.Errorf("%s: wrote %d bytes before refusing", format, written.Len())
			}
		}
		err := f.store("s").Export(t.Context(), &strings.Builder{}, relrdf.ExportOptions{Graph: "http://e/missing"})
		if !errors.Is(err, relrdf.ErrNotFound) {
			t.Errorf("a missing graph gave %v", err)
		}
	})
}
