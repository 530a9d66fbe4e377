package source

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

const (
	owlRoot   = `<Ontology xmlns="http://www.w3.org/2002/07/owl#" xmlns:rdf="` + rdf.RDFNamespace + `"`
	plainXML  = `<project xmlns="a:"><name>x</name></project>`
	plainJSON = `{"error": "Not Found", "status": 404}`
)

func TestWhatOnlyResemblesRDFIsRefused(t *testing.T) {
	for name, c := range map[string][2]string{
		"error.jsonld":   {plainJSON, "it is JSON without a @context"},
		"rows.json":      {"[" + strings.Repeat(`{"name": "x", "at": "12:30"},`, headSize/8) + "{}]", "it is JSON without a @context"},
		"pom.xml":        {plainXML, "it is XML with the root <project>"},
		"denied.nt.gz":   {`<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>`, "it is XML with the root <Error>, and"},
		"named.owl":      {owlRoot + ` ontologyIRI="a:o"/>`, "it is OWL/XML"},
		"unnamed.owl":    {owlRoot + "><!-- c -->\n<Declaration><Class/></Declaration></Ontology>", "it is OWL/XML"},
		"functional.owl": {"Prefix(:=<a:>)\nOntology(<a:o>)", "OWL's functional or Manchester syntax"},
		"manchester.owl": {"Prefix: : <a:>\nOntology: <a:o>\nClass: A", "OWL's functional or Manchester syntax"},
	} {
		if o := read(name, c[0]); o.err == nil || !strings.HasPrefix(o.err.Error(), name+": ") || !strings.Contains(o.err.Error(), c[1]) {
			t.Errorf("%s: got %d quads and %v; want %q", name, len(o.quads), o.err, c[1])
		}
	}
}

func TestUnusualRDFIsRead(t *testing.T) {
	for _, c := range []struct {
		name, text string
		format     rdf.Format
		quads      int
	}{
		{"forced.xml", plainXML, rdf.RDFXML, 2},
		{"forced.json", plainJSON, rdf.JSONLD, 0},
		{"iris.json", `{"a:p": 1}`, "", 1},
		{"empty.jsonld", `{"@context": {}, "@graph": []}`, "", 0},
		{"late.jsonld", `{"p": "` + strings.Repeat("x", headSize) + `", "@context": {"p": "a:p"}}`, "", 1},
		{"rootless.owl", owlRoot + ` rdf:about="a:o"><imports rdf:resource="a:p"/></Ontology>`, "", 2},
		{"licence.rdf", `<?xml version="1.0"?><!-- <b> ` + strings.Repeat("x", headSize) + "-->" + rdfXML, "", 1},
		{"entities.rdf", `<!DOCTYPE r [<!ENTITY unused "<b>"><!--` + strings.Repeat("x", headSize) + "-->]>" + rdfXML, "", 1},
	} {
		if o := readWith(Reader{Format: c.format}, c.name, strings.NewReader(c.text)); o.err != nil || len(o.quads) != c.quads {
			t.Errorf("%s: got %d quads and %v; want %d", c.name, len(o.quads), o.err, c.quads)
		}
	}
}
