package querymap

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

// maxComparedSources bounds the sources of a pattern, which are compared in pairs.
const maxComparedSources = 32

// viewConstraints reads, from the sources of a view, what its keys, NOT NULL columns
// and enforced foreign keys say about its triples.
type viewConstraints struct {
	alpha func(schema.Pattern) source.Choice
	// The last answer of alpha for a conclusion is kept, since many premises are tried for it.
	property, value rdf.Term
	sources         []source.Source
}

func slotOf(term rdf.Term, name string) schema.Slot {
	if term.IsZero() {
		return schema.Slot{Var: name}
	}
	return schema.Slot{Term: term}
}

func (c *viewConstraints) sourcesOf(subject, property, value rdf.Term) []source.Source {
	return c.alpha(schema.Pattern{slotOf(subject, "s"), {Term: property}, slotOf(value, "o")}).Sources
}

func (c *viewConstraints) conclusions(property, value rdf.Term) []source.Source {
	if c.property != property || c.value != value {
		c.property, c.value, c.sources = property, value, c.sourcesOf(rdf.Term{}, property, value)
	}
	return c.sources
}

// Guarantees implements contain.Constraints. It needs a constraint for each source of the premise. The triple that
// it finds is in the premise's own graph, so the answer holds in any dataset.
func (c *viewConstraints) Guarantees(
	premise sparql.TriplePattern, ofObject bool, property, value rdf.Term,
) []contain.Rule {
	conclusions := c.conclusions(property, value)
	if len(conclusions) > maxComparedSources {
		return nil
	}
	var certain []*source.Source
	for i := range conclusions {
		if givesForEveryRow(&conclusions[i], property, value) {
			certain = append(certain, &conclusions[i])
		}
	}
	if len(certain) == 0 {
		return nil
	}
	premises := c.sourcesOf(premise.Subject.Term, premise.Predicate.Term, premise.Object.Term)
	if len(premises) > maxComparedSources {
		return nil
	}
	rules, notNull := []contain.Rule{}, false
	for i := range premises {
		conclusion, rule := rowOf(&premises[i], ofObject, certain)
		if conclusion == nil {
			return nil
		}
		if notNull = notNull || conclusion.Object.Kind != source.Constant; !slices.Contains(rules, rule) {
			rules = append(rules, rule)
		}
	}
	if notNull {
		rules = append(rules, contain.NotNull)
	}
	return rules
}

// givesForEveryRow reports whether s gives the property for every row of its row set. Unless value is zero, the
// object must be that value.
func givesForEveryRow(s *source.Source, property, value rdf.Term) bool {
	if s.RowSet == 0 || len(s.Where) > 0 || s.Predicate.Kind != source.Constant || s.Predicate.Term != property {
		return false
	}
	if value.IsZero() {
		return !s.Object.Nullable
	}
	return s.Object.Kind == source.Constant && s.Object.Term == value
}

// rowOf returns the candidate, if any, that is in the same graph as s and has a row for every subject of s, or for
// every object if ofObject is set. It also returns the kind of constraint that guarantees this.
func rowOf(s *source.Source, ofObject bool, candidates []*source.Source) (*source.Source, contain.Rule) {
	term := &s.Subject
	if ofObject {
		term = &s.Object
	}
	for _, candidate := range candidates {
		sameGraph := s.Graph.Kind == source.Constant && candidate.Graph.Kind == source.Constant &&
			s.Graph.Term == candidate.Graph.Term
		switch {
		case !ofObject && candidate.RowSet == s.RowSet:
			return candidate, contain.SameRow
		case sameGraph && candidate.RowSet == term.References:
			return candidate, contain.ForeignKey
		}
	}
	return nil, ""
}

// Functional implements contain.Constraints. A property is functional if each of its sources has one row for a
// subject, and no two of them can have the same subject.
func (c *viewConstraints) Functional(property rdf.Term) bool {
	sources := c.conclusions(property, rdf.Term{})
	if len(sources) > maxComparedSources {
		return false
	}
	for i := range sources {
		s := &sources[i]
		if !s.SubjectKey || s.Subject.Kind != source.Built || s.Graph.Kind != source.Constant {
			return false
		}
		for j := range i {
			if other := sources[j].Subject.Template; other == s.Subject.Template || other.Overlaps(s.Subject.Template) {
				return false
			}
		}
	}
	return true
}
