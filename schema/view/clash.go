package view

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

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
	return mayAgree(&a.Subject, &b.Subject) && mayAgree(&a.Predicate, &b.Predicate) && mayAgree(&a.Object, &b.Object) && mayAgree(&a.Graph, &b.Graph)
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
