package sparql

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func seed(f *testing.F, paths ...string) {
	for _, path := range paths {
		for _, fixture := range readFixtures(f, path) {
			f.Add(prologue + fixture.text)
		}
	}
}

func checkError(t *testing.T, err error) {
	var syntax *SyntaxError
	if !errors.As(err, &syntax) || strings.HasPrefix(syntax.Cause, "internal error") ||
		strings.Count(err.Error(), "\n") != 2 {
		t.Fatalf("not a proper syntax error: %v", err)
	}
}

func checkPattern(t *testing.T, pattern Pattern) {
	FormatPattern(pattern)
	WalkPattern(pattern, func(pattern Pattern) bool {
		if extend, ok := pattern.(*Extend); ok && slices.Contains(InScope(extend.Input), extend.Var) {
			t.Fatalf("?%s is assigned while in scope", extend.Var)
		}
		for _, e := range Exprs(pattern) {
			checkRoundTrip(t, e)
		}
		return true
	})
}

func FuzzParseQuery(f *testing.F) {
	seed(f, "testdata/algebra.txt", "testdata/query_errors.txt")
	f.Fuzz(func(t *testing.T, text string) {
		if query, err := ParseQuery(text, Options{Base: "http://a/b"}); err != nil {
			checkError(t, err)
		} else {
			checkPattern(t, query.Pattern)
		}
	})
}

func FuzzParseUpdate(f *testing.F) {
	seed(f, "testdata/update_errors.txt")
	f.Add(`WITH <g> DELETE { ?s a ?o } INSERT { GRAPH ?g { [] a (1) } } USING <u> WHERE { ?s a* ?o }; COPY <a> TO DEFAULT; LOAD <f>`)
	f.Fuzz(func(t *testing.T, text string) {
		update, err := ParseUpdate(text, Options{Base: "http://a/b"})
		if err != nil {
			checkError(t, err)
			return
		}
		for _, operation := range update.Operations {
			if modify, ok := operation.(*Modify); ok {
				checkPattern(t, modify.Where)
			}
		}
	})
}

func FuzzParseExpr(f *testing.F) {
	f.Add(`?a -1 * 2 < - 4 || !?.b && ?"c d" NOT IN (1e0, "a"@en) || IRI(<f>(?d); BASE <x:>)`)
	f.Fuzz(func(t *testing.T, text string) {
		if e, err := ParseExpr(text); err != nil {
			checkError(t, err)
		} else {
			checkRoundTrip(t, e)
		}
	})
}

func FuzzBindings(f *testing.F) {
	f.Add(`SELECT * { $x ?p ?o MINUS { $x a [] } SERVICE <s> { $x a ?o } FILTER BOUND($x) } ORDER BY $x`, "<urn:a>")
	f.Add(`DELETE WHERE { ?s ?p $x } ; INSERT { GRAPH $x { \u0024y a 1 } } WHERE { }`, "_:b")
	f.Fuzz(func(t *testing.T, text, spelled string) {
		term, err := rdf.ParseTerm(spelled)
		if err != nil {
			return
		}
		options := Options{Base: "http://a/b", Bindings: map[Var]rdf.Term{"x": term}}
		_, queryErr := ParseQuery(text, options)
		_, updateErr := ParseUpdate(text, options)
		for _, err := range []error{queryErr, updateErr} {
			if err != nil && strings.Contains(err.Error(), "internal error") && !strings.Contains(text+spelled, "internal") {
				t.Fatal(err)
			}
		}
	})
}
