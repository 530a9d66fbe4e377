package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// sortAfterDistinct moves ORDER BY above DISTINCT, so that fewer solutions are sorted. The sort keys must use only
// projected variables.
func sortAfterDistinct(n plan.Node) plan.Node {
	distinct, ok := n.(*plan.Distinct)
	if !ok {
		return n
	}
	project, ok := distinct.Input.(*plan.Project)
	if !ok {
		return n
	}
	order, ok := project.Input.(*plan.Order)
	if !ok || !usesOnly(order.Keys, plan.VarsOf(project).Has) {
		return n
	}
	return plan.WithInputs(order, &plan.Distinct{Input: plan.WithInputs(project, order.Input)})
}

// pushLimit moves ORDER BY and LIMIT below the expressions that they do not
// need. Those are then computed for fewer solutions, and where they run in Go
// the database still does the sorting.
func pushLimit(n plan.Node) plan.Node {
	switch n := n.(type) {
	case *plan.Order:
		extend, ok := n.Input.(*plan.Extend)
		if ok && usesOnly(n.Keys, func(v sparql.Var) bool { return v != extend.Var }) {
			return plan.WithInputs(extend, pushLimit(plan.WithInputs(n, extend.Input)))
		}
	case *plan.Slice:
		switch input := n.Input.(type) {
		case *plan.Extend:
			return plan.WithInputs(input, pushLimit(plan.WithInputs(n, input.Input)))
		case *plan.Project:
			if _, computes := input.Input.(*plan.Extend); computes {
				return plan.WithInputs(input, pushLimit(plan.WithInputs(n, input.Input)))
			}
		}
	}
	return n
}

// usesOnly reports whether the sort keys need no variable that keep rejects.
func usesOnly(keys []sparql.OrderKey, keep func(sparql.Var) bool) bool {
	return !slices.ContainsFunc(keys, func(key sparql.OrderKey) bool {
		return slices.ContainsFunc(sparql.ExprVars(key.Expr), func(v sparql.Var) bool { return !keep(v) })
	})
}
