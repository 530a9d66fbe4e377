package contain

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
)

// These tests spare most queries the chase, and its allocations. They look at one
// pair of atoms at a time, and err only by saying yes.

// mayFollow reports whether a may map to a consequence of one of the atoms, itself apart.
func (m *minimizer) mayFollow(a *atom, atoms []atom, fixed func(sparql.Var) bool) bool {
	fits := func(n, image *sparql.Node) bool { return *n == *image || n.IsVar() && !fixed(n.Var) }
	maps := func(fact *atom) bool {
		return fits(&a.Predicate, &fact.Predicate) && fits(&a.Subject, &fact.Subject) && fits(&a.Object, &fact.Object)
	}
	within := func(n *sparql.Node, premise *atom) bool { return *n == premise.Object || fits(n, &premise.Subject) }
	mayBeType := fits(&a.Predicate, &rdfType)
	found := false
	for i := 0; i < len(atoms) && !found && m.spend(1); i++ {
		switch premise := &atoms[i]; {
		case premise == a:
		case maps(premise):
			return true
		case m.Ontology != nil && within(&a.Subject, premise) && (mayBeType || within(&a.Object, premise)):
			eachConsequence(*premise, m.Ontology, m.budget, func(fact atom, _ Rule) {
				found = m.spend(1) && (found || maps(&fact))
			})
		}
	}
	return found
}

// mayCover reports whether some branch of u may map into the chase of c.
func (m *minimizer) mayCover(u union, c conjunction) bool {
	return slices.ContainsFunc(u.branches, func(branch conjunction) bool {
		return !slices.ContainsFunc(branch.atoms, func(a atom) bool { return !m.mayFollow(&a, c.atoms, u.shown) })
	})
}
