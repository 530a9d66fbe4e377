package lower

import (
	"maps"
	"math"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// Costs, in units of reading one row in sequence.
const (
	seekCost    = 5  // finding a key in an index
	storeCost   = 6  // keeping a row in a temporary index
	lateralCost = 15 // starting a subquery
)

// Guesses, where there are no statistics.
const (
	filterShare = 0.4 // of the rows that pass a condition
	pathFanOut  = 20  // nodes that a path reaches from one
)

// estimate describes a node that runs with nothing bound.
type estimate struct {
	rows, work float64
	// distinct counts the terms of each variable that is always bound, and probe
	// is the work of finding the rows for one of them.
	distinct, probe map[sparql.Var]float64
}

func newEstimate(rows, work float64) *estimate {
	return &estimate{rows: rows, work: work, distinct: map[sparql.Var]float64{}, probe: map[sparql.Var]float64{}}
}

// scaled returns the estimate for a share of the rows.
func (e *estimate) scaled(share float64) *estimate {
	return &estimate{rows: e.rows * share, work: e.work, distinct: maps.Clone(e.distinct), probe: maps.Clone(e.probe)}
}

func (l *lowerer) estimate(n plan.Node) *estimate {
	e, ok := l.estimates[n]
	if !ok {
		e = l.findEstimate(n)
		vars := plan.VarsOf(n)
		for v, count := range e.distinct {
			if e.distinct[v] = max(1, min(count, e.rows)); !vars.Certain(v) {
				delete(e.distinct, v)
				delete(e.probe, v)
			}
		}
		l.estimates[n] = e
	}
	return e
}

func (l *lowerer) findEstimate(n plan.Node) *estimate {
	if plan.Overlong(n) {
		return newEstimate(1, 1)
	}
	switch n := n.(type) {
	case *plan.Scan:
		return sum(len(n.Reads), func(i int) *estimate { return l.estimateRead(&n.Reads[i]) })
	case *plan.Union:
		return sum(len(n.Inputs), func(i int) *estimate { return l.estimate(n.Inputs[i]) })
	case *plan.Values:
		e := newEstimate(float64(len(n.Rows)), float64(len(n.Rows)))
		for _, v := range n.Vars {
			e.distinct[v], e.probe[v] = e.rows, e.rows
		}
		return e
	case *plan.Join:
		return l.estimateJoin(n.Inputs)
	case *plan.Apply:
		return l.estimateJoin(plan.Inputs(n))
	case *plan.Extend:
		return l.estimateExtend(n)
	case *plan.Closure:
		return l.estimateClosure(n)
	case *plan.Service:
		return newEstimate(1, 1)
	}
	e := l.estimate(plan.Inputs(n)[0]).scaled(1)
	switch n := n.(type) {
	case *plan.Filter:
		e.rows *= math.Pow(filterShare, float64(min(len(n.Conds), 3)))
	case *plan.LeftJoin, *plan.Minus, *plan.Mark:
		e.work += e.rows * seekCost
	case *plan.Cover:
		e.rows, e.probe[n.Var] = e.distinct[n.Var], 1
	case *plan.Group:
		groups := 1.0
		for _, v := range n.Keys {
			groups *= max(e.distinct[v], math.Sqrt(e.rows))
		}
		e.rows, e.work = min(groups, max(1, e.rows)), e.work+e.rows*storeCost
	case *plan.Slice:
		if n.Limit >= 0 {
			e.rows = min(e.rows, float64(n.Limit))
		}
		for v := range e.probe {
			e.probe[v] = e.work
		}
	}
	return e
}

// estimateExtend copies its input's estimate once for a whole run of Extends.
func (l *lowerer) estimateExtend(n *plan.Extend) *estimate {
	var e *estimate
	if earlier, ok := n.Input.(*plan.Extend); ok {
		e = l.estimateExtend(earlier)
	} else {
		e = l.estimate(n.Input).scaled(1)
	}
	if original, ok := n.Expr.(sparql.Var); ok && e.distinct[original] > 0 {
		e.distinct[n.Var], e.probe[n.Var] = e.distinct[original], e.probe[original]
	}
	return e
}

// Rows returns the estimated number of solutions of each of the nodes.
func Rows(nodes []plan.Node, options Options) []float64 {
	l, _ := start(options)
	rows := make([]float64, len(nodes))
	for i, n := range nodes {
		rows[i] = l.estimate(n).rows
	}
	return rows
}

func sum(count int, part func(int) *estimate) *estimate {
	total := newEstimate(0, 0)
	for i := range count {
		e := part(i)
		total.rows += e.rows
		total.work += e.work
		for v, distinct := range e.distinct {
			// The parts tend to be about the same terms.
			total.distinct[v] = max(total.distinct[v], distinct)
			total.probe[v] += e.probe[v]
		}
	}
	return total
}

func (l *lowerer) estimateRead(read *plan.Read) *estimate {
	all := max(read.Rows, 1)
	e := newEstimate(all, all)
	for _, binding := range read.Bindings {
		if !binding.Node.IsVar() {
			share := l.shareOf(binding, all)
			if e.rows *= share; binding.Map.Indexed {
				e.work = min(e.work, seekCost+all*share)
			}
		}
	}
	for _, binding := range read.Bindings {
		if v := binding.Node.Var; v != "" && !binding.Optional {
			distinct := max(1, min(binding.Map.Distinct, all))
			if e.distinct[v], e.probe[v] = distinct, e.work; binding.Map.Indexed {
				e.probe[v] = min(e.work, seekCost+e.rows/min(distinct, max(1, e.rows)))
			}
		}
	}
	for _, columns := range read.Columns {
		e.rows *= float64(len(columns))
		for _, binding := range columns[0] {
			if v := binding.Node.Var; v == "" {
				e.rows *= l.shareOf(binding, all)
			} else if _, bound := e.distinct[v]; !bound {
				e.distinct[v], e.probe[v] = max(binding.Map.Distinct, float64(len(columns))), e.work
			}
		}
	}
	return e
}

// shareOf estimates the share of the rows that match a constant.
func (l *lowerer) shareOf(binding plan.Binding, rows float64) float64 {
	m := binding.Map
	rest := rows
	if m.Kind == source.Dictionary && len(m.Common) > 0 {
		if count, ok := m.Common[l.TypicalID(binding.Node.Term)]; ok {
			return min(1, count/rows)
		}
		for _, count := range m.Common {
			rest -= count
		}
	}
	return max(1, rest/max(1, m.Distinct-float64(len(m.Common)))) / rows
}

func (l *lowerer) estimateJoin(inputs []plan.Node) *estimate {
	best := l.order(inputs, scope{outer: noOuter})
	e := newEstimate(best.rows, best.cost)
	e.distinct = best.distinct
	for _, input := range inputs {
		for v, cost := range l.estimate(input).probe {
			cost += max(1, e.rows/max(1, e.distinct[v])) * seekCost * float64(len(inputs)-1)
			if earlier, ok := e.probe[v]; !ok || cost < earlier {
				e.probe[v] = cost
			}
		}
	}
	return e
}

func (l *lowerer) estimateClosure(n *plan.Closure) *estimate {
	step := l.estimate(n.Step)
	reach := min(pathFanOut, step.rows)
	walk := reach * (seekCost + max(step.probe[n.From], step.probe[n.To]))
	e := newEstimate(reach, walk)
	if n.Start.IsVar() && n.End.IsVar() {
		e = newEstimate(step.rows*pathFanOut, step.rows*walk)
	}
	for _, v := range plan.VarsOf(n).List {
		e.distinct[v], e.probe[v] = step.rows, walk
	}
	return e
}
