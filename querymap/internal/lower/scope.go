package lower

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/cost"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// scope is what lowering knows about the surroundings of a node.
type scope struct {
	// outer gives the values that an enclosing EXISTS imposes, or nil.
	outer func(sparql.Var) *sqlterm.Value
	// hints are bound values that the result will be joined with, and filters
	// are conditions that it will face. A node may use them to give fewer rows.
	hints   map[sparql.Var]*sqlterm.Value
	filters []plan.Condition
	// probes estimates how often the node runs if it is correlated with the hints.
	probes float64
}

func noOuter(sparql.Var) *sqlterm.Value { return nil }

// isolated returns the scope without its hints and filters, for a node that must give all its rows.
func (s scope) isolated() scope { return scope{outer: s.outer, probes: 1} }

// known returns the value that v must have in any row that is to reach the result, or nil.
func (s scope) known(v sparql.Var) *sqlterm.Value {
	if outer := s.outer(v); outer != nil && !outer.Optional {
		return outer
	}
	return s.hints[v]
}

func (s scope) withFilters(conds []sparql.Expr) scope {
	s.filters = plan.AppendConditions(slices.Clip(s.filters), conds)
	return s
}

// forCosts returns the scope as the cost model sees it.
func (s scope) forCosts() cost.Scope {
	return cost.Scope{Bound: func(v sparql.Var) bool { return s.known(v) != nil }, Filters: s.filters}
}
