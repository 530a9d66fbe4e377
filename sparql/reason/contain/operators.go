package contain

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
)

// ownVars returns the variables that an operator uses, apart from those of its inputs.
func ownVars(pattern sparql.Pattern) []sparql.Var {
	var vars []sparql.Var
	switch p := pattern.(type) {
	case *sparql.Project:
		return p.Vars
	case *sparql.Group:
		vars = sparql.InScope(p)
		if slices.ContainsFunc(p.Aggregates, func(a sparql.Aggregate) bool { return a.Distinct && a.Expr == nil }) {
			vars = append(vars, sparql.InScope(p.Input)...) // COUNT(DISTINCT *) compares whole solutions
		}
	case *sparql.Distinct:
		if _, projected := p.Input.(*sparql.Project); !projected {
			vars = sparql.InScope(p)
		}
	case *sparql.Graph:
		vars = append(vars, p.Name.Var)
	case *sparql.Extend:
		vars = append(vars, p.Var)
	}
	for _, e := range sparql.Exprs(pattern) {
		vars = append(vars, sparql.ExprVars(e)...)
	}
	return vars
}

// isVolatile reports whether the expressions of an operator may tell repeated solutions apart.
func isVolatile(operator sparql.Pattern) (volatile bool) {
	for _, e := range sparql.Exprs(operator) {
		sparql.WalkExpr(e, func(e sparql.Expr) bool {
			switch e := e.(type) {
			case *sparql.Call:
				volatile = volatile || e.Op.Volatile()
			case *sparql.Exists:
				volatile = volatile || holdsVolatile(e.Pattern)
			}
			return !volatile
		})
	}
	return volatile
}

func holdsVolatile(pattern sparql.Pattern) bool {
	return isVolatile(pattern) || slices.ContainsFunc(sparql.Inputs(pattern), holdsVolatile)
}

// withInputs returns a copy of an operator with other inputs.
func withInputs(pattern sparql.Pattern, inputs []sparql.Pattern) sparql.Pattern {
	switch p := pattern.(type) {
	case *sparql.Join:
		return &sparql.Join{Inputs: inputs}
	case *sparql.LeftJoin:
		return &sparql.LeftJoin{Left: inputs[0], Right: inputs[1], Cond: p.Cond}
	case *sparql.Minus:
		return &sparql.Minus{Left: inputs[0], Right: inputs[1]}
	case *sparql.Filter:
		return &sparql.Filter{Input: inputs[0], Cond: p.Cond}
	case *sparql.Graph:
		return &sparql.Graph{Name: p.Name, Input: inputs[0]}
	case *sparql.Extend:
		return &sparql.Extend{Input: inputs[0], Var: p.Var, Expr: p.Expr}
	case *sparql.Group:
		return &sparql.Group{Input: inputs[0], Keys: p.Keys, Aggregates: p.Aggregates}
	case *sparql.OrderBy:
		return &sparql.OrderBy{Input: inputs[0], Keys: p.Keys}
	case *sparql.Project:
		return &sparql.Project{Input: inputs[0], Vars: p.Vars}
	case *sparql.Distinct:
		return &sparql.Distinct{Input: inputs[0]}
	case *sparql.Reduced:
		return &sparql.Reduced{Input: inputs[0]}
	case *sparql.Slice:
		return &sparql.Slice{Input: inputs[0], Offset: p.Offset, Limit: p.Limit}
	}
	return pattern
}
