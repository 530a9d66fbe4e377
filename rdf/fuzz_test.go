package rdf_test

import (
	"errors"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

// fuzz demands a syntax error or quads that survive every writer, wherever the
// input is cut. A recovered panic is not a syntax error, and so fails.
func fuzz(f *testing.F, format rdf.Format, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		quads, err := readInAnyChunks(t, format, text, "http://base/a/b")
		if _, ok := errors.AsType[*rdf.SyntaxError](err); err != nil && !ok {
			t.Fatal(err)
		}
		assertRoundTrips(t, quads, map[string]string{"": "a:"})
	})
}

const (
	lineSeed   = "<a:s> <a:p> \"x\\n\\u00e9\"@en-GB . # c\r\n_:b.1 <a:\\U0001F600> \"1\"^^<a:t> .\n"
	turtleSeed = "@prefix : <a:> . BASE <../c>\n<d> a :C ; :p\\.q 1, -.5e3, true, '''x\n\\t'''@en, \"y\"^^:t, ( [] [ :p _:b ] ) . # c"
)

func FuzzNTriples(f *testing.F) { fuzz(f, rdf.NTriples, lineSeed) }

func FuzzNQuads(f *testing.F) { fuzz(f, rdf.NQuads, lineSeed, "_:s <a:p> <a:o> _:g.") }

func FuzzTurtle(f *testing.F) {
	fuzz(f, rdf.Turtle, lineSeed, turtleSeed,
		`<a:s> <a:p> "x"^^<http://a/%0X>, "x"^^<http://a:port/>, "x"^^<http://[/#> .`)
}

func FuzzTriG(f *testing.F) {
	fuzz(f, rdf.TriG, turtleSeed, "GRAPH [] { <s> <p> 1 } <g> { [ <p> () ] . } {}", ">0")
}

func FuzzRDFXML(f *testing.F) {
	fuzz(f, rdf.RDFXML,
		`<?xml version="1.0" encoding="latin1"?><!DOCTYPE r [<!ENTITY e "a:&#x62;"><!--c-->]><C xmlns="&e;"><p><![CDATA[x]]>&lt;</p></C>`,
		description(`<p rdf:ID="i" xml:lang="en">x</p><rdf:li rdf:nodeID="n"/><p rdf:datatype="t" xml:base="b"/>`),
		description(`<p rdf:parseType="Collection"><C/></p><p rdf:parseType="Literal"><b a="1"/><?p i?></p>`))
}

func FuzzJSONLD(f *testing.F) {
	fuzz(f, rdf.JSONLD,
		`{"@context": {"@vocab": "a:", "l": {"@container": "@list", "@type": "@id"}}, "@id": "s", "@type": "C", "l": ["é", 1.5]}`,
		`[{"@id": "_:g", "@graph": {"a:p": [{"@value": "x", "@language": "en"}, {"@value": {"k": null}, "@type": "@json"}]}}]`)
}
