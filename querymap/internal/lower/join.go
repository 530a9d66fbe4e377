package lower

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

func (l *lowerer) join(n *plan.Join, s scope) *block {
	b, probes := newBlock(), s.probes
	for _, step := range l.costs.Order(n.Inputs, s.forCosts()).Steps {
		inner := s
		inner.probes, probes = probes, s.probes*step.Rows
		if b = l.attach(b, step.Node, inner); b.empty {
			break
		}
	}
	return b
}

// attach joins a node to a block.
func (l *lowerer) attach(left *block, n plan.Node, s scope) *block {
	left = l.readyFor(n, left)
	s.hints = hintsFor(n, left, s.hints)
	return l.merge(left, l.lowerBeside(left, n, s))
}

// apply joins a node that sees the block's values as its outer ones.
func (l *lowerer) apply(n *plan.Apply, s scope) *block {
	left := l.readyFor(n.Right, l.lower(n.Left, s))
	if left.empty {
		return left
	}
	right := l.lower(n.Right, scope{outer: l.visible(left, s), probes: s.probes * l.costs.Estimate(n.Left).Rows})
	for v, value := range left.vars {
		if own, ok := right.vars[v]; ok && !own.Optional {
			right.pinned[v] = value // the right side has matched it already
		}
	}
	return l.merge(left, right)
}

// readyFor prepares b for a join with n. It fences b if b has as many tables as a join may have, or if a value that
// n is to be matched with is costly to repeat.
func (l assembler) readyFor(n plan.Node, b *block) *block {
	costly := slices.ContainsFunc(plan.VarsOf(n).List, func(v sparql.Var) bool { return b.value(v).CallsGo() })
	if costly || b.tables >= l.Dialect.MaxTables {
		return l.fence(b)
	}
	return b
}

// hintsFor returns the hints for n. For each of its variables, that is the value in left if it is always bound
// there, and otherwise the inherited hint.
func hintsFor(n plan.Node, left *block, inherited map[sparql.Var]*sqlterm.Value) map[sparql.Var]*sqlterm.Value {
	hints := map[sparql.Var]*sqlterm.Value{}
	for _, v := range plan.VarsOf(n).List {
		if value := left.value(v); !value.Optional {
			hints[v] = value
		} else if hint := inherited[v]; hint != nil {
			hints[v] = hint
		}
	}
	return hints
}

// merge is the inner join of two blocks.
func (l assembler) merge(left, right *block) *block {
	if left.empty || right.empty {
		return emptyBlock()
	}
	right, conds := l.agree(left, right)
	conds = append(right.where, conds...)
	if len(left.from) > 0 && len(right.from) == 1 {
		right.from[0].On = sql.And(conds...)
		left.empty = sql.Never(right.from[0].On)
	} else {
		left.require(sql.And(conds...))
	}
	left.from, left.order = append(left.from, right.from...), nil
	left.computed = max(left.computed, right.computed)
	left.tables, left.nesting = left.tables+right.tables, max(left.nesting, right.nesting)
	for v, value := range right.vars {
		earlier := left.value(v)
		if hint := right.pinned[v]; hint != nil && hint != earlier {
			left.pinned[v] = hint
		}
		left.vars[v] = l.either(earlier, value)
	}
	maps.Copy(left.applied, right.applied)
	return left
}

// agree returns the conditions under which rows of two blocks are compatible. It also returns the right block, which
// it may have had to wrap.
func (l assembler) agree(left, right *block) (*block, []sql.Expr) {
	// MySQL's time to prepare a statement doubles with each nested outer join.
	const maxNesting = 8
	if left.tables+right.tables > l.Dialect.MaxTables || right.nesting >= maxNesting {
		right = l.fence(right)
	}
	var open []sparql.Var
	for _, v := range right.names() {
		if value, shared := left.vars[v]; shared && right.pinned[v] != value {
			open = append(open, v)
		}
	}
	var conds []sql.Expr
	for i, v := range open {
		a, b := left.vars[v], right.vars[v]
		if a.Optional || b.Optional || len(right.from) == 0 || !b.NeedsKey(a) {
			continue
		}
		// A database can index or hash a computed key only if it is a column.
		var leftKey, rightKey sql.Expr
		if !l.Try(func() { leftKey, rightKey = l.JoinKeys(a, b) }) {
			continue
		}
		var w *wrapper
		right, w = l.seal(right)
		w.query.Fenced = true
		conds, open[i] = append(conds, sql.Eq(w.add(rightKey, sql.Text), leftKey)), ""
		break
	}
	for _, v := range open {
		if v != "" {
			conds = append(conds, l.Compatible(left.vars[v], right.vars[v]))
		}
	}
	return right, conds
}

// correlate decides, for a node that needs a subquery, whether that should run once for each row that the hints come
// from, or once in all.
func (l *lowerer) correlate(n plan.Node, s scope) scope {
	constants := map[sparql.Var]*sqlterm.Value{}
	for v, hint := range s.hints {
		if hint.IsFixed() {
			constants[v] = hint
		} else if l.Dialect.Lateral && l.costs.Estimate(n).WorthProbing(v, s.probes) {
			return s
		}
	}
	if len(constants) < len(s.hints) {
		s.hints, s.probes = constants, 1
	}
	return s
}

// maxSplits bounds the nesting of splits, each of which doubles some SQL.
const maxSplits = 2

// splitVar finds a variable by which n could use an index, but which may be unbound. It returns "" if there is none,
// or if a variable that is always bound serves as well.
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
