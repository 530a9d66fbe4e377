package lower

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// beside returns the scope for the right side n of an OPTIONAL or a MINUS. Its hints come only from left. Those from
// further out do not apply, because a right row that they rule out could still change the fate of a left row.
func (l *lowerer) beside(left *block, leftNode, n plan.Node, s scope) scope {
	rows := l.costs.Order([]plan.Node{leftNode}, s.forCosts()).Rows
	return scope{outer: s.outer, hints: hintsFor(n, left, nil), probes: s.probes * rows}
}

func (l *lowerer) leftJoin(n *plan.LeftJoin, s scope) *block {
	left := l.readyFor(n.Right, l.prepare(l.lower(n.Left, s), n.Conds...))
	if left.empty {
		return left
	}
	inner := l.beside(left, n.Left, n.Right, s)
	var right *block
	if isOneTable(n.Right) || l.splitVar(n.Right, left.value, inner) != "" {
		right = l.lowerBeside(left, n.Right, inner)
	} else {
		right = l.lower(n.Right, l.correlate(n.Right, inner))
	}
	if right.empty {
		return left
	}
	if len(right.from) != 1 || witness(right) == nil {
		right = l.withWitness(right)
	}
	right, conds := l.agree(left, right)

	matched := newBlock()
	maps.Copy(matched.vars, left.vars)
	for v, value := range right.vars {
		matched.vars[v] = l.either(left.value(v), value)
	}
	for _, test := range n.Tests {
		l.mark(matched, test, s, inner.probes)
	}
	for _, cond := range n.Conds {
		conds = append(conds, l.translator(matched, s).Filter(cond))
	}
	table := right.from[0]
	if table.Left, table.On = true, sql.And(append(right.where, conds...)...); sql.Never(table.On) {
		return left
	}
	if len(left.from) == 0 {
		left.from, left.tables = []sql.From{{Query: &sql.Select{}, Alias: l.Alias()}}, 1
	}
	left.from, left.order = append(left.from, table), nil
	left.tables, left.nesting = left.tables+right.tables, max(left.nesting, right.nesting+1)
	present := sql.NotNull(witness(right))
	delete(right.vars, witnessVar)
	for v, value := range right.vars {
		if earlier := left.value(v); earlier.Optional {
			left.vars[v] = l.either(earlier, l.nullable(value, table.Alias, present))
		}
	}
	return left
}

func isOneTable(n plan.Node) bool {
	switch n := n.(type) {
	case *plan.Scan:
		return len(n.Reads) == 1 && len(n.Reads[0].Columns) == 0
	case *plan.Filter, *plan.Extend, *plan.Project, *plan.Mark:
		return isOneTable(plan.Inputs(n)[0])
	}
	return false
}

// witnessVar holds a witness that no variable of the query provides.
const witnessVar sparql.Var = ".witness"

// witness returns a column of a block's only table that is never NULL, or nil. After an outer join, such a column
// tells whether there was a match.
func witness(b *block) sql.Expr {
	for _, v := range b.names() {
		if value := b.vars[v]; !value.Optional && !value.IsConstant() && isColumn(value.Presence(), b.from[0].Alias) {
			return value.Presence()
		}
	}
	return nil
}

// withWitness makes a block into one table that has a witness.
func (l assembler) withWitness(b *block) *block {
	b, w := l.wrap(b)
	if witness(b) == nil {
		b.vars[witnessVar] = l.Materialize(sqlterm.FromCondition(sql.True, false)).Map(w.add)
	}
	// MySQL can forget that a constant turns NULL, once it has merged the subquery.
	w.query.Fenced = slices.ContainsFunc(w.query.Items, func(item sql.Item) bool { return !sql.ReadsRows(item.Expr) })
	return b
}

func isColumn(e sql.Expr, alias string) bool {
	if foreign, ok := e.(sql.Foreign); ok {
		e = foreign.Column // what it reads is NULL where that is
	}
	column, ok := e.(sql.Column)
	return ok && column.Table == alias
}

// nullable returns a value of the right side of a left join as it is seen after
// the join. Columns turn NULL by themselves; constants and expressions do not.
func (l assembler) nullable(v *sqlterm.Value, alias string, present sql.Expr) *sqlterm.Value {
	if v.IsConstant() || slices.ContainsFunc(v.Exprs(), func(e sql.Expr) bool { return !isColumn(e, alias) }) {
		return l.Guard(present, v)
	}
	return v.WithOptional(true)
}

func (l *lowerer) minus(n *plan.Minus, s scope) *block {
	left := l.readyFor(n.Right, l.lower(n.Left, s))
	if left.empty {
		return left
	}
	// With one shared variable, a row in which that is unbound is never cancelled.
	inner := l.beside(left, n.Left, n.Right, s)
	common := plan.VarsOf(n.Right).Where(func(v sparql.Var) bool {
		return !v.Hidden() && left.value(v) != sqlterm.Unbound
	})
	if len(common) == 1 && left.value(common[0]).Optional {
		inner.hints[common[0]] = left.value(common[0]).WithOptional(false)
	}
	right := l.lower(n.Right, inner)
	var shared []sql.Expr
	for _, v := range right.names() {
		a, b := left.value(v), right.value(v)
		if right.pinned[v] == nil {
			right.require(l.Compatible(a, b))
		}
		if v.Hidden() {
			continue
		}
		both := sql.And(a.Bound(), b.Bound())
		if outer := s.outer(v); outer != nil {
			both = sql.And(both, sql.Not(outer.Bound())) // else it stands for a constant
		}
		shared = append(shared, both)
	}
	right.require(sql.Or(shared...))
	left.require(sql.Not(exists(right)))
	return left
}

func exists(b *block) sql.Expr {
	if b.empty {
		return sql.False
	}
	return &sql.Subquery{Query: b.query(), Exists: true}
}

// mark binds a test's variable in b.
func (l *lowerer) mark(b *block, test plan.Test, s scope, probes float64) {
	if b.empty {
		return
	}
	inner := scope{outer: l.visible(b, s), probes: probes}
	var found *block
	if v := l.splitVar(test.Pattern, inner.outer, inner); v == "" {
		found = l.lower(test.Pattern, inner)
	} else {
		found = l.split(inner.outer(v), func(bound *sqlterm.Value) *block {
			return l.lower(test.Pattern, scope{probes: probes, outer: func(other sparql.Var) *sqlterm.Value {
				if other == v {
					return bound
				}
				return inner.outer(other)
			}})
		})
	}
	b.vars[test.Var] = sqlterm.FromCondition(exists(found), false)
}
