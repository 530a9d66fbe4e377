package plan

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// inlined writes an IRI into triples whose variable a FILTER, a BIND or VALUES allows no other term,
// and binds the variable after them. Any other pattern stays as it is.
func inlined(pattern sparql.Pattern) sparql.Pattern {
	rest, v, term := splitFixed(pattern)
	bgp, ok := rest.(*sparql.BGP)
	if !ok || term.Kind != rdf.IRI {
		return pattern
	}
	triples := slices.Clone(bgp.Triples)
	for i := range triples {
		if triples[i].Predicate.Var == v {
			return pattern // branches with different predicates are not alike
		}
		for _, node := range []*sparql.Node{&triples[i].Subject, &triples[i].Object} {
			if node.Var == v {
				*node = sparql.Node{Term: term}
			}
		}
	}
	if slices.Equal(triples, bgp.Triples) {
		return pattern
	}
	return &sparql.Extend{Input: &sparql.BGP{Triples: triples}, Var: v, Expr: sparql.Constant{Term: term}}
}

// splitFixed parts a pattern into what gives a variable one term, and the rest. That is nil if there is no such part.
func splitFixed(pattern sparql.Pattern) (rest sparql.Pattern, v sparql.Var, term rdf.Term) {
	switch p := pattern.(type) {
	case *sparql.Filter:
		call, ok := p.Cond.(*sparql.Call)
		for i := 0; ok && i < 2 && (call.Op == sparql.OpEqual || call.Op == sparql.OpSameTerm); i++ {
			v, isVar := call.Args[i].(sparql.Var)
			if constant, ok := call.Args[1-i].(sparql.Constant); ok && isVar {
				return p.Input, v, constant.Term
			}
		}
	case *sparql.Join:
		for i := 0; i < 2 && len(p.Inputs) == 2; i++ {
			if v, term := onlyBinding(p.Inputs[i]); v != "" {
				return p.Inputs[1-i], v, term
			}
		}
	}
	return nil, "", rdf.Term{}
}

// onlyBinding returns the variable of a pattern that is one BIND of a constant, or VALUES with one cell.
func onlyBinding(pattern sparql.Pattern) (sparql.Var, rdf.Term) {
	switch p := pattern.(type) {
	case *sparql.Values:
		if len(p.Vars) == 1 && len(p.Rows) == 1 {
			return p.Vars[0], p.Rows[0][0]
		}
	case *sparql.Extend:
		constant, isConstant := p.Expr.(sparql.Constant)
		if bgp, ok := p.Input.(*sparql.BGP); ok && len(bgp.Triples) == 0 && isConstant {
			return p.Var, constant.Term
		}
	}
	return "", rdf.Term{}
}
