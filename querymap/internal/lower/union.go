package lower

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// union joins the rows of count branches into one block.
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
		if first.IsConstant() && !slices.ContainsFunc(branches, func(b *block) bool { return b.value(v).Term != first.Term }) {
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
