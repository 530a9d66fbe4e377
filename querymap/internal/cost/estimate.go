// Package cost estimates how many solutions a plan has and how much work a database needs to find them, and from
// that chooses the order of joins. Package querymap describes the stages and the vocabulary.
//
// The estimates start from the statistics of each source, and assume that conditions are independent. They decide
// only how fast a query is. No answer depends on them, so they may be wrong or out of date.
package cost

import (
	"maps"
	"math"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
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

// Model estimates plans, and remembers the estimate of each node.
type Model struct {
	// TypicalID returns the dictionary id by which to look a constant up in the statistics.
	TypicalID func(rdf.Term) int64
	// Stopped reports whether the plan is no longer wanted. The model then takes shortcuts.
	Stopped func() bool

	estimates map[plan.Node]*Estimate
}

// Estimate describes a node that runs with no variable bound.
type Estimate struct {
	// Rows is the number of solutions, and work is the cost of finding them all.
	Rows, work float64
	// distinct counts the terms of each variable that is always bound, and probe is the cost of finding the
	// solutions for one of those terms.
	distinct, probe map[sparql.Var]float64
}

// Distinct returns the number of different terms of v, or 0 if v may be unbound.
func (e *Estimate) Distinct(v sparql.Var) float64 { return e.distinct[v] }

// CanProbe reports whether it is cheaper to find the solutions for one term of v than to find them all.
func (e *Estimate) CanProbe(v sparql.Var) bool {
	probe, ok := e.probe[v]
	return ok && probe < e.work
}

// WorthProbing reports whether it is cheaper to run the node as a subquery so many times, each time with a term
// for v, than to run it once and keep its solutions.
func (e *Estimate) WorthProbing(v sparql.Var, times float64) bool {
	return e.CanProbe(v) && times*(e.probe[v]+lateralCost) <= e.work+e.Rows*storeCost
}

// WorthSorting reports whether a variable has so many different terms that an index of the rows seen so far would
// find duplicates more slowly than a sort.
func (e *Estimate) WorthSorting() bool {
	const manyDistinct = 50_000
	for _, count := range e.distinct {
		if count >= manyDistinct {
			return true
		}
	}
	return false
}

func newEstimate(rows, work float64) *Estimate {
	return &Estimate{Rows: rows, work: work, distinct: map[sparql.Var]float64{}, probe: map[sparql.Var]float64{}}
}

func (e *Estimate) clone() *Estimate {
	return &Estimate{Rows: e.Rows, work: e.work, distinct: maps.Clone(e.distinct), probe: maps.Clone(e.probe)}
}

// Estimate returns the estimate for a node.
func (m *Model) Estimate(n plan.Node) *Estimate {
	e, ok := m.estimates[n]
	if !ok {
		e = m.findEstimate(n)
		vars := plan.VarsOf(n)
		for v, count := range e.distinct {
			if e.distinct[v] = max(1, min(count, e.Rows)); !vars.Certain(v) {
				delete(e.distinct, v)
				delete(e.probe, v)
			}
		}
		if m.estimates == nil {
			m.estimates = map[plan.Node]*Estimate{}
		}
		m.estimates[n] = e
	}
	return e
}

func (m *Model) findEstimate(n plan.Node) *Estimate {
	if plan.Overlong(n) {
		return newEstimate(1, 1)
	}
	switch n := n.(type) {
	case *plan.Scan:
		return sum(len(n.Reads), func(i int) *Estimate { return m.estimateRead(&n.Reads[i]) })
	case *plan.Union:
		return sum(len(n.Inputs), func(i int) *Estimate { return m.Estimate(n.Inputs[i]) })
	case *plan.Values:
		e := newEstimate(float64(len(n.Rows)), float64(len(n.Rows)))
		for _, v := range n.Vars {
			e.distinct[v], e.probe[v] = e.Rows, e.Rows
		}
		return e
	case *plan.Join:
		return m.EstimateJoin(n.Inputs...)
	case *plan.Apply:
		return m.EstimateJoin(n.Left, n.Right)
	case *plan.Extend:
		return m.estimateExtend(n)
	case *plan.Closure:
		return m.estimateClosure(n)
	case *plan.Service:
		return newEstimate(1, 1)
	}
	e := m.Estimate(plan.Inputs(n)[0]).clone()
	switch n := n.(type) {
	case *plan.Filter:
		e.Rows *= math.Pow(filterShare, float64(min(len(n.Conds), 3)))
	case *plan.LeftJoin, *plan.Minus, *plan.Mark:
		e.work += e.Rows * seekCost
	case *plan.Cover:
		e.Rows, e.probe[n.Var] = e.distinct[n.Var], 1
	case *plan.Group:
		groups := 1.0
		for _, v := range n.Keys {
			groups *= max(e.distinct[v], math.Sqrt(e.Rows))
		}
		e.Rows, e.work = min(groups, max(1, e.Rows)), e.work+e.Rows*storeCost
	case *plan.Slice:
		if n.Limit >= 0 {
			e.Rows = min(e.Rows, float64(n.Limit))
		}
		for v := range e.probe {
			e.probe[v] = e.work
		}
	}
	return e
}

// estimateExtend copies its input's estimate once for a whole run of Extends.
func (m *Model) estimateExtend(n *plan.Extend) *Estimate {
	var e *Estimate
	if earlier, ok := n.Input.(*plan.Extend); ok {
		e = m.estimateExtend(earlier)
	} else {
		e = m.Estimate(n.Input).clone()
	}
	if original, ok := n.Expr.(sparql.Var); ok && e.distinct[original] > 0 {
		e.distinct[n.Var], e.probe[n.Var] = e.distinct[original], e.probe[original]
	}
	return e
}

// sum returns the estimate for a union of count parts.
func sum(count int, part func(int) *Estimate) *Estimate {
	total := newEstimate(0, 0)
	for i := range count {
		e := part(i)
		total.Rows += e.Rows
		total.work += e.work
		for v, distinct := range e.distinct {
			// The parts tend to be about the same terms.
			total.distinct[v] = max(total.distinct[v], distinct)
			total.probe[v] += e.probe[v]
		}
	}
	return total
}

func (m *Model) estimateRead(read *plan.Read) *Estimate {
	all := max(read.Rows, 1)
	e := newEstimate(all, all)
	for _, binding := range read.Bindings {
		if !binding.Node.IsVar() {
			share := m.shareOf(binding, all)
			if e.Rows *= share; binding.Map.Indexed {
				e.work = min(e.work, seekCost+all*share)
			}
		}
	}
	for _, binding := range read.Bindings {
		if v := binding.Node.Var; v != "" && !binding.Optional {
			distinct := max(1, min(binding.Map.Distinct, all))
			if e.distinct[v], e.probe[v] = distinct, e.work; binding.Map.Indexed {
				e.probe[v] = min(e.work, seekCost+e.Rows/min(distinct, max(1, e.Rows)))
			}
		}
	}
	for _, columns := range read.Columns {
		e.Rows *= float64(len(columns))
		for _, binding := range columns[0] {
			if v := binding.Node.Var; v == "" {
				e.Rows *= m.shareOf(binding, all)
			} else if _, bound := e.distinct[v]; !bound {
				e.distinct[v], e.probe[v] = max(binding.Map.Distinct, float64(len(columns))), e.work
			}
		}
	}
	return e
}

// shareOf estimates the share of the rows that match a constant.
func (m *Model) shareOf(binding plan.Binding, rows float64) float64 {
	var id int64
	if binding.Map.Kind == source.Dictionary && len(binding.Map.Common) > 0 {
		id = m.TypicalID(binding.Node.Term)
	}
	return binding.Map.Share(rows, id)
}

// EstimateJoin returns the estimate for a join of the inputs, in the best order.
func (m *Model) EstimateJoin(inputs ...plan.Node) *Estimate {
	best := m.Order(inputs, Scope{})
	e := newEstimate(best.Rows, best.cost)
	e.distinct = best.distinct
	for _, input := range inputs {
		for v, cost := range m.Estimate(input).probe {
			cost += max(1, e.Rows/max(1, e.distinct[v])) * seekCost * float64(len(inputs)-1)
			if earlier, ok := e.probe[v]; !ok || cost < earlier {
				e.probe[v] = cost
			}
		}
	}
	return e
}

func (m *Model) estimateClosure(n *plan.Closure) *Estimate {
	step := m.Estimate(n.Step)
	reach := min(pathFanOut, step.Rows)
	walk := reach * (seekCost + max(step.probe[n.From], step.probe[n.To]))
	e := newEstimate(reach, walk)
	if n.Start.IsVar() && n.End.IsVar() {
		e = newEstimate(step.Rows*pathFanOut, step.Rows*walk)
	}
	for _, v := range plan.VarsOf(n).List {
		e.distinct[v], e.probe[v] = step.Rows, walk
	}
	return e
}
