package cost

import (
	"cmp"
	"math"
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// maxStarts is the number of first inputs that are each tried in full.
const maxStarts = 6

// Scope says what is known at the place where a join runs.
type Scope struct {
	// Bound, unless nil, reports whether a variable already has its term.
	Bound func(sparql.Var) bool
	// Filters are conditions that the join's solutions must pass.
	Filters []plan.Condition
}

// Order is an order of a join's inputs.
type Order struct {
	Steps []Step
	// Rows is the number of solutions of one run, and cost is the work of finding them.
	Rows, cost float64
	// distinct counts the terms of the variables bound so far.
	distinct map[sparql.Var]float64
}

// Step is one input of a join.
type Step struct {
	Node plan.Node
	// Rows is the number of solutions of the join up to and including this input.
	Rows float64
}

// candidate is an input of a join. Its estimate allows for the filters of the scope.
type candidate struct {
	node plan.Node
	*Estimate
	// vars are always bound, and loose ones may be.
	vars, loose []sparql.Var
}

// Order chooses the order of a join. It extends each of the most promising first inputs greedily, and returns the
// cheapest result.
func (m *Model) Order(inputs []plan.Node, s Scope) *Order {
	candidates := make([]candidate, len(inputs))
	for i, input := range inputs {
		candidates[i] = m.candidate(input, s)
	}
	begin := func() *Order {
		o := &Order{Rows: 1, distinct: map[sparql.Var]float64{}}
		for _, c := range candidates {
			for _, v := range c.vars {
				if s.Bound != nil && s.Bound(v) {
					o.distinct[v] = 1
				}
			}
		}
		return o
	}
	empty := begin()
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(empty.score(a), empty.score(b)) })
	var best *Order
	for first := 0; first < min(len(candidates), maxStarts) && (best == nil || !m.Stopped()); first++ {
		o, rest := begin(), slices.Clone(candidates)
		for next := first; len(rest) > 0; next = o.cheapest(rest) {
			o.add(rest[next])
			rest = slices.Delete(rest, next, next+1)
		}
		if best == nil || o.cost < best.cost {
			best = o
		}
	}
	return best
}

func (m *Model) candidate(n plan.Node, s Scope) candidate {
	c := candidate{node: n, Estimate: m.Estimate(n)}
	for _, v := range plan.VarsOf(n).List {
		if _, ok := c.distinct[v]; ok {
			c.vars = append(c.vars, v)
		} else {
			c.loose = append(c.loose, v)
		}
	}
	for _, f := range s.Filters {
		if len(f.Vars) != 1 || c.distinct[f.Vars[0]] == 0 {
			continue
		}
		v, filtered := f.Vars[0], *c.Estimate
		if terms := listedTerms(f.Expr); terms > 0 {
			filtered.Rows *= min(1, terms/c.distinct[v])
			filtered.work = min(c.work, terms*c.probe[v])
		} else {
			filtered.Rows *= filterShare
		}
		c.Estimate = &filtered
	}
	return c
}

// listedTerms returns the number of terms that a condition such as = or IN allows its variable, or 0 for other
// conditions.
func listedTerms(cond sparql.Expr) float64 {
	call, ok := cond.(*sparql.Call)
	if !ok || call.Op != sparql.OpEqual && call.Op != sparql.OpIn {
		return 0
	}
	if slices.ContainsFunc(call.Args, func(e sparql.Expr) bool { _, nested := e.(*sparql.Call); return nested }) {
		return 0
	}
	return float64(len(call.Args) - 1)
}

// Growth returns the factor by which an order's rows would multiply if n were joined next.
func (m *Model) Growth(o *Order, n plan.Node) float64 {
	rows, _ := o.weigh(m.candidate(n, Scope{}))
	return rows / o.Rows
}

// weigh returns the number of solutions after c is joined next, and the cost of that join.
func (o *Order) weigh(c candidate) (rows, cost float64) {
	rows = o.Rows * c.Rows
	probe := c.work
	for _, v := range c.vars {
		if bound, ok := o.distinct[v]; ok {
			rows /= max(1, min(bound, o.Rows), c.distinct[v])
			probe = min(probe, c.probe[v])
		}
	}
	// Estimates that multiply many guesses come out far too small.
	rows = min(max(rows, 0.5), 1e30)
	return rows, min(o.Rows*probe, c.work+c.Rows*storeCost+o.Rows*seekCost) + rows
}

func (o *Order) score(c candidate) float64 {
	rows, cost := o.weigh(c)
	return cost + rows*seekCost*2
}

func (o *Order) cheapest(candidates []candidate) int {
	best, lowest := 0, math.Inf(1)
	for i, c := range candidates {
		if score := o.score(c); score < lowest {
			best, lowest = i, score
		}
	}
	return best
}

func (o *Order) add(c candidate) {
	rows, cost := o.weigh(c)
	o.Rows, o.cost = rows, o.cost+cost
	o.Steps = append(o.Steps, Step{Node: c.node, Rows: rows})
	for _, v := range c.vars {
		if bound, ok := o.distinct[v]; !ok || c.distinct[v] < bound {
			o.distinct[v] = c.distinct[v]
		}
	}
	// A later input can be probed by these too, though not the other way round.
	for _, v := range c.loose {
		if _, ok := o.distinct[v]; !ok {
			o.distinct[v] = rows
		}
	}
}
