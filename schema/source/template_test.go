package source

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func iriTemplate(text string) *Template {
	return &Template{Kind: rdf.IRI, Texts: strings.Split(text, "{}")}
}

func TestInvertingATemplate(t *testing.T) {
	for _, c := range []struct {
		template, term string
		keys           []string
	}{
		{"urn:a/{}", "urn:a/x%20y%2Fé", []string{"x y/é"}},
		{"urn:a/{}", "urn:a/", []string{""}},
		{"urn:a/{}-v;b={}.ttl", "urn:a/1-v-v;b=2.ttl.ttl", []string{"1-v", "2.ttl"}},
		{"urn:a/{}", "urn:a/x/y", nil},
		{"urn:a/{}", "urn:a/x%2fy", nil},
		{"urn:a/{}", "urn:a/%41", nil},
		{"urn:a/{}", "urn:a/%FF", nil},
		{"urn:a/{}/{}", "urn:a/x", nil},
		{"urn:a/{}/", "urn:a/", nil},
	} {
		if keys, ok := iriTemplate(c.template).Invert(rdf.NewIRI(c.term)); ok != (c.keys != nil) ||
			!slices.Equal(keys, c.keys) {
			t.Errorf("%s on %s gives %q, %v", c.template, c.term, keys, ok)
		}
	}
	for text, want := range map[string]bool{"urn:{}": true, "urn:{}/{}": true, "urn:{}-{}": false, "urn:{}{}": false,
		"urn:{}%20{}": false} {
		if iriTemplate(text).Invertible() != want {
			t.Errorf("%s is invertible: want %v", text, want)
		}
	}
}

func TestTemplatesThatCannotOverlap(t *testing.T) {
	for _, pair := range [][2]string{{"urn:a/{}", "urn:b/{}"}, {"urn:a/{}", "urn:a/{}/{}"},
		{"urn:a/{}/x/{}", "urn:a/{}/y/{}"}, {"urn:{}.a", "urn:{}.b"}} {
		if iriTemplate(pair[0]).Overlaps(iriTemplate(pair[1])) {
			t.Errorf("%s overlaps %s", pair[0], pair[1])
		}
	}
}

func TestRandomTemplates(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	texts := func(count int, pieces ...string) []string {
		all := make([]string, count)
		for i := range all {
			for range random.IntN(3) {
				all[i] += pieces[random.IntN(len(pieces))]
			}
		}
		return all
	}
	builders, shared := map[rdf.Term][]*Template{}, 0
	for range 2000 {
		template := &Template{Kind: rdf.IRI, Texts: texts(2+random.IntN(2), "a", "b", "/", ";", "%2F")}
		keys := texts(len(template.Texts)-1, "a", "b", "/", "%", "é")
		term := rdf.NewIRI(template.Build(keys))
		if !template.Admits(term) {
			t.Fatalf("%q does not admit its own %s", template.Texts, term)
		}
		if template.Invertible() {
			if got, _ := template.Invert(term); !slices.Equal(got, keys) {
				t.Fatalf("%q inverts %s to %q, not %q", template.Texts, term, got, keys)
			}
		}
		for _, other := range builders[term] {
			if shared++; !template.Overlaps(other) || !other.Overlaps(template) {
				t.Fatalf("%q and %q both build %s", template.Texts, other.Texts, term)
			}
		}
		builders[term] = append(builders[term], template)
	}
	if shared < 100 {
		t.Errorf("only %d pairs built the same term", shared)
	}
}
