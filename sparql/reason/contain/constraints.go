package contain

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Constraints describes what is true of the stored triples whatever the data, such as a view's keys. Each
// constraint must hold in every graph and in every merge of graphs.
type Constraints interface {
	// Guarantees considers the subject of every triple that matches premise, or its object if ofObject is set.
	// If that term is always the subject of a triple with the given property and value, it returns the reasons,
	// and otherwise nil. A zero value means any value. The premise has a constant predicate. If nothing can
	// match it, the result may be empty but not nil.
	Guarantees(premise sparql.TriplePattern, ofObject bool, property, value rdf.Term) []Rule
	// Functional reports whether no subject has two values of the property.
	Functional(property rdf.Term) bool
}

// constraintSteps is what a question to the constraints costs.
const constraintSteps = 10

// guaranteed looks for another atom whose matches, by the constraints, guarantee a match for atom i. Unless asSet is
// true, that match must also be the only one. The rules are nil if there is no such atom.
func (m *minimizer) guaranteed(c conjunction, i int, asSet bool) (by atom, rules []Rule) {
	if m.Constraints == nil {
		return by, nil
	}
	a := &c.atoms[i]
	unused := a.Object.Var
	if a.Predicate.IsVar() || m.Ontology != nil && a.Predicate == directType {
		return by, nil
	}
	if unused != "" && (mentions(c.atoms, unused) > 1 || slices.Contains(c.tested, unused) || m.usedOutside(unused)) {
		return by, nil
	}
	for j := 0; j < len(c.atoms) && rules == nil && m.spend(1); j++ {
		switch premise := &c.atoms[j]; {
		case j == i || premise.Predicate.IsVar() || *premise == *a:
		case unused != "" && premise.Subject == a.Subject && premise.Predicate == a.Predicate:
			if asSet {
				return by, nil // renaming does it, with no constraint
			}
			by, rules = *premise, []Rule{}
		default:
			if by = *premise; premise.Subject == a.Subject {
				rules = m.inclusion(by, false, a)
			}
			if rules == nil && premise.Object == a.Subject {
				rules = m.inclusion(by, true, a)
			}
		}
	}
	switch {
	case rules == nil || unused == "" || asSet:
		return by, rules
	case m.spend(constraintSteps) && len(m.statedAs(a.Predicate.Term)) == 1 &&
		m.Constraints.Functional(a.Predicate.Term):
		return by, append(rules, Key)
	}
	return by, nil
}

// statedAs lists the roles whose stated triples are all those of a property. It is
// empty if the property has triples that follow in other ways.
func (m *minimizer) statedAs(property rdf.Term) []reason.Role {
	if m.Ontology == nil {
		return []reason.Role{{Property: property}}
	}
	roles := m.Ontology.SubRoles(property)
	reserved := func(role reason.Role) bool { return isReserved(role.Property) }
	if !m.spend(len(roles)) || slices.ContainsFunc(roles, reserved) {
		return nil
	}
	return roles
}

// inclusion says why a has a match wherever premise has one, in whichever way that is entailed.
func (m *minimizer) inclusion(premise atom, ofObject bool, a *atom) (rules []Rule) {
	for _, role := range m.statedAs(premise.Predicate.Term) {
		stated := atom{Subject: premise.Subject, Predicate: sparql.Node{Term: role.Property}, Object: premise.Object}
		if role.Inverse {
			stated.Subject, stated.Object = stated.Object, stated.Subject
		}
		more := m.statedInclusion(stated, ofObject != role.Inverse, a)
		if more == nil {
			return nil
		}
		for _, rule := range more {
			if !slices.Contains(rules, rule) {
				rules = append(rules, rule)
			}
		}
	}
	return rules
}

func (m *minimizer) statedInclusion(premise atom, ofObject bool, a *atom) []Rule {
	values := []rdf.Term{a.Object.Term}
	if m.Ontology != nil && a.Predicate == rdfType && !a.Object.IsVar() {
		values = m.Ontology.SubClasses(a.Object.Term)
		m.spend(len(values))
	}
	for i := 0; i < len(values) && m.spend(constraintSteps); i++ {
		rules := m.Constraints.Guarantees(premise, ofObject, a.Predicate.Term, values[i])
		if len(rules) > 0 && i > 0 {
			return append(rules, Subclass)
		} else if rules != nil {
			return rules
		}
	}
	return nil
}
