package rdf_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

// assertRoundTrips writes quads in every format and reads them back. Only a
// named graph, or what XML has no way to say, may be refused.
func assertRoundTrips(t *testing.T, quads []rdf.Quad, prefixes map[string]string) {
	t.Helper()
	for _, format := range rdf.Formats() {
		var text strings.Builder
		var written []rdf.Quad
		writer := rdf.NewWriter(&text, format, rdf.WriterOptions{Prefixes: prefixes})
		for _, q := range quads {
			switch err := writer.Write(q); {
			case err == nil:
				written = append(written, q)
			case !q.Graph.IsZero() && !format.HasGraphs():
			case format != rdf.RDFXML || !strings.Contains(err.Error(), "XML"):
				t.Fatal(err)
			}
		}
		if err := writer.Close(); err != nil {
			t.Fatal(err)
		}
		back, err := read(format, text.String(), rdf.ReaderOptions{Base: "http://other/"})
		if difference := rdftest.Diff(back, written); err != nil || difference != "" {
			t.Fatalf("%s: %v %s\n%.2000s", format, err, difference, text.String())
		}
	}
}

func TestRandomRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	node := func() rdf.Term {
		if random.IntN(2) == 0 {
			return rdf.NewBlank(pick("", "1", "_1", "a.", "a b", "x-", "x-612e", "anon-1", "é", "\xff"))
		}
		return rdf.NewIRI("http://e/" + pick("", "a", "a.", "1", "%41", "%", "é", "a/../b", "a:b", "#", "?a&b'", "-a"))
	}
	object := func() rdf.Term {
		text := pick("", " ", "01", "1.", "-.50", "1e0", "true", "1", "a\r\n\tb", `"\'`, "]]>&<", "\x00", "\uFFFE",
			"😀\u2028", "#")
		switch random.IntN(4) {
		case 0:
			return node()
		case 1:
			return rdf.NewLangString(text, pick("en", "de-CH-1996"))
		}
		return rdf.NewLiteral(text, pick(rdf.XSDString, rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDDouble, rdf.XSDBoolean,
			rdf.RDFNamespace+"XMLLiteral", rdf.RDFNamespace+"JSON", "http://e/é"))
	}
	for range 200 {
		var q rdf.Quad
		quads := make([]rdf.Quad, random.IntN(20))
		for i := range quads {
			if i == 0 || random.IntN(3) == 0 {
				q.Subject = node()
			}
			if random.IntN(4) == 0 {
				q.Graph = []rdf.Term{{}, node()}[random.IntN(2)]
			}
			q.Predicate = rdf.NewIRI(pick(rdf.RDFType, rdf.RDFNamespace+"li", "http://e/p", "http://e/1é", "http://e/1",
				"http://www.w3.org/2000/xmlns/ab"))
			q.Object = object()
			quads[i] = q
		}
		assertRoundTrips(t, quads, map[string]string{
			pick("", "e", "http", "rdf", "xml", "1", "a.", "_"): pick("http://e/", "http://e/a", "relative",
				rdf.XSDNamespace),
		})
	}
}

func TestReadableTriG(t *testing.T) {
	const text = `@prefix e: <http://e/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .

e:s a e:C ;
    e:p 01 ,
        "1"^^xsd:decimal ,
        "x"@en .

_:b e:p <http://e/a/b> .

e:g {
    e:s e:p 12.50 ;
        e:q true .
}
`
	var out strings.Builder
	writer := rdf.NewWriter(&out, rdf.TriG,
		rdf.WriterOptions{Prefixes: map[string]string{"e": "http://e/", "xsd": rdf.XSDNamespace}})
	for _, q := range rdftest.Parse(t, rdf.TriG, text) {
		if err := writer.Write(q); err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(writer.Close(), writer.Close()); err != nil || out.String() != text {
		t.Errorf("%v\n%s", err, out.String())
	}
}

func TestWriterRefuses(t *testing.T) {
	node := rdf.NewIRI("a:n")
	quad := func(s, p, o, g rdf.Term) rdf.Quad { return rdf.Quad{Subject: s, Predicate: p, Object: o, Graph: g} }
	for _, c := range []struct {
		format rdf.Format
		quad   rdf.Quad
		want   string
	}{
		{rdf.NTriples, quad(node, node, node, node), "no named graphs"},
		{rdf.Turtle, quad(node, node, node, node), "no named graphs"},
		{rdf.RDFXML, quad(node, node, node, node), "no named graphs"},
		{rdf.NQuads, quad(rdf.NewString("x"), node, node, node), "the subject must be"},
		{rdf.NQuads, quad(node, node, rdf.Term{}, node), "the object is missing"},
		{rdf.TriG, quad(node, node, rdf.NewIRI("a:b> <c"), node), "not allowed in IRI"},
		{rdf.JSONLD, quad(node, node, rdf.NewLangString("x", "a b"), node), "not a language tag"},
		{rdf.JSONLD, quad(node, node, rdf.NewString("\xff"), node), "not valid UTF-8"},
		{rdf.RDFXML, quad(node, rdf.NewIRI("a:1"), node, rdf.Term{}), "ends in an XML name"},
		{rdf.RDFXML, quad(node, rdf.NewIRI(rdf.RDFNamespace+"li"), node, rdf.Term{}), "reserves rdf:li"},
		{rdf.RDFXML, quad(node, node, rdf.NewString("\x00"), rdf.Term{}), "cannot hold the character U+0000"},
		{"n3", quad(node, node, node, node), "unknown RDF format"},
	} {
		if err := rdf.NewWriter(io.Discard, c.format,
			rdf.WriterOptions{}).Write(c.quad); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s as %s: got %v, want %s", c.quad, c.format, err, c.want)
		}
	}
}

func TestWriterReportsOutputErrors(t *testing.T) {
	reading, writing := io.Pipe()
	_ = reading.Close()
	if err := rdf.NewWriter(writing, rdf.JSONLD, rdf.WriterOptions{}).Close(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
