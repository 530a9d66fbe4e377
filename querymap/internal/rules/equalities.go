package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// gatherEqualities turns "e = a || e = b" into "e IN (a, b)", and "e != a && e != b" into
// NOT IN, which is how the standard defines those. The expression is then computed once,
// and looked up among the constants.
func gatherEqualities(n plan.Node) plan.Node {
	switch n := n.(type) {
	case *plan.Filter:
		if conds := gather(n.Conds, sparql.OpAnd); !slices.Equal(conds, n.Conds) {
			return plan.NewFilter(n.Input, conds...)
		}
	case *plan.LeftJoin:
		if conds := gather(n.Conds, sparql.OpAnd); !slices.Equal(conds, n.Conds) {
			return &plan.LeftJoin{Left: n.Left, Right: n.Right, Tests: n.Tests, Conds: conds}
		}
	case *plan.Extend:
		if e := gatherWithin(n.Expr); e != n.Expr {
			return &plan.Extend{Input: n.Input, Var: n.Var, Expr: e}
		}
	}
	return n
}

// gatherWithin returns e itself if nothing changes.
func gatherWithin(e sparql.Expr) sparql.Expr {
	call, ok := e.(*sparql.Call)
	if !ok {
		return e
	}
	args := gather(call.Args, call.Op)
	if slices.Equal(args, call.Args) {
		return e
	} else if len(args) == 1 && len(call.Args) > 1 {
		return args[0]
	}
	gathered := *call
	gathered.Args = args
	return &gathered
}

// gather returns the arguments of an operator, with one list for the comparisons of each expression.
func gather(args []sparql.Expr, op sparql.Op) []sparql.Expr {
	single, list := sparql.OpEqual, sparql.OpIn
	if op == sparql.OpAnd {
		single, list = sparql.OpNotEqual, sparql.OpNotIn
	}
	var gathered []sparql.Expr
	places, lists := map[string]int{}, map[string]*sparql.Call{}
	for _, arg := range args {
		if arg = gatherWithin(arg); len(args) == 1 || op != sparql.OpAnd && op != sparql.OpOr {
			gathered = append(gathered, arg)
			continue
		}
		own := comparedWithConstants(arg, single, list)
		if own == nil {
			gathered = append(gathered, arg)
			continue
		}
		tested := sparql.FormatExpr(own[0])
		if all := lists[tested]; all != nil {
			all.Args, gathered[places[tested]] = append(all.Args, own[1:]...), all
		} else {
			places[tested], lists[tested] = len(gathered), &sparql.Call{Op: list, Args: slices.Clone(own)}
			gathered = append(gathered, arg)
		}
	}
	return gathered
}

// comparedWithConstants returns an expression and the constants that e compares it with, or nil.
func comparedWithConstants(e sparql.Expr, single, list sparql.Op) []sparql.Expr {
	call, ok := e.(*sparql.Call)
	if !ok || call.Op != single && call.Op != list || plan.Volatile(e) {
		return nil
	}
	varies := func(e sparql.Expr) bool { return len(sparql.ExprVars(e)) > 0 }
	args := call.Args
	if call.Op == single && varies(args[1]) {
		args = []sparql.Expr{args[1], args[0]}
	}
	if slices.ContainsFunc(args[1:], varies) {
		return nil
	}
	return args
}
