package plan

import (
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/sparql"
)

// Exprs returns the expressions in n, without those of its inputs.
func Exprs(n Node) []sparql.Expr {
	var exprs []sparql.Expr
	switch n := n.(type) {
	case *LeftJoin:
		return n.Conds
	case *Filter:
		return n.Conds
	case *Match:
		return append([]sparql.Expr{n.Equal}, n.Conds...)
	case *Extend:
		exprs = append(exprs, n.Expr)
	case *Group:
		for _, aggregate := range n.Aggregates {
			if aggregate.Expr != nil {
				exprs = append(exprs, aggregate.Expr)
			}
		}
	case *Order:
		for _, key := range n.Keys {
			exprs = append(exprs, key.Expr)
		}
	}
	return exprs
}

// Volatile reports whether e may have a new value each time it is evaluated.
// In a plan only an Extend, or a LeftJoin's condition, holds such an expression.
func Volatile(e sparql.Expr) bool {
	found := false
	sparql.WalkExpr(e, func(e sparql.Expr) bool {
		if call, ok := e.(*sparql.Call); ok {
			found = found || call.Op.Volatile()
		}
		return !found
	})
	return found
}

// ClassTests maps SPARQL's type tests, such as isIRI, to the classes for which they are true.
var ClassTests = map[sparql.Op]termcode.Classes{
	sparql.OpIsIRI:     termcode.IRI.Set(),
	sparql.OpIsBlank:   termcode.Blank.Set(),
	sparql.OpIsLiteral: termcode.Literals,
	sparql.OpIsNumeric: termcode.Numbers,
}

// Condition is a condition of a filter, with its variables.
type Condition struct {
	Expr sparql.Expr
	Vars []sparql.Var
}

// AppendConditions appends a Condition for each of the expressions.
func AppendConditions(conds []Condition, exprs []sparql.Expr) []Condition {
	for _, e := range exprs {
		conds = append(conds, Condition{e, sparql.ExprVars(e)})
	}
	return conds
}

func conjuncts(cond sparql.Expr) []sparql.Expr {
	call, ok := cond.(*sparql.Call)
	if cond == nil {
		return nil
	} else if !ok || call.Op != sparql.OpAnd {
		return []sparql.Expr{cond}
	}
	var all []sparql.Expr
	for _, arg := range call.Args {
		all = append(all, conjuncts(arg)...)
	}
	return all
}

func call(op sparql.Op, args ...sparql.Expr) sparql.Expr { return &sparql.Call{Op: op, Args: args} }
