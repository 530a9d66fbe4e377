package rdftest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func TestIsomorphic(t *testing.T) {
	// A hub joins the rings into one component that colours alone cannot split.
	const hub = "_:h :q _:a, _:b, _:c, _:d, _:e, _:f . "
	const hexagon = hub + "_:a :p _:b . _:b :p _:c . _:c :p _:d . _:d :p _:e . _:e :p _:f . _:f :p _:a ."
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{":s :p 1, 1 .", ":s :p 1 .", true},
		{":s :p 1 .", ":s :p 01 .", false},
		{"_:a :p _:b .", "_:b :p _:a .", true},
		{"_:a :p _:b .", "_:a :p _:a .", false},
		{"_:g { _:g :p 1 }", "_:h { _:h :p 1 }", true},
		{"_:g { _:g :p 1 }", "_:h { _:g :p 1 }", false},
		{"[ :p 1; :q 2 ]. [ :p 3; :q 4 ].", "[ :p 1; :q 4 ]. [ :p 3; :q 2 ].", false},
		{hexagon, hub + "_:a :p _:c . _:c :p _:e . _:e :p _:b . _:b :p _:f . _:f :p _:d . _:d :p _:a .", true},
		{hexagon, hub + "_:a :p _:b . _:b :p _:c . _:c :p _:a . _:d :p _:e . _:e :p _:f . _:f :p _:d .", false},
	} {
		a, b := Parse(t, rdf.TriG, "PREFIX : <a:> "+c.a), Parse(t, rdf.TriG, "PREFIX : <a:> "+c.b)
		if Isomorphic(a, b) != c.want || Isomorphic(b, a) != c.want {
			t.Errorf("%s\nagainst %s\nwant %v", c.a, c.b, c.want)
		}
	}
}

func TestResultSetWithManyEqualRows(t *testing.T) {
	text := "PREFIX : <a:> "
	for i := range 300 {
		text += fmt.Sprintf("_:set :solution [ :binding [ :var 'x'; :value %d ], [ :var 'y'; :value _:v%d ] ] .", i%2,
			i%3)
	}
	a := Parse(t, rdf.Turtle, text)
	b := slices.Clone(a)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(b), func(i, j int) { b[i], b[j] = b[j], b[i] })
	AssertIsomorphic(t, a, b)
	if Isomorphic(a, Parse(t, rdf.Turtle, strings.Replace(text, "_:v0", "_:v1", 1))) {
		t.Error("a changed row went unnoticed")
	}
}

func TestDiffNamesTheQuads(t *testing.T) {
	got := Diff(Parse(t, rdf.Turtle, "<a:s> <a:p> 'x', 'y' ."), Parse(t, rdf.Turtle, "<a:s> <a:p> 'x', 'z' ."))
	const want = "the graphs differ: got 2 quads, want 2\nunexpected (1):\n  <a:s> <a:p> \"y\" .\nmissing (1):\n  <a:s> <a:p> \"z\" ."
	if got != want {
		t.Errorf("got %s", got)
	}
}
