package contain

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
)

// positions counts the nodes of an atom.
const positions = 3

// mapping sends the variables of a conjunction to the nodes of a chase.
type mapping map[sparql.Var]sparql.Node

// node returns the image of n, and whether it has one yet.
func (m mapping) node(n sparql.Node) (sparql.Node, bool) {
	if !n.IsVar() {
		return n, true
	}
	image, mapped := m[n.Var]
	return image, mapped
}

// atom returns the image of a, and how many of its positions have one.
func (m mapping) atom(a atom) (image atom, mapped int) {
	var images [positions]sparql.Node
	for i, n := range nodes(a) {
		var ok bool
		if images[i], ok = m.node(n); ok {
			mapped++
		}
	}
	return atom{Subject: images[0], Predicate: images[1], Object: images[2]}, mapped
}

// homomorphism maps c into the facts, keeping the fixed variables as they are.
// It also fails when the budget is spent.
func (ch *chased) homomorphism(c conjunction, fixed []sparql.Var) (mapping, bool) {
	s := search{chased: ch, mapping: mapping{}, needResource: c.resources()}
	for _, v := range fixed {
		if s.needResource[v] && !ch.resources[v] {
			return nil, false
		}
		s.mapping[v] = sparql.Node{Var: v}
	}
	return s.mapping, s.extend(slices.Clone(c.atoms))
}

type search struct {
	*chased
	mapping      mapping
	needResource varSet
}

// extend maps the atoms, which it reorders, by backtracking.
func (s *search) extend(atoms []atom) bool {
	if len(atoms) == 0 {
		return true
	}
	if !s.spend(len(atoms)) {
		return false
	}
	for _, fact := range s.candidates(atoms) {
		if !s.spend(1) {
			return false
		}
		added, ok := s.match(atoms[0], fact)
		if ok && s.extend(atoms[1:]) {
			return true
		}
		for _, v := range added {
			delete(s.mapping, v)
		}
	}
	return false
}

// candidates moves the most constrained atom to the front, and returns the facts that it may match.
func (s *search) candidates(atoms []atom) []atom {
	best, most := 0, -1
	for i, a := range atoms {
		if _, mapped := s.mapping.atom(a); mapped > most {
			best, most = i, mapped
		}
	}
	atoms[0], atoms[best] = atoms[best], atoms[0]
	image, _ := s.mapping.atom(atoms[0])
	if _, holds := s.origins[image]; holds {
		return []atom{image}
	} else if most == positions {
		return nil
	}
	if predicate, mapped := s.mapping.node(atoms[0].Predicate); mapped {
		return s.byPredicate[predicate]
	}
	return s.facts
}

// match extends the mapping to send a to fact. It returns what it added even if it fails.
func (s *search) match(a, fact atom) (added []sparql.Var, ok bool) {
	if s.ontology != nil && fact.Predicate == directType && a.Predicate.IsVar() {
		return nil, false
	}
	targets := nodes(fact)
	for i, n := range nodes(a) {
		switch image, mapped := s.mapping.node(n); {
		case mapped && image == targets[i]:
		case mapped || s.needResource[n.Var] && !s.isResource(targets[i]):
			return added, false
		default:
			s.mapping[n.Var] = targets[i]
			added = append(added, n.Var)
		}
	}
	return added, true
}

// union is a union of conjunctive queries, with the variables that its solutions show.
type union struct {
	branches []conjunction
	shown    func(sparql.Var) bool
}

// covers reports whether u has the solution that binds exactly head in the chase.
func (u union) covers(ch *chased, head []sparql.Var) bool {
	for _, branch := range u.branches {
		if !ch.spend(1 + len(branch.atoms)) {
			return false
		}
		if slices.Equal(branch.head(u.shown), head) {
			if _, found := ch.homomorphism(branch, head); found {
				return true
			}
		}
	}
	return false
}
