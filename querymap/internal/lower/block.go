package lower

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// block is a SELECT whose columns are not chosen yet. A function that receives a block may change it.
type block struct {
	from  []sql.From
	where []sql.Expr
	vars  map[sparql.Var]*sqlterm.Value
	// order is the order of the solutions, if they have one.
	order []sql.Order
	// tables counts the tables that the database may see as one join.
	tables int
	// nesting is the depth of the outer joins among them.
	nesting int
	// computed counts the fences around large values that the rows have passed.
	computed int
	// pinned has the hints that every row is known to match, and applied the
	// filters that every row is known to pass.
	pinned  map[sparql.Var]*sqlterm.Value
	applied map[sparql.Expr]bool
	// empty is set if there can be no row.
	empty bool
}

func newBlock(from ...sql.From) *block {
	return &block{
		from: from, tables: len(from),
		vars: map[sparql.Var]*sqlterm.Value{}, pinned: map[sparql.Var]*sqlterm.Value{}, applied: map[sparql.Expr]bool{},
	}
}

func emptyBlock() *block {
	b := newBlock()
	b.empty = true
	return b
}

func (b *block) require(cond sql.Expr) {
	if b.empty = b.empty || sql.Never(cond); cond != sql.True {
		b.where = append(b.where, cond)
	}
}

func (b *block) value(v sparql.Var) *sqlterm.Value {
	if value, ok := b.vars[v]; ok && !b.empty {
		return value
	}
	return sqlterm.Unbound
}

// names lists the variables in a fixed order, so that the SQL is always the same.
func (b *block) names() []sparql.Var { return slices.Sorted(maps.Keys(b.vars)) }

func (b *block) keep(wanted func(sparql.Var) bool) {
	for v := range b.vars {
		if !wanted(v) {
			delete(b.vars, v)
			delete(b.pinned, v)
		}
	}
}

// query returns the block's SELECT, with no columns and no order.
func (b *block) query() *sql.Select {
	if b.empty {
		b.from, b.where, b.order = nil, []sql.Expr{sql.False}, nil
		clear(b.vars)
	}
	return &sql.Select{From: b.from, Where: b.where}
}

// assembler combines and wraps blocks. It is the part of a lowerer that needs neither estimates nor recursion.
type assembler struct{ *sqlterm.Coder }

// bind gives a variable its value in a new block, and requires that value to agree with the scope's outer values and
// hints.
func (l assembler) bind(b *block, v sparql.Var, value *sqlterm.Value, s scope) {
	if earlier, ok := b.vars[v]; ok {
		b.require(l.Same(earlier, value))
		return
	}
	b.vars[v] = value
	if outer := s.outer(v); outer != nil {
		b.require(l.Compatible(outer, value))
	}
	// A value of several encodings has no index to probe, and is left to the join.
	if hint := s.hints[v]; hint != nil && !value.Optional && !value.NeedsKey(hint) {
		b.require(l.Same(hint, value))
		b.pinned[v] = hint
	}
}

// match binds a variable, or tests a constant.
func (l assembler) match(b *block, node sparql.Node, value *sqlterm.Value, s scope) {
	if node.IsVar() {
		l.bind(b, node.Var, value, s)
	} else {
		b.require(l.Same(l.Given(node.Term), value))
	}
}

// wrapper makes a block into a subquery.
type wrapper struct {
	query   *sql.Select
	alias   string
	columns map[sql.Expr]sql.Expr
}

// add selects an expression, and returns the column that the outside sees.
func (w *wrapper) add(e sql.Expr, t sql.Type) sql.Expr {
	if _, ok := w.columns[e]; !ok {
		name := columnName(len(w.query.Items))
		w.query.Items = append(w.query.Items, sql.Item{Name: name, Type: t, Expr: e})
		w.columns[e] = sql.Column{Table: w.alias, Name: name}
	}
	return w.columns[e]
}

// wrap returns a block that reads b as a subquery, and that subquery.
func (l assembler) wrap(b *block) (*block, *wrapper) {
	w := &wrapper{query: b.query(), alias: l.Alias(), columns: map[sql.Expr]sql.Expr{}}
	outside := b.successor(sql.From{Query: w.query, Alias: w.alias})
	outside.tables, outside.nesting = max(1, b.tables), b.nesting
	for _, v := range b.names() {
		outside.vars[v] = b.vars[v].Map(w.add)
	}
	for _, key := range b.order {
		key.Expr = w.add(key.Expr, key.Type)
		outside.order = append(outside.order, key)
	}
	return outside, w
}

// successor returns a block with no variables yet, which reads the rows of b from the given table.
func (b *block) successor(from sql.From) *block {
	next := newBlock(from)
	next.pinned, next.applied, next.empty, next.computed = b.pinned, b.applied, b.empty, b.computed
	return next
}

// seal is wrap for a subquery that the database will not merge into its parent.
func (l assembler) seal(b *block) (*block, *wrapper) {
	outside, w := l.wrap(b)
	outside.tables, outside.nesting = 1, 0
	return outside, w
}

// fence wraps b so that the database computes each of its values only once for each row.
func (l assembler) fence(b *block) *block {
	outside, w := l.seal(b)
	w.query.Fenced = true
	return outside
}

// Refused is also true once the statement is no longer wanted.
func (l assembler) Refused() bool { return l.Coder.Refused() || l.Stopped() }

// visible returns a function that gives a variable's value as expressions and EXISTS patterns see it in b. The
// function returns nil for an unknown variable.
func (l assembler) visible(b *block, s scope) func(sparql.Var) *sqlterm.Value {
	return func(v sparql.Var) *sqlterm.Value {
		own, outer := b.vars[v], s.outer(v)
		switch {
		case own == nil || own == sqlterm.Unbound:
			return outer
		case outer == nil || !own.Optional:
			return own
		}
		return l.either(own, outer)
	}
}

// either returns the value that two compatible ones have together.
func (l assembler) either(a, b *sqlterm.Value) *sqlterm.Value {
	switch {
	case !a.Optional && !b.Optional:
		return sqlterm.Common(a, b)
	case !a.Optional || b == sqlterm.Unbound:
		return a
	case !b.Optional || a == sqlterm.Unbound:
		return b
	}
	return l.Merge(true, a, b)
}
