package lower

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

func (l *lowerer) scan(n *plan.Scan, s scope) *block {
	if len(n.Reads) == 1 {
		return l.read(&n.Reads[0], s)
	}
	s = l.correlate(n, s)
	vars := plan.VarsOf(n)
	return l.union(len(n.Reads), func(i int) *block {
		b := l.read(&n.Reads[i], s)
		// Within one read a variable has one form, so a filter is at its simplest.
		for _, f := range s.filters {
			if b.empty || slices.ContainsFunc(f.vars, func(v sparql.Var) bool { return !vars.Certain(v) }) {
				continue
			}
			var cond sql.Expr
			if l.Try(func() { cond = l.translator(b, s).Filter(f.expr) }) {
				b.require(cond)
				b.applied[f.expr] = true
			}
		}
		return b
	})
}

func (l *lowerer) read(read *plan.Read, s scope) *block {
	alias := l.Alias()
	b := newBlock(sql.From{Table: read.Table, Alias: alias})
	for _, restriction := range read.Where {
		values := make([]sql.Expr, len(restriction.Values))
		for i, value := range restriction.Values {
			values[i] = sql.Int(value)
		}
		var column sql.Expr = sql.Column{Table: alias, Name: restriction.Column}
		if !restriction.Negated {
			b.require(sql.In(column, values...))
			continue
		}
		if hasBetterIndex(read, restriction.Column, s) {
			column = sql.Apply(sql.Unindexed, column)
		}
		b.require(sql.Not(sql.In(column, values...)))
	}
	for _, binding := range read.Bindings {
		value := l.Read(binding.Map, alias)
		if binding.Optional {
			if binding.Map.Nullable {
				value = value.WithOptional(true)
			}
			if outer := s.outer(binding.Node.Var); outer != nil {
				value = l.Guard(l.Compatible(outer, value), value)
			}
			b.vars[binding.Node.Var] = value
			continue
		}
		if binding.Map.Nullable {
			b.require(sql.NotNull(sql.Column{Table: alias, Name: binding.Map.Column}))
		}
		l.match(b, binding.Node, value, s)
	}
	return b
}

// hasBetterIndex reports whether the rows can be found by another column.
func hasBetterIndex(read *plan.Read, column string, s scope) bool {
	return slices.ContainsFunc(read.Bindings, func(binding plan.Binding) bool {
		return binding.Map.Column != column && binding.Map.Indexed && s.known(binding.Node) != nil
	})
}

func (l *lowerer) values(n *plan.Values, s scope) *block {
	b := newBlock()
	if len(n.Rows) == 0 {
		return emptyBlock()
	}
	if len(n.Rows) == 1 {
		for i, v := range n.Vars {
			l.bind(b, v, sqlterm.Constant(n.Rows[0][i]), s)
		}
		return b
	}
	rows, alias := &sql.Rows{Cells: make([][]any, len(n.Rows))}, l.Alias()
	b = newBlock(sql.From{Query: rows, Alias: alias})
	for i, v := range n.Vars {
		var layout sqlterm.Layout
		held := make([]*sqlterm.Value, len(n.Rows))
		for j, row := range n.Rows {
			held[j] = l.Materialize(sqlterm.Constant(row[i]))
			layout.Add(held[j])
		}
		for j, value := range held {
			for _, e := range layout.Fill(value) {
				rows.Cells[j] = append(rows.Cells[j], cellOf(e))
			}
		}
		l.bind(b, v, layout.Value(declare(&rows.Items, &layout, alias)), s)
	}
	return b
}

func cellOf(constant sql.Expr) any {
	switch e := constant.(type) {
	case sql.Param:
		return e.Value
	case sql.Int:
		return int64(e)
	case sql.Str:
		return string(e)
	}
	return nil
}

// declare appends a layout's columns to items, and returns them as they are
// read from the table alias.
func declare(items *[]sql.Item, layout *sqlterm.Layout, alias string) []sql.Expr {
	var columns []sql.Expr
	for _, t := range layout.Types() {
		name := columnName(len(*items))
		*items = append(*items, sql.Item{Name: name, Type: t})
		columns = append(columns, sql.Column{Table: alias, Name: name})
	}
	return columns
}
