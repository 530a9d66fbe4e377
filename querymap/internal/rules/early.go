package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// filterEarly moves the filters above a very long chain of joins down to where their variables are bound. Such a
// chain runs as several statements, and lowering cannot pass a filter from one to another.
func filterEarly(n plan.Node) plan.Node {
	filter, ok := n.(*plan.Filter)
	if !ok || plan.SizeOf(filter.Input).Steps <= plan.MaxLinks {
		return n
	}
	return filterWithin(filter.Input, plan.AppendConditions(nil, filter.Conds))
}

// filterWithin returns n with conditions, each as deep as it can go. It changes conds.
func filterWithin(n plan.Node, conds []plan.Condition) plan.Node {
	if len(conds) == 0 {
		return n
	}
	// A filter between two Extends would part the scope of BNODE's labels.
	var run []plan.Node
	below := n
	for extend, ok := below.(*plan.Extend); ok; extend, ok = below.(*plan.Extend) {
		run, below = append(run, extend), extend.Input
	}
	var inputs []plan.Node
	switch n.(type) {
	case *plan.Extend:
		inputs = []plan.Node{below}
	case *plan.Join:
		inputs = slices.Clone(plan.Inputs(n))
	case *plan.LeftJoin, *plan.Minus, *plan.Mark, *plan.Filter:
		inputs = plan.Inputs(n)[:1]
	}
	var kept []sparql.Expr
	passed, all := make([][]plan.Condition, len(inputs)), plan.VarsOf(n)
	if len(inputs) == 1 {
		passed[0] = conds[:0]
	}
	for _, cond := range conds {
		at := slices.IndexFunc(inputs, func(input plan.Node) bool {
			own := plan.VarsOf(input)
			return !slices.ContainsFunc(cond.Vars, func(v sparql.Var) bool { return !own.Certain(v) && all.Has(v) })
		})
		if at < 0 {
			kept = append(kept, cond.Expr)
		} else {
			passed[at] = append(passed[at], cond)
		}
	}
	for i, input := range inputs {
		inputs[i] = filterWithin(input, passed[i])
	}
	if len(run) == 0 {
		return plan.NewFilter(plan.WithInputs(n, append(inputs, plan.Inputs(n)[len(inputs):]...)...), kept...)
	}
	n = inputs[0]
	for _, extend := range slices.Backward(run) {
		n = plan.WithInputs(extend, n)
	}
	return plan.NewFilter(n, kept...)
}
