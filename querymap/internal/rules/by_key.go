package rules

import (
	"cmp"
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/cost"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

const (
	// manyPairs is the most pairs that are always left to the database to compare.
	manyPairs = 20_000
	// pairsPerRow is how many comparisons there cost as much as sending a row to Go.
	pairsPerRow = 4
)

// joinByKey finds equalities between two large parts of a plan for which the database would compare every pair
// of rows. It replaces each by a plan.Match, which is a hash join in Go.
func joinByKey(n plan.Node, database Database) plan.Node {
	// A SERVICE may need the rows of the other side, to know its endpoint.
	needsRows := plan.Contains(n, func(n plan.Node) bool {
		service, ok := n.(*plan.Service)
		return ok && service.Endpoint.IsVar()
	})
	if needsRows {
		return n
	}
	if matched := (keyer{Database: database}).joinByKey(n); matched != n {
		return dropUnused(matched)
	}
	return n
}

// keyer looks for joins that should become Matches. It knows its place in the plan, so that it can allow for the
// operators above.
type keyer struct {
	Database
	at *place
}

func (k keyer) joinByKey(n plan.Node) plan.Node {
	inputs := slices.Clone(plan.Inputs(n))
	standalone := len(inputs) // the others see the values of a row, and may be small with them
	switch n.(type) {
	case *plan.Mark, *plan.Apply:
		standalone = 1
	case *plan.LeftJoin:
		standalone = 2
	}
	for i := range standalone {
		inputs[i] = keyer{k.Database, &place{n, i, k.at}}.joinByKey(inputs[i])
	}
	if n = plan.WithInputs(n, inputs...); plan.Overlong(n) || k.Stopped() {
		return n
	}
	var match *plan.Match
	switch n := n.(type) {
	case *plan.Filter:
		return k.filterByKey(n)
	case *plan.Join:
		match = k.looseJoin(n)
	case *plan.LeftJoin:
		if optional := (plan.Match{Left: n.Left, Right: n.Right, Conds: n.Conds, Optional: true}); len(n.Tests) == 0 {
			match = cmp.Or(k.pair(optional), k.loosePair(optional))
		}
	case *plan.Minus:
		return k.minusByKey(n)
	case *plan.Mark:
		filter, ok := n.Pattern.(*plan.Filter)
		if ok && slices.ContainsFunc(filter.Conds, isEquality) && joinsAlike(filter.Input, n.Input) {
			match = k.pair(plan.Match{Left: n.Input, Right: filter.Input, Conds: filter.Conds, Var: n.Var})
		}
	}
	if match == nil {
		return n
	}
	return match
}

// joinsAlike reports whether substituting the solutions of outer into a pattern gives the same as joining with them.
func joinsAlike(pattern, outer plan.Node) bool {
	for v := range plan.Mentioned(pattern) {
		if plan.VarsOf(outer).Has(v) && !plan.OnlyRestricts(pattern, v) {
			return false
		}
	}
	return true
}

// isEquality reports whether a condition equates two expressions that both have variables.
func isEquality(cond sparql.Expr) bool {
	call, ok := cond.(*sparql.Call)
	return ok && (call.Op == sparql.OpEqual || call.Op == sparql.OpSameTerm) && !plan.Volatile(call) &&
		len(sparql.ExprVars(call.Args[0])) > 0 && len(sparql.ExprVars(call.Args[1])) > 0
}

// decides reports whether the solutions of side alone determine the value of e, whatever they are joined with from
// other.
func decides(side, other plan.Node, e sparql.Expr) bool {
	return !plan.Volatile(e) && !slices.ContainsFunc(sparql.ExprVars(e), func(v sparql.Var) bool {
		return plan.VarsOf(other).Has(v) && !plan.VarsOf(side).Certain(v)
	})
}

// pair chooses the key of a match among its conditions, and moves the others to the sides where it can. It returns
// nil if there is no key, or if the database would do the join faster.
func (k keyer) pair(m plan.Match) *plan.Match {
	var equalities []sparql.Expr
	for _, cond := range m.Conds {
		if !isEquality(cond) {
			continue
		}
		call := cond.(*sparql.Call)
		for _, args := range [][]sparql.Expr{call.Args, {call.Args[1], call.Args[0]}} {
			if decides(m.Left, m.Right, args[0]) && decides(m.Right, m.Left, args[1]) &&
				!decides(m.Left, m.Right, cond) {
				if equalities = append(equalities, cond); m.Equal == nil {
					m.Equal = &sparql.Call{Op: call.Op, Args: args}
				}
			}
		}
	}
	if m.Equal == nil {
		return nil
	}
	var ofLeft, ofRight, ofPairs []sparql.Expr
	for _, cond := range m.Conds {
		switch {
		case cond == equalities[0]:
		case !m.Optional && m.Var == "" && decides(m.Left, m.Right, cond):
			ofLeft = append(ofLeft, cond)
		case decides(m.Right, m.Left, cond):
			ofRight = append(ofRight, cond)
		default:
			ofPairs = append(ofPairs, cond)
		}
	}
	if !k.keepsManyPairs(&m) || k.EquatesColumns(m.Left, m.Right, equalities) {
		return nil
	}
	m.Left, m.Right, m.Conds = k.filtered(m.Left, ofLeft), k.filtered(m.Right, ofRight), ofPairs
	return &m
}

// keepsManyPairs restricts the sides of a large match by the plan around it, and reports whether it is still large.
func (k keyer) keepsManyPairs(m *plan.Match) bool {
	if !k.hasManyPairs(*m) {
		return false
	}
	if m.Left = k.restricted(m.Left); !m.Optional && m.Var == "" {
		m.Right = k.restricted(m.Right)
	}
	return k.hasManyPairs(*m)
}

func (k keyer) hasManyPairs(m plan.Match) bool {
	rows := k.Estimate(m.Left).Rows + k.Estimate(m.Right).Rows
	return k.EstimateJoin(m.Left, m.Right).Rows > max(manyPairs, pairsPerRow*rows)
}

// loosePair is like pair, but for sides that share a variable which both may leave unbound, such as that of a BIND.
// No index serves such a join.
func (k keyer) loosePair(m plan.Match) *plan.Match {
	left, right := plan.VarsOf(m.Left), plan.VarsOf(m.Right)
	at := slices.IndexFunc(right.List, func(v sparql.Var) bool {
		return left.Has(v) && !left.Certain(v) && !right.Certain(v)
	})
	if at < 0 || !k.keepsManyPairs(&m) {
		return nil
	}
	m.Loose, m.Equal = true, &sparql.Call{Op: sparql.OpSameTerm, Args: []sparql.Expr{right.List[at], right.List[at]}}
	return &m
}

// minusByKey makes a Match of a MINUS whose only shared variable suits loosePair. A solution in which that variable
// is unbound is never removed.
func (k keyer) minusByKey(n *plan.Minus) plan.Node {
	const cancelled sparql.Var = ".cancelled"
	left := plan.VarsOf(n.Left)
	shared := plan.VarsOf(n.Right).Where(left.Has)
	if len(shared) != 1 || shared[0].Hidden() {
		return n
	}
	m := k.loosePair(plan.Match{Left: n.Left, Right: n.Right, Var: cancelled})
	if m == nil {
		return n
	}
	m.Loose = false
	kept := plan.NewFilter(m, &sparql.Call{Op: sparql.OpNot, Args: []sparql.Expr{cancelled}})
	return &plan.Project{Input: kept, Vars: left.List}
}

// looseJoin looks for a loosePair among the inputs of a join.
func (k keyer) looseJoin(n *plan.Join) *plan.Match {
	first := map[sparql.Var]int{}
	for i, input := range n.Inputs {
		for _, v := range plan.VarsOf(input).List {
			if earlier, shared := first[v]; !shared {
				first[v] = i
			} else if !plan.VarsOf(n).Certain(v) {
				rest := slices.Concat(n.Inputs[:earlier], n.Inputs[earlier+1:i], n.Inputs[i+1:])
				sides := k.grow([2][]plan.Node{{n.Inputs[earlier]}, {input}}, rest)
				return k.loosePair(plan.Match{Left: plan.NewJoin(sides[0]...), Right: plan.NewJoin(sides[1]...)})
			}
		}
	}
	return nil
}

func (k keyer) filtered(n plan.Node, conds []sparql.Expr) plan.Node {
	if len(conds) == 0 {
		return n
	}
	return keyer{Database: k.Database}.filterByKey(&plan.Filter{Input: n, Conds: conds})
}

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

// sink copies conditions, which the rows of n must pass, down to a join below n. It returns n with a Match in place
// of that join, or nil if there is none.
func (k keyer) sink(n plan.Node, conds []sparql.Expr) plan.Node {
	var passed []sparql.Expr
	switch n := n.(type) {
	case *plan.Join:
		return k.splitJoin(n, conds)
	case *plan.Filter, *plan.Minus:
		passed = conds
	case *plan.LeftJoin:
		undecided := func(e sparql.Expr) bool { return !decides(n.Left, n.Right, e) }
		passed = slices.DeleteFunc(slices.Clone(conds), undecided)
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

// isSmall reports whether a BIND's expression may be substituted into e. The limit keeps repeated substitution from
// doubling e without end. BOUND takes only a variable, so it rules substitution out.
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

// sides divides the inputs of a join into two groups, one for each of two key expressions.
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
