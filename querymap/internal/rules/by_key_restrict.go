package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// place says where a node is in a plan: which input it is of which parent, and where that parent is.
type place struct {
	parent plan.Node
	index  int
	above  *place
}

// restricted copies filters and small patterns from the plan around a Match into one of its sides. A database would
// start from them, but the sides of a Match run by themselves.
func (k keyer) restricted(side plan.Node) plan.Node {
	vars := certainIn(side, plan.VarsOf(side).List)
	isForeign := func(v sparql.Var) bool { return !slices.Contains(vars, v) }
	var conds []sparql.Expr
	for at := k.at; at != nil && len(vars) > 0; at = at.above {
		inputs := plan.Inputs(at.parent)
		switch parent := at.parent.(type) {
		case *plan.Filter:
			for _, cond := range parent.Conds {
				if !slices.ContainsFunc(sparql.ExprVars(cond), isForeign) {
					conds = append(conds, cond)
				}
			}
		case *plan.Join:
			side = k.among(side, vars, slices.Concat(inputs[:at.index], inputs[at.index+1:]))
		case *plan.LeftJoin, *plan.Minus:
			if at.index > 0 {
				vars = certainIn(inputs[0], vars)
				side = k.among(side, vars, []plan.Node{inputs[0]})
			}
		case *plan.Project:
			vars = slices.DeleteFunc(vars, func(v sparql.Var) bool { return !slices.Contains(parent.Vars, v) })
		case *plan.Union, *plan.Extend, *plan.Mark, *plan.Distinct, *plan.Order:
		default:
			vars = nil
		}
	}
	return plan.NewFilter(side, conds...)
}

func certainIn(n plan.Node, vars []sparql.Var) []sparql.Var {
	return slices.DeleteFunc(slices.Clone(vars), func(v sparql.Var) bool { return !plan.VarsOf(n).Certain(v) })
}

// among joins side with the distinct terms that a neighbour allows for a shared variable, if those are far fewer
// than its own.
func (k keyer) among(side plan.Node, vars []sparql.Var, neighbours []plan.Node) plan.Node {
	const farFewer = 4
	for _, n := range neighbours {
		if !isRepeatable(n) {
			side = k.among(side, vars, plan.Carried(n))
			continue
		}
		shared := certainIn(n, vars)
		if slices.ContainsFunc(shared, func(v sparql.Var) bool {
			return farFewer*k.Estimate(n).Rows < k.Estimate(side).Distinct(v)
		}) {
			// The slice keeps the other variables of this copy from meeting those of their names outside.
			terms := &plan.Distinct{Input: &plan.Project{Input: n, Vars: shared}}
			side = plan.NewJoin(side, &plan.Slice{Input: terms, Limit: -1})
		}
	}
	return side
}

// isRepeatable reports whether n is sure to give the same rows when it runs a second time.
func isRepeatable(n plan.Node) bool {
	switch n.(type) {
	case *plan.Scan, *plan.Values:
		return true
	case *plan.Join, *plan.Union, *plan.Filter:
		return !slices.ContainsFunc(plan.Inputs(n), func(input plan.Node) bool { return !isRepeatable(input) })
	}
	return false
}
