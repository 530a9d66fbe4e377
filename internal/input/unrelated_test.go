package input

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/filetest"
	"github.com/relrdf/relrdf/rdf"
)

const (
	owlRoot   = `<Ontology xmlns="http://www.w3.org/2002/07/owl#" xmlns:rdf="` + rdf.RDFNamespace + `"`
	plainXML  = `<project xmlns="a:"><name>x</name></project>`
	plainJSON = `{"error": "Not Found", "status": 404}`
)

func TestWhatOnlyResemblesRDFIsRefused(t *testing.T) {
	for name, c := range map[string][2]string{
		"error.jsonld": {plainJSON, `no @context maps its keys: "error" (1), "status" (1)`},
		"rows.json": {"[" + strings.Repeat(`{"name": "x", "at": "12:30"},`, headSize/8) + "{}]",
			`"at" (8192), "name" (8192)`},
		"context.jsonld": {`{"@context": {"p": "a:p"}}`, "it is not empty, but gives no triple"},
		"ids.jsonld":     {`[{"@id": "a:s"}]`, "it is not empty, but gives no triple"},
		"words.jsonld":   {`["not found"]`, "gives no triple"},
		"failed.jsonld":  {`{"@context": {}, "@graph": [], "error": "timeout"}`, `"error" (1)`},
		"ids.rdf": {xmlRoot + `<rdf:Description rdf:about="a:s"/></rdf:RDF>`,
			"it is not empty, but gives no triple"},
		"pom.xml": {plainXML, "it is XML with the root <project>"},
		"denied.nt.gz": {`<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>`,
			"it is XML with the root <Error>, and"},
		"named.owl":      {owlRoot + ` ontologyIRI="a:o"/>`, "it is OWL/XML"},
		"unnamed.owl":    {owlRoot + "><!-- c -->\n<Declaration><Class/></Declaration></Ontology>", "it is OWL/XML"},
		"functional.owl": {"Prefix(:=<a:>)\nOntology(<a:o>)", "OWL's functional or Manchester syntax"},
		"manchester.owl": {"Prefix: : <a:>\nOntology: <a:o>\nClass: A", "OWL's functional or Manchester syntax"},
	} {
		if o := read(name, c[0]); o.err == nil || !strings.HasPrefix(o.err.Error(), name+": ") ||
			!strings.Contains(o.err.Error(), c[1]) {
			t.Errorf("%s: got %d quads and %v; want %q", name, len(o.quads), o.err, c[1])
		}
	}
}

func TestNamingTheFormatExcusesNothing(t *testing.T) {
	for format, text := range map[rdf.Format]string{rdf.RDFXML: plainXML, rdf.JSONLD: plainJSON} {
		if o := readWith(Reader{Format: format}, "body", strings.NewReader(text)); !errors.Is(o.err, ErrUnrelated) {
			t.Errorf("%s: got %d quads and %v", format, len(o.quads), o.err)
		}
	}
}

func TestAContextBesideItsDocumentsIsSkipped(t *testing.T) {
	o := read("d.zip", filetest.Zip(t, "a.jsonld", jsonLD, "context.jsonld", `{"@context": {}}`, "meta.json",
		`{"@id": "a:s", "b": 1}`))
	if o.err != nil || len(o.quads) != 1 ||
		!slices.Equal(o.skipped, []string{"d.zip/context.jsonld", "d.zip/meta.json"}) {
		t.Errorf("got %+v", o)
	}
	if o := read("d.zip", filetest.Zip(t, "a.jsonld", jsonLD, "b.jsonld", plainJSON)); !errors.Is(o.err, ErrUnrelated) {
		t.Errorf("got %+v", o)
	}
}

func TestSkippingKeepsUnnamedTriGInItsGraph(t *testing.T) {
	skipping := Reader{OnBadLine: func(string, *rdf.SyntaxError) error { return nil }}
	o := readWith(skipping, "stdin", strings.NewReader("<a:g> {\n<a:b c> <a:p> 1 .\n"+strings.Repeat(triple, 9)+"}\n"))
	if o.err != nil || len(o.quads) != 9 || o.quads[0].Graph.Value != "a:g" {
		t.Errorf("got %+v", o)
	}
}

func TestUnusualRDFIsRead(t *testing.T) {
	for _, c := range []struct {
		name, text string
		format     rdf.Format
		quads      int
	}{
		{"object.jsonld", `{}`, rdf.JSONLD, 0},
		{"array.jsonld", `[{"@id": "a:g", "@graph": []}]`, "", 0},
		{"empty.rdf", xmlRoot + "</rdf:RDF>", "", 0},
		{"empty.ttl", "@prefix : <a:> .", "", 0},
		{"iris.json", `{"a:p": 1}`, "", 1},
		{"empty.jsonld", `{"@context": {}, "@graph": []}`, "", 0},
		{"late.jsonld", `{"p": "` + strings.Repeat("x", headSize) + `", "@context": {"p": "a:p"}}`, "", 1},
		{"rootless.owl", owlRoot + ` rdf:about="a:o"><imports rdf:resource="a:p"/></Ontology>`, "", 2},
		{"licence.rdf", `<?xml version="1.0"?><!-- <b> ` + strings.Repeat("x", headSize) + "-->" + rdfXML, "", 1},
		{"entities.rdf", `<!DOCTYPE r [<!ENTITY unused "<b>"><!--` + strings.Repeat("x", headSize) + "-->]>" + rdfXML,
			"", 1},
	} {
		if o := readWith(Reader{Format: c.format}, c.name, strings.NewReader(c.text)); o.err != nil ||
			len(o.quads) != c.quads {
			t.Errorf("%s: got %d quads and %v; want %d", c.name, len(o.quads), o.err, c.quads)
		}
	}
}
