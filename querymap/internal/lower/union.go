package lower

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// union returns the UNION ALL of count branches.
func (l assembler) union(count int, branch func(i int) *block) *block {
	var branches []*block
	names := map[sparql.Var]bool{}
	for i := range count {
		if b := branch(i); !b.empty {
			b.order, branches = nil, append(branches, b)
			for v := range b.vars {
				names[v] = true
			}
		}
	}
	switch len(branches) {
	case 0:
		return emptyBlock()
	case 1:
		return branches[0]
	}
	query, alias := &sql.UnionAll{}, l.Alias()
	result := branches[0].successor(sql.From{Query: query, Alias: alias})
	for _, b := range branches {
		query.Branches = append(query.Branches, b.query())
		maps.DeleteFunc(result.pinned, func(v sparql.Var, hint *sqlterm.Value) bool { return b.pinned[v] != hint })
		maps.DeleteFunc(result.applied, func(cond sparql.Expr, _ bool) bool { return !b.applied[cond] })
	}
	var items []sql.Item
	for _, v := range slices.Sorted(maps.Keys(names)) {
		first := branches[0].value(v)
		differs := func(b *block) bool { return b.value(v).Term != first.Term }
		if first.IsConstant() && !slices.ContainsFunc(branches, differs) {
			result.vars[v] = first
			continue
		}
		var shared sqlterm.Columns
		for _, b := range branches {
			b.vars[v] = l.Materialize(b.value(v))
			shared.Add(b.vars[v])
		}
		start := len(items)
		result.vars[v] = shared.Value(declare(&items, &shared, alias))
		for i, b := range branches {
			fill(query.Branches[i], items[start:], shared.Fill(b.vars[v]))
		}
	}
	return result
}

// fill selects exprs under the names of items.
func fill(query *sql.Select, items []sql.Item, exprs []sql.Expr) {
	for i, item := range items {
		item.Expr = exprs[i]
		query.Items = append(query.Items, item)
	}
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
		column := make([]*sqlterm.Value, len(n.Rows))
		for j, row := range n.Rows {
			column[j] = sqlterm.Constant(row[i])
		}
		shared, held := l.Share(column...)
		for j, value := range held {
			for _, e := range shared.Fill(value) {
				rows.Cells[j] = append(rows.Cells[j], cellOf(e))
			}
		}
		l.bind(b, v, shared.Value(declare(&rows.Items, &shared, alias)), s)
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

// declare appends shared columns to items, and returns them as they are
// read from the table alias.
func declare(items *[]sql.Item, shared *sqlterm.Columns, alias string) []sql.Expr {
	var columns []sql.Expr
	for _, t := range shared.Types() {
		name := columnName(len(*items))
		*items = append(*items, sql.Item{Name: name, Type: t})
		columns = append(columns, sql.Column{Table: alias, Name: name})
	}
	return columns
}
