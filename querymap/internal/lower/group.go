package lower

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlexpr"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// startGrouping groups a block whose values are columns. It returns the block of the groups, with the keys bound. If
// whole is set, there is one group even if there are no rows.
func (l assembler) startGrouping(rows *block, keys []sparql.Var, whole bool) (*block, *sqlexpr.Grouping) {
	g := &sqlexpr.Grouping{Coder: l.Coder, Select: rows.query(), Alias: l.Alias(), MayBeEmpty: whole, Order: rows.order}
	g.Select.Grouped = true
	groups := rows.successor(sql.From{Query: g.Select, Alias: g.Alias})
	for _, v := range keys {
		groups.vars[v] = g.Key(rows.value(v))
	}
	if len(g.Select.GroupBy) == 0 {
		// With an aggregate SQL makes one group, also of no rows.
		count := g.Add(&sql.Aggregate{Func: sql.Count}, sql.Integer)
		if !whole {
			groups.require(sql.Compare(sql.Greater, count, sql.Int(0)))
		}
	}
	groups.empty = groups.empty && !whole
	return groups, g
}

func (l *lowerer) group(n *plan.Group, s scope) *block {
	isKey := func(v sparql.Var) bool { return slices.Contains(n.Keys, v) }
	inner := s
	inner.hints, inner.filters = maps.Clone(s.hints), nil
	maps.DeleteFunc(inner.hints, func(v sparql.Var, _ *sqlterm.Value) bool { return !isKey(v) })
	b := l.prepare(l.lower(n.Input, l.correlate(n, inner)), plan.Exprs(n)...)
	for _, aggregate := range n.Aggregates {
		if aggregate.Expr != nil && !b.empty {
			b.vars[aggregate.Var] = l.Materialize(l.translator(b, s).Value(aggregate.Expr))
		}
	}
	rows, _ := l.wrap(b)
	groups, g := l.startGrouping(rows, n.Keys, len(n.Keys) == 0)
	for _, aggregate := range n.Aggregates {
		switch {
		case aggregate.Expr != nil:
			groups.vars[aggregate.Var] = g.Aggregate(aggregate, rows.value(aggregate.Var))
		case aggregate.Distinct:
			var values []*sqlterm.Value
			for _, v := range plan.VarsOf(n.Input).List {
				if !v.Hidden() {
					values = append(values, rows.value(v))
				}
			}
			groups.vars[aggregate.Var] = g.CountDistinctRows(values)
		default:
			groups.vars[aggregate.Var] = g.CountRows()
		}
	}
	return groups
}

func (l assembler) distinct(b *block, bySorting bool) *block {
	names := b.names()
	if b.empty {
		return b
	}
	ambiguous := func(v sparql.Var) bool { return !l.Distinguishes(b.vars[v]) }
	if !bySorting && len(b.order) == 0 && !slices.ContainsFunc(names, ambiguous) {
		outside, w := l.seal(b)
		if w.query.Distinct = len(w.query.Items) > 0; !w.query.Distinct {
			w.query.Limit = sql.Int(1)
		}
		return outside
	}
	order := b.order
	b.order = nil
	rows, w := l.wrap(b)
	groups, g := l.startGrouping(rows, names, false)
	if len(order) > 0 {
		// Each solution takes the place of its first occurrence.
		position := w.add(&sql.Aggregate{Func: sql.RowNumber, OrderBy: order}, sql.Integer)
		first := &sql.Aggregate{Func: sql.Min, Args: []sql.Expr{position}}
		groups.order = []sql.Order{{Expr: g.Add(first, sql.Integer)}}
	}
	return groups
}

func (l *lowerer) slice(n *plan.Slice, s scope) *block {
	b := l.lower(n.Input, s.isolated())
	outside, w := l.seal(b)
	w.query.OrderBy, w.query.Fenced = b.order, n.Limit < 0
	if n.Limit >= 0 {
		w.query.Limit = sql.Int(n.Limit)
	}
	if n.Offset > 0 {
		w.query.Offset = sql.Int(n.Offset)
	}
	return outside
}

// sortsDuplicates reports whether to find duplicates by sorting. That is quicker for many different rows, but gives
// none until it has read them all.
func (l *lowerer) sortsDuplicates(n *plan.Distinct, s scope) bool {
	return l.Dialect.SlowDistinct && !l.plain && l.readsAll && len(s.hints) == 0 && len(s.filters) == 0 &&
		l.costs.Estimate(n).WorthSorting()
}

func readsAll(n plan.Node) bool {
	return !plan.Contains(n, func(n plan.Node) bool {
		switch n := n.(type) {
		case *plan.Slice, *plan.Mark, *plan.Minus, *plan.Apply:
			return true
		case *plan.LeftJoin:
			return len(n.Tests) > 0
		}
		return false
	})
}

// skipScan finds the few distinct terms of a column by seeking from each to the next in its index. It returns nil if
// n is not suited to that.
func (l *lowerer) skipScan(n *plan.Distinct, s scope) *block {
	project, ok := n.Input.(*plan.Project)
	if !ok || l.plain || !l.Dialect.SkipScan || len(project.Vars) != 1 {
		return nil
	}
	v := project.Vars[0]
	scan, ok := project.Input.(*plan.Scan)
	isGiven := func(v sparql.Var) bool { return s.outer(v) != nil || s.hints[v] != nil }
	if !ok || len(scan.Reads) != 1 || !scan.Reads[0].CanSkip(v) ||
		slices.ContainsFunc(plan.VarsOf(scan).List, isGiven) {
		return nil
	}
	read := scan.Reads[0]
	m, graphs := read.MapOf(v), read.Where[len(read.Source.Where):]
	read.Where = read.Where[:len(read.Source.Where)]
	// next selects the lowest id above another, or NULL.
	next := func(after sql.Expr) *sql.Select {
		b := l.read(&read, scope{outer: noOuter})
		alias := b.from[0].Alias
		for _, restriction := range graphs {
			b.require(passes(sql.Apply(sql.Unindexed, sql.Column{Table: alias, Name: restriction.Column}), restriction))
		}
		id := sql.Column{Table: alias, Name: m.Column}
		if after != nil {
			b.require(sql.Compare(sql.Greater, id, after))
		}
		query := b.query()
		query.Items, query.Limit = []sql.Item{{Name: columnName(0), Type: sql.Integer, Expr: id}}, sql.Int(1)
		query.OrderBy = []sql.Order{{Expr: id, Type: sql.Integer}}
		lowest := ofType(&sql.Subquery{Query: query}, sql.Integer)
		return &sql.Select{Items: []sql.Item{{Name: columnName(0), Type: sql.Integer, Expr: lowest}}}
	}
	query := &sql.Recursive{Name: "r" + l.Alias(), Anchor: next(nil)}
	found := sql.Column{Table: l.Alias(), Name: columnName(0)}
	query.Step = next(found)
	query.Step.From = []sql.From{{Table: query.Name, Alias: found.Table}}
	query.Step.Where = []sql.Expr{sql.NotNull(found)}

	id := sql.Column{Table: l.Alias(), Name: columnName(0)}
	b := newBlock(sql.From{Query: query, Alias: id.Table})
	b.require(sql.NotNull(id))
	b.vars[v] = sqlterm.NewValue(false, sqlterm.Encoding{Profile: m.Profile, Expr: id})
	return b
}
