package lower

import (
	"maps"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// On a backend without lateral joins, a subquery in FROM cannot read the row
// that it is matched with. Where this file finds no way around that, the printer
// refuses the statement, and its outermost operator runs in Go.

func needsSubquery(n plan.Node) bool {
	switch n := n.(type) {
	case *plan.Scan:
		return len(n.Reads) > 1
	case *plan.Union, *plan.Distinct, *plan.Group, *plan.Closure:
		return true
	case *plan.LeftJoin:
		return !isOneTable(n.Right)
	}
	return false
}

// detached lowers a node without the outer values, and compares its solutions with them afterwards. It does so for
// each variable where that gives the same solutions.
func (l *lowerer) detached(n plan.Node, s scope) *block {
	postponed := map[sparql.Var]*sqlterm.Value{}
	for _, v := range plan.VarsOf(n).List {
		if outer := s.outer(v); outer != nil && !outer.IsConstant() && plan.OnlyRestricts(n, v) {
			postponed[v] = outer
		}
	}
	inner := s
	inner.filters, inner.hints = nil, maps.Clone(s.hints)
	maps.DeleteFunc(inner.hints, func(_ sparql.Var, hint *sqlterm.Value) bool { return !hint.IsFixed() })
	inner.outer = func(v sparql.Var) *sqlterm.Value {
		if postponed[v] != nil {
			return nil
		}
		return s.outer(v)
	}
	// A filter may be passed in only if it means the same without the outer values.
	for _, f := range s.filters {
		if len(f.Vars) == 1 && s.outer(f.Vars[0]) == nil {
			inner.filters = append(inner.filters, f)
		}
	}
	b := l.operator(n, inner)
	for _, v := range b.names() {
		if outer := postponed[v]; outer != nil {
			b.require(l.Compatible(outer, b.vars[v]))
		}
	}
	return b
}
