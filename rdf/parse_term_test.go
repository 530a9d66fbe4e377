package rdf_test

import (
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

var spelledTerms = map[string]rdf.Term{
	`<urn:\u00e9>`:       rdf.NewIRI("urn:é"),
	" _:b1 ":             rdf.NewBlank("b1"),
	`"a\"\n"`:            rdf.NewString("a\"\n"),
	"\"\"\"a\n\"b\"\"\"": rdf.NewString("a\n\"b"),
	`''@en-GB`:           rdf.NewLangString("", "en-gb"),
	`"x"^^<urn:t>`:       rdf.NewLiteral("x", "urn:t"),
	"-01":                rdf.NewLiteral("-01", rdf.XSDInteger),
	"true":               rdf.NewLiteral("true", rdf.XSDBoolean),
}

func TestParseTerm(t *testing.T) {
	for text, want := range spelledTerms {
		if got, err := rdf.ParseTerm(text); err != nil || got != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{
		"", "<", "urn:a", "<a>", "<urn:a> <urn:b>", "_:", "_:a b", `"a`, `"a" .`, `"a"@`, `"a"^^xsd:int`, `"\q"`, "1 2",
	} {
		if got, err := rdf.ParseTerm(text); err == nil {
			t.Errorf("%s was read as %v", text, got)
		}
	}
}

func FuzzParseTerm(f *testing.F) {
	for text := range spelledTerms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if term, err := rdf.ParseTerm(text); err == nil {
			if again, err := rdf.ParseTerm(term.String()); err != nil || again != term {
				t.Errorf("%q gave %v, and then %v, %v", text, term, again, err)
			}
		}
	})
}
