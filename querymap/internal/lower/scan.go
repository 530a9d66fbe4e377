package lower

import (
	"slices"
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

func (l *lowerer) scan(n *plan.Scan, s scope) *block {
	vars := plan.VarsOf(n)
	var reads []*plan.Read
	constants := &plan.Values{Vars: vars.List}
	for i := range n.Reads {
		if read := &n.Reads[i]; read.Source.Table != "" {
			reads = append(reads, read)
		} else if row, ok := constantRow(read.Bindings, vars.List); ok {
			constants.Rows = append(constants.Rows, row)
		}
	}
	switch {
	case len(reads) == 0:
		return l.values(constants, s)
	case len(n.Reads) == 1:
		return l.read(reads[0], s)
	}
	s = l.correlate(n, s)
	filters := worthCopying(s.filters, len(reads))
	return l.union(len(reads)+1, func(i int) *block {
		if i == len(reads) {
			return l.values(constants, s)
		}
		b := l.read(reads[i], s)
		// Within one read a variable has one encoding, so a filter is at its simplest.
		for _, f := range filters {
			if b.empty || slices.ContainsFunc(f.Vars, func(v sparql.Var) bool { return !vars.Certain(v) }) {
				continue
			}
			var cond sql.Expr
			if l.Try(func() { cond = l.translator(b, s).Filter(f.Expr) }) {
				b.require(cond)
				b.applied[f.Expr] = true
			}
		}
		return b
	})
}

// worthCopying returns the filters that are to be repeated in each of so many reads. The others are tested once,
// after the union, so that the SQL does not grow with the product of filters and reads.
func worthCopying(filters []plan.Condition, reads int) []plan.Condition {
	const fewCalls, allCalls = 32, 5000
	var copied []plan.Condition
	room := max(fewCalls, allCalls/reads)
	for _, f := range filters {
		calls := 0
		sparql.WalkExpr(f.Expr, func(e sparql.Expr) bool {
			if _, ok := e.(*sparql.Call); ok {
				calls++
			}
			return true
		})
		if calls <= room {
			copied, room = append(copied, f), room-calls
		}
	}
	return copied
}

// constantRow returns the terms that constant term maps give to vars. It reports false if they give one variable two
// different terms.
func constantRow(bindings []plan.Binding, vars []sparql.Var) ([]rdf.Term, bool) {
	row := make([]rdf.Term, len(vars))
	for _, binding := range bindings {
		if i := slices.Index(vars, binding.Node.Var); i >= 0 {
			if !row[i].IsZero() && row[i] != binding.Map.Term {
				return nil, false
			}
			row[i] = binding.Map.Term
		}
	}
	return row, true
}

func (l *lowerer) read(read *plan.Read, s scope) *block {
	alias := l.Alias()
	b := newBlock(sql.From{Table: read.Source.Table, Relation: read.Source.Relation, Alias: alias})
	for _, restriction := range read.Where {
		b.require(restrict(read, restriction, alias, s))
	}
	for _, among := range read.Among {
		if b.require(sqlterm.Present(among.Map, alias)); len(among.Terms) > 0 {
			constants := make([]*sqlterm.Value, len(among.Terms))
			for i, term := range among.Terms {
				constants[i] = sqlterm.Constant(term)
			}
			b.require(l.Among(l.Read(among.Map, alias), constants))
		}
	}
	for _, binding := range read.Bindings {
		if binding.Optional {
			b.vars[binding.Node.Var] = l.optionalColumn(binding, alias, s)
			continue
		}
		b.require(sqlterm.Present(binding.Map, alias))
		if id, ok := l.frequentID(binding); ok {
			column := sql.Column{Table: alias, Name: binding.Map.Column}
			b.require(sql.Eq(column, sql.Param{Value: id, Type: sql.Integer, Frequent: true}))
		} else {
			l.match(b, binding.Node, l.Read(binding.Map, alias), s)
		}
	}
	for _, columns := range read.Columns {
		l.unpivot(b, columns, alias, s)
	}
	l.skipCopies(b, read)
	return b
}

// skipCopies leaves out the rows of a read whose solutions an earlier graph or read gives.
func (l *lowerer) skipCopies(b *block, read *plan.Read) {
	same := scope{outer: func(v sparql.Var) *sqlterm.Value { return b.vars[v] }, probes: 1}
	if read.FirstGraph && !b.empty {
		all := *read
		all.FirstGraph, all.Unless = false, nil
		copies := l.read(&all, same)
		graphOf := func(b *block) sql.Expr {
			return sql.Column{Table: b.from[0].Alias, Name: read.Source.Graph.Column}
		}
		copies.require(sql.Apply(sql.Less, sql.Apply(sql.Unindexed, graphOf(copies)), graphOf(b)))
		b.require(sql.Not(exists(copies)))
	}
	for i := 0; i < len(read.Unless) && !b.empty; i++ {
		b.require(sql.Not(exists(l.read(&read.Unless[i], same))))
	}
}

// frequentID returns the id of a constant that is among the most common of its column.
func (l *lowerer) frequentID(binding plan.Binding) (int64, bool) {
	m, term := binding.Map, binding.Node.Term
	if binding.Node.IsVar() || m.Kind != source.Dictionary || len(m.Common) == 0 || !l.Given(term).IsConstant() {
		return 0, false
	}
	id := l.IDOf(term)
	return id, m.Common[id] > 0
}

func restrict(read *plan.Read, restriction plan.Restriction, alias string, s scope) sql.Expr {
	var column sql.Expr = sql.Column{Table: alias, Name: restriction.Column}
	if restriction.Negated && hasBetterIndex(read, restriction.Column, s) {
		column = sql.Apply(sql.Unindexed, column)
	}
	return passes(column, restriction)
}

func passes(column sql.Expr, restriction plan.Restriction) sql.Expr {
	values := make([]sql.Expr, len(restriction.Values))
	for i, value := range restriction.Values {
		values[i] = sql.Int(value)
	}
	if restriction.Negated {
		return sql.Not(sql.In(column, values...))
	}
	return sql.In(column, values...)
}

// hasBetterIndex reports whether the rows can be found by another column.
func hasBetterIndex(read *plan.Read, column string, s scope) bool {
	return slices.ContainsFunc(read.Bindings, func(binding plan.Binding) bool {
		return binding.Map.Column != column && binding.Map.Indexed &&
			(!binding.Node.IsVar() || s.known(binding.Node.Var) != nil)
	})
}

func (l *lowerer) optionalColumn(binding plan.Binding, alias string, s scope) *sqlterm.Value {
	value := l.Read(binding.Map, alias)
	if present := sqlterm.Present(binding.Map, alias); len(binding.Map.Keys) > 1 {
		value = l.Guard(present, value) // one key may be NULL without the others
	} else if present != sql.True {
		value = value.WithOptional(true)
	}
	if outer := s.outer(binding.Node.Var); outer != nil {
		value = l.Guard(l.Compatible(outer, value), value)
	}
	return value
}

// columnVar holds the number of a column.
const columnVar sparql.Var = ".column"

// unpivot turns a row into one solution for each of its columns. It joins a small table that numbers the columns and
// has their constants, such as the predicate.
func (l *lowerer) unpivot(b *block, columns plan.Columns, alias string, s scope) {
	numbers := &plan.Values{Vars: []sparql.Var{columnVar}}
	var varying []sparql.Var
	for _, binding := range columns[0] {
		switch v := binding.Node.Var; {
		case v == "" || slices.Contains(numbers.Vars, v) || slices.Contains(varying, v):
		case isConstantIn(columns, v):
			numbers.Vars = append(numbers.Vars, v)
		default:
			varying = append(varying, v)
		}
	}
	var matches []*block
	for _, bindings := range columns {
		match := newBlock()
		for _, binding := range bindings {
			match.require(sqlterm.Present(binding.Map, alias))
			l.match(match, binding.Node, l.Read(binding.Map, alias), scope{outer: noOuter})
		}
		if !match.empty {
			row, _ := constantRow(bindings, numbers.Vars) // the match has compared them
			row[0] = rdf.NewLiteral(strconv.Itoa(len(matches)), rdf.XSDInteger)
			numbers.Rows, matches = append(numbers.Rows, row), append(matches, match)
		}
	}
	table := l.values(numbers, scope{outer: noOuter})
	if b.empty = b.empty || table.empty; b.empty {
		return
	}
	b.from, b.tables = append(b.from, table.from...), b.tables+table.tables
	chosen, conds := []sql.Expr{sql.True}, []sql.Expr(nil)
	if len(matches) > 1 {
		chosen = nil
		number := l.Exact(table.vars[columnVar], termcode.Exacts).Expr
		for i := range matches {
			chosen = append(chosen, sql.Eq(number, sql.Int(i)))
		}
	}
	for i, match := range matches {
		conds = append(conds, sql.Or(sql.Not(chosen[i]), sql.And(match.where...)))
	}
	b.require(sql.And(conds...))
	for _, v := range numbers.Vars[1:] {
		l.bind(b, v, table.vars[v], s)
	}
	for _, v := range varying {
		values := make([]*sqlterm.Value, len(matches))
		for i, match := range matches {
			values[i] = match.vars[v]
		}
		l.bind(b, v, l.Choose(chosen, values), s)
	}
}

func isConstantIn(columns plan.Columns, v sparql.Var) bool {
	return !slices.ContainsFunc(columns, func(bindings []plan.Binding) bool {
		return slices.ContainsFunc(bindings, func(binding plan.Binding) bool {
			return binding.Node.Var == v && binding.Map.Kind != source.Constant
		})
	})
}
