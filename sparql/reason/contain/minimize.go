package contain

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Removal is a triple pattern or a branch of a union that was redundant.
type Removal struct {
	Removed sparql.Pattern
	// By is the triple pattern that implies Removed. It is nil for a branch.
	By    sparql.Pattern
	Rules []Rule
}

// Minimized is a query's pattern without its redundant parts.
type Minimized struct {
	Pattern  sparql.Pattern
	Removals []Removal
	// OverBudget says that some parts were not examined.
	OverBudget bool
}

// Minimize returns the pattern of a query without the triple patterns and union branches that the rest implies. The
// answers stay the same, duplicates included. It does not modify the query, and does not look inside EXISTS or SERVICE.
func Minimize(query *sparql.Query, options Options) Minimized {
	m := &minimizer{unfolder: unfolder{budget: &budget{options.steps()}}, Options: options, query: query}
	pattern := m.pattern(query.Pattern, ignoresDuplicates(query))
	return Minimized{pattern, m.removals, m.spent()}
}

func ignoresDuplicates(query *sparql.Query) bool {
	isBlank := func(n sparql.Node) bool { return n.Term.Kind == rdf.Blank }
	// A template's blank nodes are new for each solution.
	return query.Form != sparql.Select && !slices.ContainsFunc(query.Template, func(a atom) bool {
		return isBlank(a.Subject) || isBlank(a.Object)
	})
}

type minimizer struct {
	unfolder
	Options
	query *sparql.Query
	// around has the operators above the current pattern, outermost first.
	around   []enclosing
	removals []Removal
}

// pattern minimises a pattern, and returns the same one if nothing is removed. If asSet is true, only the set of its
// solutions matters, and of those only the variables that are used outside it.
func (m *minimizer) pattern(pattern sparql.Pattern, asSet bool) sparql.Pattern {
	if m.spent() {
		return pattern
	}
	switch p := pattern.(type) {
	case *sparql.BGP:
		return m.bgp(p, asSet)
	case *sparql.Union:
		return m.union(p, asSet)
	case *sparql.PathPattern, *sparql.Values, *sparql.Service:
		return p
	case *sparql.Distinct:
		_, asSet = p.Input.(*sparql.Project)
	case *sparql.Slice, *sparql.Group:
		asSet = false
	}
	asSet = asSet && !isVolatile(pattern)

	inputs, depth := sparql.Inputs(pattern), len(m.around)
	m.around = append(m.around, enclosing{operator: pattern})
	smaller, changed := replaceEach(inputs, func(i int) sparql.Pattern {
		m.around[depth].input = i
		return m.pattern(inputs[i], asSet)
	})
	if m.around = m.around[:depth]; !changed {
		return pattern
	}
	return withInputs(pattern, smaller)
}

// replaceEach replaces the inputs, and copies the list only if one changes.
func replaceEach(inputs []sparql.Pattern, replace func(int) sparql.Pattern) (_ []sparql.Pattern, changed bool) {
	for i := range inputs {
		if smaller := replace(i); smaller != inputs[i] {
			if !changed {
				inputs, changed = slices.Clone(inputs), true
			}
			inputs[i] = smaller
		}
	}
	return inputs, changed
}

func (m *minimizer) bgp(bgp *sparql.BGP, asSet bool) sparql.Pattern {
	current := conjunction{atoms: bgp.Triples}
	if !current.satisfiable() {
		return bgp
	}
	fixed := func(v sparql.Var) bool { return !asSet || m.usedOutside(v) }
	first := len(m.removals)
	// Going backwards keeps the first of two patterns that imply each other.
	for i := len(current.atoms) - 1; i >= 0 && len(current.atoms) > 1 && !m.spent(); i-- {
		dropped := current.atoms[i]
		if by, rules := m.guaranteed(current, i, asSet); rules != nil {
			// The constraints also prove that its subject is no literal.
			m.removals = append(m.removals, Removal{asPattern(dropped), asPattern(by), rules})
			current.atoms = slices.Concat(current.atoms[:i], current.atoms[i+1:])
		} else if m.mayFollow(&current.atoms[i], current.atoms, fixed) {
			rest := current.without(i)
			if from, ok := chase(rest, m.Ontology, m.budget).implies(current, i, fixed); ok {
				m.removals = append(m.removals, Removal{asPattern(dropped), asPattern(from.atom), []Rule{from.rule}})
				current = rest
			}
		}
	}
	if len(m.removals) == first {
		return bgp
	}
	slices.Reverse(m.removals[first:])
	return current.pattern()
}

