package schema

import "github.com/relrdf/relrdf/rdf"

// Slot is one position of a pattern: a variable if Var is set, else Term.
type Slot struct {
	Var  string
	Term rdf.Term
}

// Pattern is a triple pattern: subject, predicate and object.
type Pattern [3]Slot

// Matches reports whether the triple of q is an instance of p.
func (p Pattern) Matches(q rdf.Quad) bool {
	return p.Subsumes(Pattern{{Term: q.Subject}, {Term: q.Predicate}, {Term: q.Object}})
}

// Subsumes reports whether every triple that matches q matches p too.
func (p Pattern) Subsumes(q Pattern) bool {
	for i := range p {
		if p[i].Var == "" {
			if q[i].Var != "" || q[i].Term != p[i].Term {
				return false
			}
			continue
		}
		for j := range i {
			if p[j].Var == p[i].Var && !sameSlot(q[i], q[j]) {
				return false
			}
		}
	}
	return true
}

// equivalent reports whether p and q differ at most in their variables' names.
func (p Pattern) equivalent(q Pattern) bool { return p.Subsumes(q) && q.Subsumes(p) }

func sameSlot(a, b Slot) bool { return a.Var == b.Var && (a.Var != "" || a.Term == b.Term) }

// Overlaps reports whether some triple matches both p and q. The variables of
// one pattern have nothing to do with those of the other.
func (p Pattern) Overlaps(q Pattern) bool {
	// Positions that either pattern ties together form a group with one term.
	group := [3]int{0, 1, 2}
	for i := range p {
		for j := range i {
			if p[i].Var != "" && p[i].Var == p[j].Var || q[i].Var != "" && q[i].Var == q[j].Var {
				from, to := group[i], group[j]
				for k := range group {
					if group[k] == from {
						group[k] = to
					}
				}
			}
		}
	}
	var terms [3]rdf.Term
	for i := range p {
		for _, slot := range [...]Slot{p[i], q[i]} {
			if slot.Var != "" {
				continue
			}
			if known := terms[group[i]]; !known.IsZero() && known != slot.Term {
				return false
			}
			terms[group[i]] = slot.Term
		}
	}
	return true
}

// Bind returns p with term substituted at a position, and wherever else that position's variable occurs. This
// gives the pattern of one table of a data-driven relation. The caller must skip patterns that have a different
// constant at the position.
func (p Pattern) Bind(position Position, term rdf.Term) Pattern {
	name := p[position].Var
	for i := range p {
		if i == int(position) || name != "" && p[i].Var == name {
			p[i] = Slot{Term: term}
		}
	}
	return p
}

// RepeatsVariable reports whether one variable stands at two positions.
func (p Pattern) RepeatsVariable() bool {
	same := func(a, b Position) bool { return p[a].Var != "" && p[a].Var == p[b].Var }
	return same(Sub, Pre) || same(Sub, Obj) || same(Pre, Obj)
}

var anyTriple = Pattern{{Var: "s"}, {Var: "p"}, {Var: "o"}}

// WithPredicate returns the pattern "?s P ?o" for the predicate P.
func WithPredicate(iri string) Pattern { return anyTriple.Bind(Pre, rdf.NewIRI(iri)) }
