package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// bindFilterConstants turns FILTER(?x = <iri>) into a join with that one value,
// from which a join order can start. It would be wrong for a literal, which can
// equal another term, and for a variable that may be unbound, which would join.
func bindFilterConstants(n plan.Node) plan.Node {
	filter, ok := n.(*plan.Filter)
	if !ok {
		return n
	}
	var inputs []plan.Node
	var kept []sparql.Expr
	for _, cond := range filter.Conds {
		if v, terms := allowedTerms(cond); len(terms) == 1 && plan.VarsOf(filter.Input).Certain(v) {
			inputs = append(inputs, &plan.Values{Vars: []sparql.Var{v}, Rows: [][]rdf.Term{terms}})
		} else {
			kept = append(kept, cond)
		}
	}
	if len(inputs) == 0 {
		return n
	}
	return plan.NewFilter(plan.NewJoin(append(inputs, filter.Input)...), kept...)
}

// allowedTerms recognises a condition that is true exactly where a variable is
// one of some terms.
func allowedTerms(cond sparql.Expr) (sparql.Var, []rdf.Term) {
	call, ok := cond.(*sparql.Call)
	if ok && call.Op == sparql.OpOr {
		return allowedByAny(call.Args)
	}
	if !ok || call.Op != sparql.OpEqual && call.Op != sparql.OpSameTerm && call.Op != sparql.OpIn {
		return "", nil
	}
	args := call.Args
	if _, first := args[0].(sparql.Var); !first && len(args) == 2 {
		args = []sparql.Expr{args[1], args[0]}
	}
	v, ok := args[0].(sparql.Var)
	var terms []rdf.Term
	for _, arg := range args[1:] {
		constant, isConstant := arg.(sparql.Constant)
		ok = ok && isConstant && (call.Op == sparql.OpSameTerm || constant.Term.Kind == rdf.IRI)
		terms = append(terms, constant.Term)
	}
	if !ok {
		return "", nil
	}
	return v, terms
}

func allowedByAny(conds []sparql.Expr) (sparql.Var, []rdf.Term) {
	first, all := allowedTerms(conds[0])
	for _, cond := range conds[1:] {
		v, terms := allowedTerms(cond)
		if v == "" || v != first {
			return "", nil
		}
		all = append(all, terms...)
	}
	return first, all
}

// filterEarly moves the filters above a very long chain of joins down to where their variables are bound. Such a
// chain runs as several statements, and lowering cannot pass a filter from one to another.
func filterEarly(n plan.Node) plan.Node {
	filter, ok := n.(*plan.Filter)
	if !ok || plan.SizeOf(filter.Input).Steps <= plan.MaxLinks {
		return n
	}
	return filterWithin(filter.Input, plan.AppendConditions(nil, filter.Conds))
}

// filterWithin returns n filtered by the conditions, each placed as deep as it can go. It overwrites conds.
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
	inputs := slices.Clone(plan.Carried(n))
	if len(run) > 0 {
		inputs[0] = below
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
