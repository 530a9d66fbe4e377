package rules

import (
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
