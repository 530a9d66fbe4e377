package view

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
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

func mayShareQuad(a, b *schema.Source) bool {
	return mayAgree(&a.Subject, &b.Subject) && mayAgree(&a.Predicate, &b.Predicate) && mayAgree(&a.Object, &b.Object) && mayAgree(&a.Graph, &b.Graph)
}

func mayAgree(a, b *schema.TermMap) bool {
	switch {
	case a.Form == schema.Constant:
		return mayGive(b, a.Term)
	case b.Form == schema.Constant:
		return mayGive(a, b.Term)
	case !a.Profile.Classes.Meets(b.Profile.Classes):
		return false
	case kindOf(a) == rdf.Literal && (a.Datatype != b.Datatype || a.Language != b.Language):
		return false
	}
	return a.Form != schema.Built || b.Form != schema.Built || a.Template.Overlaps(b.Template)
}

func mayGive(m *schema.TermMap, term rdf.Term) bool {
	switch {
	case m.Form == schema.Constant:
		return m.Term == term
	case kindOf(m) != term.Kind, term.Kind == rdf.Literal && (m.Datatype != term.Datatype || m.Language != term.Lang):
		return false
	}
	return m.Form != schema.Built || m.Template.Admits(term)
}