// implies reports whether all of c follows from ch, which is the chase of c without its atom i.
func (ch *chased) implies(c conjunction, i int, fixed func(sparql.Var) bool) (origin, bool) {
	dropped := c.atoms[i]
	if from, holds := ch.origins[dropped]; holds {
		return from, true
	}
	if !slices.ContainsFunc(sparql.InScope(asPattern(dropped)), func(v sparql.Var) bool { return !fixed(v) }) {
		return origin{}, false
	}
	folding, found := ch.homomorphism(c, c.head(fixed))
	image, _ := folding.atom(dropped)
	return origin{ch.origins[image].atom, Folded}, found
}

// without returns c without its atom i. If only that atom kept a variable from being a literal, the result tests the
// variable instead.
func (c conjunction) without(i int) conjunction {
	rest := conjunction{atoms: slices.Concat(c.atoms[:i], c.atoms[i+1:])}
	before, after := c.resources(), rest.resources()
	rest.tested = slices.DeleteFunc(rest.vars(), func(v sparql.Var) bool { return !before[v] || after[v] })
	return rest
}

func asPattern(atoms ...atom) sparql.Pattern { return &sparql.BGP{Triples: atoms} }

func (c conjunction) pattern() sparql.Pattern {
	var tests []sparql.Expr
	for _, v := range c.tested {
		isLiteral := &sparql.Call{Op: sparql.OpIsLiteral, Args: []sparql.Expr{v}}
		tests = append(tests, &sparql.Call{Op: sparql.OpNot, Args: []sparql.Expr{isLiteral}})
	}
	if tests == nil {
		return asPattern(c.atoms...)
	}
	return &sparql.Filter{Input: asPattern(c.atoms...), Cond: sparql.Conjunction(tests)}
}

func (m *minimizer) union(u *sparql.Union, asSet bool) sparql.Pattern {
	inputs := u.Inputs
	if asSet {
		inputs = m.withoutSubsumed(slices.Clone(inputs))
	}
	smaller, changed := replaceEach(inputs, func(i int) sparql.Pattern { return m.pattern(inputs[i], asSet) })
	switch {
	case !changed && len(smaller) == len(u.Inputs):
		return u
	case len(smaller) == 1:
		return smaller[0]
	}
	return &sparql.Union{Inputs: smaller}
}

// withoutSubsumed drops the branches whose solutions the other branches have too.
func (m *minimizer) withoutSubsumed(inputs []sparql.Pattern) []sparql.Pattern {
	unfolded := make([][]conjunction, len(inputs))
	for i, input := range inputs {
		// A branch that is not conjunctive stays, and covers nothing.
		if branches, err := m.unfold(input); err == nil {
			unfolded[i] = branches
		}
	}
	for i := len(inputs) - 1; i >= 0 && m.spend(len(inputs)); i-- {
		others := union{slices.Concat(slices.Concat(unfolded[:i], unfolded[i+1:])...), m.usedOutside}
		adds := func(c conjunction) bool {
			return !m.mayCover(others, c) || !others.covers(chase(c, m.Ontology, m.budget), c.head(m.usedOutside))
		}
		if len(unfolded[i]) > 0 && m.spend(len(others.branches)) && !slices.ContainsFunc(unfolded[i], adds) {
			m.removals = append(m.removals, Removal{Removed: inputs[i], Rules: []Rule{Subsumed}})
			inputs, unfolded = slices.Delete(inputs, i, i+1), slices.Delete(unfolded, i, i+1)
		}
	}
	return inputs
}
