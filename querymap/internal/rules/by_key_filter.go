package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/cost"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// filterByKey makes a Match of the join below a filter, if the filter has a key for it.
func (k keyer) filterByKey(n *plan.Filter) plan.Node {
	if !slices.ContainsFunc(n.Conds, isEquality) {
		return n
	}
	if join, ok := n.Input.(*plan.Join); ok {
		if match := k.splitJoin(join, n.Conds); match != nil {
			return match
		}
	} else if input := k.sink(n.Input, n.Conds); input != nil {
		return plan.WithInput(n, input)
	}
	return n
}

// sink takes copies of conditions that the rows of n must pass down to a join, and
// returns n with a Match in its place, or nil.
func (k keyer) sink(n plan.Node, conds []sparql.Expr) plan.Node {
	var passed []sparql.Expr
	switch n := n.(type) {
	case *plan.Join:
		return k.splitJoin(n, conds)
	case *plan.Filter, *plan.Minus:
		passed = conds
	case *plan.LeftJoin:
		passed = slices.DeleteFunc(slices.Clone(conds), func(e sparql.Expr) bool { return !decides(n.Left, n.Right, e) })
	case *plan.Mark:
		passed = slices.DeleteFunc(slices.Clone(conds), func(e sparql.Expr) bool { return reads(e, n.Var) })
	case *plan.Extend:
		for _, cond := range conds {
			if !reads(cond, n.Var) {
				passed = append(passed, cond)
			} else if isEquality(cond) && !plan.Volatile(n.Expr) && isSmall(cond) {
				passed = append(passed, sparql.MapExpr(cond, func(e sparql.Expr) sparql.Expr {
					if e == sparql.Expr(n.Var) {
						return n.Expr
					}
					return e
				}))
			}
		}
	}
	if slices.ContainsFunc(passed, isEquality) {
		if input := k.sink(plan.Inputs(n)[0], passed); input != nil {
			return plan.WithInput(n, input)
		}
	}
	return nil
}

func reads(e sparql.Expr, v sparql.Var) bool { return slices.Contains(sparql.ExprVars(e), v) }

// isSmall keeps expressions that are put into each other from doubling without end.
// BOUND takes only a variable.
func isSmall(e sparql.Expr) bool {
	const maxNodes = 100
	nodes := 0
	sparql.WalkExpr(e, func(e sparql.Expr) bool {
		if call, ok := e.(*sparql.Call); ok && call.Op == sparql.OpBound {
			nodes = maxNodes
		}
		nodes++
		return nodes <= maxNodes
	})
	return nodes <= maxNodes
}

// splitJoin returns the Match for a filtered join, or nil.
func (k keyer) splitJoin(n *plan.Join, conds []sparql.Expr) plan.Node {
	const maxTries = 8
	tries := 0
	for _, cond := range conds {
		if !isEquality(cond) {
			continue
		}
		if tries++; tries > maxTries {
			break
		}
		if sides := k.sides(n.Inputs, cond.(*sparql.Call).Args); len(sides[0]) > 0 && len(sides[1]) > 0 {
			left, right := plan.NewJoin(sides[0]...), plan.NewJoin(sides[1]...)
			if k.Estimate(left).Rows < k.Estimate(right).Rows {
				left, right = right, left // the right side is kept in memory
			}
			if match := k.pair(plan.Match{Left: left, Right: right, Conds: conds}); match != nil {
				return match
			}
		}
	}
	return nil
}

// sides parts the inputs of a join into those around each of two expressions.
func (k keyer) sides(inputs []plan.Node, keys []sparql.Expr) (sides [2][]plan.Node) {
	var rest []plan.Node
	for _, input := range inputs {
		side := slices.IndexFunc(keys, func(key sparql.Expr) bool {
			return slices.ContainsFunc(sparql.ExprVars(key), plan.VarsOf(input).Has)
		})
		if side < 0 {
			rest = append(rest, input)
		} else {
			sides[side] = append(sides[side], input)
		}
	}
	return k.grow(sides, rest)
}

// grow gives each of the other inputs of a join to one of two sides.
func (k keyer) grow(sides [2][]plan.Node, rest []plan.Node) [2][]plan.Node {
	for len(rest) > 0 && len(sides[0]) > 0 && len(sides[1]) > 0 {
		// The next input is the one that adds least to a side, so that none makes a product that it need not.
		next, side, lowest := 0, 0, 0.0
		for j, members := range sides {
			order := k.Order(members, cost.Scope{})
			for i, input := range rest {
				if growth := k.Growth(order, input); i+j == 0 || growth < lowest {
					next, side, lowest = i, j, growth
				}
			}
		}
		sides[side], rest = append(sides[side], rest[next]), slices.Delete(rest, next, next+1)
	}
	return sides
}
