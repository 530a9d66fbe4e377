package schema_test

import (
	"testing"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Every pattern over two constants and three variables is checked against the
// triples that it matches, over a universe with terms to spare.
func TestSubsumptionAndOverlapFollowFromMatches(t *testing.T) {
	var terms []rdf.Term
	for _, name := range "abcde" {
		terms = append(terms, rdf.NewIRI("urn:"+string(name)))
	}
	slots := []schema.Slot{{Term: terms[0]}, {Term: terms[1]}, {Var: "x"}, {Var: "y"}, {Var: "z"}}
	const combinations = 5 * 5 * 5
	matches := map[schema.Pattern][combinations]bool{}
	for i := range combinations {
		pattern := schema.Pattern{slots[i%5], slots[i/5%5], slots[i/25]}
		var matched [combinations]bool
		for j := range matched {
			triple := [3]rdf.Term{terms[j%5], terms[j/5%5], terms[j/25]}
			matched[j] = isInstance(triple, pattern)
			if pattern.Matches(rdf.Quad{Subject: triple[0], Predicate: triple[1], Object: triple[2]}) != matched[j] {
				t.Fatalf("%v matches %v: want %v", pattern, triple, matched[j])
			}
		}
		matches[pattern] = matched
	}
	for p, inP := range matches {
		for q, inQ := range matches {
			subsumes, overlaps := true, false
			for j := range inP {
				subsumes = subsumes && (inP[j] || !inQ[j])
				overlaps = overlaps || inP[j] && inQ[j]
			}
			if p.Subsumes(q) != subsumes || p.Overlaps(q) != overlaps {
				t.Fatalf("%v and %v: want subsumes %v, overlaps %v", p, q, subsumes, overlaps)
			}
		}
	}
}

func isInstance(triple [3]rdf.Term, pattern schema.Pattern) bool {
	bound := map[string]rdf.Term{}
	for i, slot := range pattern {
		want := slot.Term
		if slot.Var != "" {
			if bound[slot.Var].IsZero() {
				bound[slot.Var] = triple[i]
			}
			want = bound[slot.Var]
		}
		if triple[i] != want {
			return false
		}
	}
	return true
}

func TestBindReplacesEveryUseOfTheVariable(t *testing.T) {
	term := rdf.NewIRI("urn:a")
	got := schema.Pattern{{Var: "x"}, {Var: "p"}, {Var: "x"}}.Bind(schema.Obj, term)
	if want := (schema.Pattern{{Term: term}, {Var: "p"}, {Term: term}}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
