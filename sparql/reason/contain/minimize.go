package contain

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Removal is a triple pattern or a branch of a union that was redundant.
type Removal struct {
	Removed sparql.Pattern
	// By is the triple pattern that implies Removed. It is nil for a branch.
	By   sparql.Pattern
	Rule Rule
}

// Minimized is a pattern without its redundant parts.
type Minimized struct {
	Pattern  sparql.Pattern
	Removals []Removal
	// OverBudget says that some parts were not examined.
	OverBudget bool
}

// Minimize removes from the algebra of a query, which it does not modify, the
// triple patterns and branches that the rest implies. The result has the same
// bag of solutions, or for an ASK the same answer. It does not enter EXISTS or SERVICE.
func Minimize(pattern sparql.Pattern, form sparql.Form, options Options) Minimized {
	m := &minimizer{
		unfolder: unfolder{budget: &budget{options.steps()}},
		ontology: options.Ontology, outside: map[sparql.Var]int{},
	}
	pattern = m.pattern(pattern, form == sparql.Ask)
	return Minimized{pattern, m.removals, m.spent()}
}

type minimizer struct {
	unfolder
	ontology *reason.Ontology
	// outside counts the uses of each variable around the current pattern.
	outside  map[sparql.Var]int
	removals []Removal
}

func (m *minimizer) usedOutside(v sparql.Var) bool { return m.outside[v] > 0 }

func (m *minimizer) count(vars []sparql.Var, change int) {
	m.spend(len(vars))
	for _, v := range vars {
		m.outside[v] += change
	}
}

// pattern minimises p. With asSet, only the set of its solutions matters, and
// of those only the variables that are used outside it.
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

	inputs := slices.Clone(sparql.Inputs(pattern))
	own, uses := ownVars(pattern), make([][]sparql.Var, len(inputs))
	m.count(own, 1)
	if len(inputs) > 1 {
		for i, input := range inputs {
			uses[i] = allVars(input)
			m.count(uses[i], 1)
		}
	}
	for i, input := range inputs {
		m.count(uses[i], -1)
		inputs[i] = m.pattern(input, asSet)
		m.count(uses[i], 1)
	}
	m.count(slices.Concat(append(uses, own)...), -1)
	return withInputs(pattern, inputs)
}

func (m *minimizer) bgp(bgp *sparql.BGP, asSet bool) sparql.Pattern {
	current := conjunction{atoms: bgp.Triples}
	if !current.satisfiable() {
		return bgp
	}
	fixed := func(v sparql.Var) bool { return !asSet || m.usedOutside(v) }
	var removals []Removal
	// Going backwards keeps the first of two patterns that imply each other.
	for i := len(current.atoms) - 1; i >= 0 && len(current.atoms) > 1 && !m.spent(); i-- {
		rest := current.without(i)
		if from, ok := chase(rest, m.ontology, m.budget).implies(current, i, fixed); ok {
			removals = append(removals, Removal{asPattern(current.atoms[i]), asPattern(from.atom), from.rule})
			current = rest
		}
	}
	slices.Reverse(removals)
	m.removals = append(m.removals, removals...)
	return current.pattern()
}

// implies finds out whether all of c follows from this chase of c without its atom i.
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

// without drops atom i, and tests each variable that only it kept from being a literal.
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
	switch len(tests) {
	case 0:
		return asPattern(c.atoms...)
	case 1:
		return &sparql.Filter{Input: asPattern(c.atoms...), Cond: tests[0]}
	}
	return &sparql.Filter{Input: asPattern(c.atoms...), Cond: &sparql.Call{Op: sparql.OpAnd, Args: tests}}
}

func (m *minimizer) union(u *sparql.Union, asSet bool) sparql.Pattern {
	inputs := slices.Clone(u.Inputs)
	if asSet {
		inputs = m.withoutSubsumed(inputs)
	}
	for i, input := range inputs {
		inputs[i] = m.pattern(input, asSet)
	}
	if len(inputs) == 1 {
		return inputs[0]
	}
	return &sparql.Union{Inputs: inputs}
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
		adds := func(c conjunction) bool { return !others.covers(chase(c, m.ontology, m.budget), c.head(m.usedOutside)) }
		if len(unfolded[i]) > 0 && m.spend(len(others.branches)) && !slices.ContainsFunc(unfolded[i], adds) {
			m.removals = append(m.removals, Removal{Removed: inputs[i], Rule: Subsumed})
			inputs, unfolded = slices.Delete(inputs, i, i+1), slices.Delete(unfolded, i, i+1)
		}
	}
	return inputs
}
