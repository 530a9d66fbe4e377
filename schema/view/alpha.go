package view

import (
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// Alpha returns the sources whose term maps may give the constants of a pattern. They may share memory with the
// view, and must not be changed.
func (v *View) Alpha(pattern schema.Pattern) source.Choice {
	var tests [3]constantTest
	for i, slot := range pattern {
		if slot.Var == "" {
			tests[i] = constantTest{term: slot.Term, class: termcode.Encode(slot.Term).Class}
		}
	}
	var chosen []int
	for _, i := range v.index.candidates(tests[0].term, tests[1].term, tests[2].term) {
		s := &v.Sources[i]
		if tests[0].passes(&s.Subject) && tests[1].passes(&s.Predicate) && tests[2].passes(&s.Object) {
			chosen = append(chosen, i)
		}
	}
	if len(chosen) == 0 {
		return source.Choice{Reason: "no rule of the mapping can give such a triple"}
	}
	choice := source.Choice{Reason: "the mapping's rules that can give the pattern's constants"}
	if pattern[0].Var != "" && pattern[1].Var != "" && pattern[2].Var != "" {
		choice.Reason = "the pattern has no constant, so every rule of the mapping applies"
	}
	if first, end := chosen[0], chosen[len(chosen)-1]+1; end-first == len(chosen) {
		choice.Sources = v.Sources[first:end:end]
		return choice
	}
	choice.Sources = make([]source.Source, len(chosen))
	for at, i := range chosen {
		choice.Sources[at] = v.Sources[i]
	}
	return choice
}

// SingledOut implements source.Set.SingledOut. It singles out the mapping's constants, and the terms whose keys are in
// doubt: several templates build them, or one that cannot be inverted, or one whose keys differ in type between tables.
func (v *View) SingledOut() func(rdf.Term) bool {
	doubtful := map[*source.Template]bool{}
	keys := map[*source.Template][]source.Key{}
	sameType := func(a, b source.Key) bool { return a.Integer == b.Integer }
	for i := range v.Sources {
		for _, m := range v.Sources[i].Triple() {
			if m.Kind != source.Built {
				continue
			} else if _, seen := keys[m.Template]; !seen {
				keys[m.Template] = m.Keys
			}
			doubtful[m.Template] = doubtful[m.Template] || !m.Template.Invertible() ||
				!slices.EqualFunc(m.Keys, keys[m.Template], sameType)
		}
	}
	templates := slices.Collect(maps.Keys(keys))
	return func(term rdf.Term) bool {
		builders := 0
		for _, template := range templates {
			if template.Kind == term.Kind && strings.HasPrefix(term.Value, template.Texts[0]) && template.Admits(term) {
				if builders++; builders > 1 || doubtful[template] {
					return true
				}
			}
		}
		return len(v.index.byConstant[0][term])+len(v.index.byConstant[2][term]) > 0
	}
}

// constantTest tests term maps for one position of a pattern. The zero term passes all.
type constantTest struct {
	term  rdf.Term
	class termcode.Class
	// Neighbouring sources mostly share their template, so the last answer is kept.
	template *source.Template
	admitted bool
}

func (t *constantTest) passes(m *source.TermMap) bool {
	switch {
	case t.term.Kind == rdf.None:
		return true
	case !m.Profile.Classes.Has(t.class):
		return false
	case m.Kind != source.Built || t.term.Kind == rdf.Literal:
		return mayGive(m, t.term)
	case m.Template != t.template:
		t.template, t.admitted = m.Template, m.Template.Admits(t.term)
	}
	return t.admitted
}

// sourceIndex lists, for subject, predicate and object, the sources with each
// constant there. Those without one are listed under the zero term.
type sourceIndex struct {
	all        []int
	byConstant [3]map[rdf.Term][]int
	// byPair lists those with a constant predicate by that and their object, in the same way.
	byPair map[[2]rdf.Term][]int
}

func indexSources(sources []source.Source) sourceIndex {
	index := sourceIndex{byConstant: [3]map[rdf.Term][]int{{}, {}, {}}, byPair: map[[2]rdf.Term][]int{}}
	for i := range sources {
		pair := [2]rdf.Term{sources[i].Predicate.Term, sources[i].Object.Term}
		index.all, index.byPair[pair] = append(index.all, i), append(index.byPair[pair], i)
		for position, m := range sources[i].Triple() {
			index.byConstant[position][m.Term] = append(index.byConstant[position][m.Term], i)
		}
	}
	return index
}

// candidates returns, in order, at least the sources that may give the terms that are not zero.
func (x *sourceIndex) candidates(subject, predicate, object rdf.Term) []int {
	best := [3][]int{x.all}
	consider := func(lists [3][]int) {
		if len(lists[0])+len(lists[1])+len(lists[2]) < len(best[0])+len(best[1])+len(best[2]) {
			best = lists
		}
	}
	var open rdf.Term
	for position, term := range [3]rdf.Term{subject, predicate, object} {
		if term != open {
			consider([3][]int{x.byConstant[position][term], x.byConstant[position][open]})
		}
	}
	if predicate != open && object != open {
		exact, anyObject := x.byPair[[2]rdf.Term{predicate, object}], x.byPair[[2]rdf.Term{predicate, open}]
		consider([3][]int{exact, anyObject, x.byConstant[1][open]})
	}
	if len(best[1])+len(best[2]) == 0 {
		return best[0]
	}
	merged := slices.Concat(best[:]...)
	slices.Sort(merged)
	return merged
}

// markClashes gives one number to each connected group of sources that may share a quad.
func (v *View) markClashes() {
	groups := 0
	for first := range v.Sources {
		if v.Sources[first].Clash != 0 {
			continue
		}
		for pending := []int{first}; len(pending) > 0; pending = pending[1:] {
			s := &v.Sources[pending[0]]
			for _, i := range v.index.candidates(s.Subject.Term, s.Predicate.Term, s.Object.Term) {
				other := &v.Sources[i]
				if i <= first || other.Clash != 0 || !mayShareQuad(s, other) {
					continue
				}
				if s.Clash == 0 {
					groups++
					s.Clash = groups
				}
				other.Clash, pending = s.Clash, append(pending, i)
			}
		}
	}
}

func mayShareQuad(a, b *source.Source) bool {
	return mayAgree(&a.Subject, &b.Subject) && mayAgree(&a.Predicate, &b.Predicate) &&
		mayAgree(&a.Object, &b.Object) && mayAgree(&a.Graph, &b.Graph)
}

func mayAgree(a, b *source.TermMap) bool {
	switch {
	case a.Kind == source.Constant:
		return mayGive(b, a.Term)
	case b.Kind == source.Constant:
		return mayGive(a, b.Term)
	case !a.Profile.Classes.Meets(b.Profile.Classes):
		return false
	case kindOf(a) == rdf.Literal && (a.Datatype != b.Datatype || a.Language != b.Language):
		return false
	}
	return a.Kind != source.Built || b.Kind != source.Built || a.Template.Overlaps(b.Template)
}

func mayGive(m *source.TermMap, term rdf.Term) bool {
	switch {
	case m.Kind == source.Constant:
		return m.Term == term
	case kindOf(m) != term.Kind, term.Kind == rdf.Literal && (m.Datatype != term.Datatype || m.Language != term.Lang):
		return false
	}
	return m.Kind != source.Built || m.Template.Admits(term)
}
