package lower

import (
	"cmp"
	"math"
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// maxStarts is the number of first inputs that are each tried in full.
const maxStarts = 6

// joinOrder is an order of a join's inputs, and its cost for one run.
type joinOrder struct {
	steps      []joinStep
	rows, cost float64
	// distinct counts the terms of the variables bound so far.
	distinct map[sparql.Var]float64
}

type joinStep struct {
	node plan.Node
	// rows are those of the join up to this input.
	rows float64
}

// candidate is an input, with what the scope's filters leave of it.
type candidate struct {
	node plan.Node
	*estimate
	// vars are always bound, and loose ones may be.
	vars, loose []sparql.Var
}

// order picks a join order greedily, from each of the most promising starts.
func (l *lowerer) order(inputs []plan.Node, s scope) *joinOrder {
	candidates := make([]candidate, len(inputs))
	for i, input := range inputs {
		candidates[i] = l.candidate(input, s)
	}
	begin := func() *joinOrder {
		o := &joinOrder{rows: 1, distinct: map[sparql.Var]float64{}}
		for _, c := range candidates {
			for _, v := range c.vars {
				if s.known(v) != nil {
					o.distinct[v] = 1
				}
			}
		}
		return o
	}
	empty := begin()
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(empty.score(a), empty.score(b)) })
	var best *joinOrder
	for first := 0; first < min(len(candidates), maxStarts) && (best == nil || !l.Refused()); first++ {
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

func (l *lowerer) candidate(n plan.Node, s scope) candidate {
	c := candidate{node: n, estimate: l.estimate(n)}
	for _, v := range plan.VarsOf(n).List {
		if _, ok := c.distinct[v]; ok {
			c.vars = append(c.vars, v)
		} else {
			c.loose = append(c.loose, v)
		}
	}
	for _, f := range s.filters {
		if len(f.vars) != 1 || c.distinct[f.vars[0]] == 0 {
			continue
		}
		v, filtered := f.vars[0], *c.estimate
		if terms := listedTerms(f.expr); terms > 0 {
			filtered.rows *= min(1, terms/c.distinct[v])
			filtered.work = min(c.work, terms*c.probe[v])
		} else {
			filtered.rows *= filterShare
		}
		c.estimate = &filtered
	}
	return c
}

// listedTerms counts the terms that a condition lets a variable equal, or is 0.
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

// rowsIn estimates the rows that a node gives each time it runs in a scope.
func (l *lowerer) rowsIn(n plan.Node, s scope) float64 {
	return l.order([]plan.Node{n}, s).rows
}

// weigh returns the rows after adding an input, and the cost of adding it.
func (o *joinOrder) weigh(c candidate) (rows, cost float64) {
	rows = o.rows * c.rows
	probe := c.work
	for _, v := range c.vars {
		if bound, ok := o.distinct[v]; ok {
			rows /= max(1, min(bound, o.rows), c.distinct[v])
			probe = min(probe, c.probe[v])
		}
	}
	// Estimates that multiply many guesses come out far too small.
	rows = min(max(rows, 0.5), 1e30)
	return rows, min(o.rows*probe, c.work+c.rows*storeCost+o.rows*seekCost) + rows
}

func (o *joinOrder) score(c candidate) float64 {
	rows, cost := o.weigh(c)
	return cost + rows*seekCost*2
}

func (o *joinOrder) cheapest(candidates []candidate) int {
	best, lowest := 0, math.Inf(1)
	for i, c := range candidates {
		if score := o.score(c); score < lowest {
			best, lowest = i, score
		}
	}
	return best
}

func (o *joinOrder) add(c candidate) {
	rows, cost := o.weigh(c)
	o.rows, o.cost = rows, o.cost+cost
	o.steps = append(o.steps, joinStep{node: c.node, rows: rows})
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
