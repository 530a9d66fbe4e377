package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// dropUnused removes each BIND whose variable is never used. It also projects unused variables away from the
// inputs of a Match and from a very long chain, because those rows are sent from the database to Go.
func dropUnused(n plan.Node) plan.Node { return mentionsIn(n).drop(n, true, false) }

// mentions counts the places that name each variable.
type mentions map[sparql.Var]int

func mentionsIn(n plan.Node) mentions {
	m := mentions{}
	plan.Walk(n, func(n plan.Node) { m.count(n, 1) })
	return m
}

func (m mentions) count(n plan.Node, change int) {
	note := func(v sparql.Var) { m[v] += change }
	plan.EachMention(n, note)
	switch n := n.(type) {
	case *plan.Project:
		for _, v := range n.Vars {
			note(v)
		}
	case *plan.Closure:
		note(n.From)
		note(n.To)
	}
}

// drop removes the unused BINDs within n. If whole is set, every variable matters, even one that nothing names, as
// under DISTINCT. If inChain is set, n is part of a chain that began above it.
func (m mentions) drop(n plan.Node, whole, inChain bool) plan.Node {
	switch n := n.(type) {
	case *plan.Extend:
		if !whole && m[n.Var] == 1 {
			m.count(n, -1)
			return m.drop(n.Input, whole, inChain)
		}
	case *plan.Project:
		whole = false
	case *plan.Distinct:
		whole = true
	case *plan.Group:
		whole = slices.ContainsFunc(n.Aggregates, func(a sparql.Aggregate) bool { return a.Distinct && a.Expr == nil })
	}
	inputs := slices.Clone(plan.Inputs(n))
	_, matches := n.(*plan.Match)
	startsChain := false
	switch n.(type) {
	case *plan.Join, *plan.LeftJoin, *plan.Minus, *plan.Mark:
		startsChain = !inChain && plan.Overlong(n)
		inChain = true
	case *plan.Extend, *plan.Filter:
	default:
		inChain = false
	}
	for i, input := range inputs {
		if inputs[i] = m.drop(input, whole, inChain); matches && !whole {
			inputs[i] = m.narrowed(inputs[i])
		}
	}
	if n = plan.WithInputs(n, inputs...); startsChain && !whole {
		return m.narrowed(n)
	}
	return n
}

// narrowed projects n to the variables that are named somewhere outside it.
func (m mentions) narrowed(n plan.Node) plan.Node {
	inside := mentionsIn(n)
	vars := plan.VarsOf(n).Where(func(v sparql.Var) bool { return m[v] != inside[v] })
	project := &plan.Project{Input: n, Vars: vars}
	m.count(project, 1)
	return project
}
