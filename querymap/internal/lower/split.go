package lower

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// maxSplits bounds the nesting of splits, each of which doubles some SQL.
const maxSplits = 2

// splitVar finds the variable by which n could be probed if only it were sure to
// be bound. It returns "" if there is none, or if a bound one serves.
func (l *lowerer) splitVar(n plan.Node, valueOf func(sparql.Var) *sqlterm.Value, s scope) sparql.Var {
	if l.plain || !l.Dialect.Lateral || l.splits >= maxSplits {
		return ""
	}
	e, found := l.costs.Estimate(n), sparql.Var("")
	for _, v := range plan.VarsOf(n).List {
		value := valueOf(v)
		switch {
		case !e.CanProbe(v):
		case s.known(v) != nil:
			return ""
		case found == "" && value != nil && value != sqlterm.Unbound:
			found = v
		}
	}
	return found
}

// split lowers a node twice: for the rows in which a value is bound, where an
// index can then be used, and for the others.
func (l *lowerer) split(value *sqlterm.Value, lower func(bound *sqlterm.Value) *block) *block {
	l.splits++
	defer func() { l.splits-- }()
	return l.union(2, func(i int) *block {
		cond, known := value.Bound(), value.WithOptional(false)
		if i == 1 {
			cond, known = sql.Not(cond), nil
		}
		b := lower(known)
		// As the first table, the condition is tested before any other is read.
		gate := sql.From{Query: &sql.Select{Where: []sql.Expr{cond}}, Alias: l.Alias()}
		b.from, b.tables = append([]sql.From{gate}, b.from...), b.tables+1
		return b
	})
}

// lowerBeside lowers a node whose rows will be matched with left's.
func (l *lowerer) lowerBeside(left *block, n plan.Node, s scope) *block {
	v := l.splitVar(n, left.value, s)
	if v == "" {
		return l.lower(n, s)
	}
	right := l.split(left.value(v), func(bound *sqlterm.Value) *block {
		b := newBlock()
		if bound != nil {
			b.vars[v] = bound
		}
		return l.attach(b, n, s)
	})
	right.pinned[v] = left.value(v)
	return right
}
