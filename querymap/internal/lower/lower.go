// Package lower turns a plan into the tree of one SQL statement. Package querymap describes the stages and the
// vocabulary.
//
// Each plan node becomes a block, which is an unfinished SELECT: its tables, its conditions, and a
// sqlterm.Value for each variable. Joins and filters add to a block. A block is wrapped in a subquery only when
// an operator needs a SELECT of its own.
//
// The values that a join has bound so far are passed into its next input, as are the filters above it. This
// lets a union or an OPTIONAL look up a few rows in an index instead of being computed in full.
package lower

import (
	"slices"
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/cost"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// maxResultColumns is under every backend's limit.
const maxResultColumns = 1600

// maxUnionReads bounds a union. SQLite's time for one grows with the square of its reads.
const maxUnionReads = 10_000

// Options say how to lower a plan.
type Options struct {
	// Context is copied for each statement. Lowering gives up once its function Stopped returns true.
	sqlterm.Context
	// Costs orders the joins, and decides where to pass bound values into a subquery.
	Costs *cost.Model
	// Plain turns off the passing of bound values and filters into a node's inputs.
	Plain bool
	// Outer binds variables from outside the plan. Their terms are substituted as they are in an EXISTS.
	Outer map[sparql.Var]rdf.Term
}

// Statement is a SQL query, with the decoders that turn its rows into terms for the plan's variables.
type Statement struct {
	Query    *sql.Select
	Decoders []sqlterm.Decoder
	// Spreads, if not empty, expands each row into several solutions. The spreads use extra entries of
	// Decoders.
	Spreads []Spread
}

// lowerer makes a block of each node of one statement's plan.
type lowerer struct {
	assembler
	costs *cost.Model
	plain bool
	// splits counts the splits that are under way.
	splits int
	// readsAll is set if no part of the statement can stop at its first rows.
	readsAll bool
}

func start(options Options) (*lowerer, scope) {
	l := &lowerer{assembler: assembler{sqlterm.NewCoder(options.Context)}, costs: options.Costs, plain: options.Plain}
	return l, scope{probes: 1, outer: func(v sparql.Var) *sqlterm.Value {
		if term, ok := options.Outer[v]; ok {
			return sqlterm.Constant(term)
		}
		return nil
	}}
}

// Lower returns the statement for a plan, or false if SQL cannot be exact.
func Lower(n plan.Node, options Options) (Statement, bool) {
	if plan.Overlong(n) {
		return Statement{}, false
	}
	l, s := start(options)
	l.readsAll = readsAll(n)
	n, vars, spreads := spread(n, options.Outer)
	statement, ok := l.finish(l.lower(n, s), vars)
	statement.Spreads = spreads
	return statement, ok
}

// LowerPart is like Lower, but is for a filter that SQL can apply only in part. It also returns the conditions
// that the caller must still check.
func LowerPart(n *plan.Filter, options Options) (Statement, []sparql.Expr, bool) {
	l, s := start(options)
	b := l.prepare(l.lower(n.Input, s.withFilters(n.Conds)), n.Conds...)
	t := l.translator(b, s)
	var rest []sparql.Expr
	for _, cond := range n.Conds {
		var test sql.Expr = sql.True
		if !b.applied[cond] && !l.Try(func() { test = t.Filter(cond) }) {
			test, rest = t.Prefilter(cond), append(rest, cond)
		}
		b.require(test)
	}
	statement, ok := l.finish(b, plan.VarsOf(n).List)
	return statement, rest, ok
}

// EquatesColumns reports whether the SQL for one of the conditions on a join of left and right equates two columns,
// by which a database can search or hash.
func (options Options) EquatesColumns(left, right plan.Node, conds []sparql.Expr) bool {
	isComputed := func(e sql.Expr) bool {
		switch e.(type) {
		case sql.Column, sql.Foreign:
			return false
		}
		return true
	}
	equates := func(e sql.Expr) bool {
		call, ok := e.(*sql.Call)
		return ok && call.Func == sql.Equal && !slices.ContainsFunc(call.Args, isComputed)
	}
	l, s := start(options)
	t := l.translator(l.merge(l.lower(left, s), l.lower(right, s)), s)
	return !l.Refused() && slices.ContainsFunc(conds, func(cond sparql.Expr) bool {
		var test sql.Expr
		return l.Try(func() { test = t.Filter(cond) }) &&
			(sql.Never(test) || slices.ContainsFunc(sql.Conjuncts(test), equates))
	})
}

func (l assembler) finish(b *block, vars []sparql.Var) (Statement, bool) {
	statement := Statement{Query: b.query()}
	query := statement.Query
	query.OrderBy = b.order
	columns := 0
	for _, v := range vars {
		columns += len(b.value(v).Exprs())
	}
	for _, v := range vars {
		value := b.value(v)
		if columns > maxResultColumns && len(value.Exprs()) > 1 {
			value = l.Repacked(value)
		}
		statement.Decoders = append(statement.Decoders, l.Output(value, func(e sql.Expr, t sql.Type) int {
			query.Items = append(query.Items, sql.Item{Name: columnName(len(query.Items)), Type: t, Expr: e})
			return len(query.Items) - 1
		}))
	}
	if l.Refused() {
		return Statement{}, false
	}
	sql.Finish(query)
	return statement, true
}

func columnName(i int) string { return "c" + strconv.Itoa(i) }

func (l *lowerer) lower(n plan.Node, s scope) *block {
	if l.plain {
		s.hints, s.filters = nil, nil
	}
	if _, union := n.(*plan.Union); plan.Overlong(n) || union && plan.SizeOf(n).Reads > maxUnionReads {
		l.Refuse()
	}
	if l.Refused() {
		return emptyBlock()
	}
	_, recursive := n.(*plan.Closure)
	if recursive && !l.Dialect.LateralRecursion || !l.Dialect.Lateral && needsSubquery(n) {
		return l.detached(n, s)
	}
	return l.operator(n, s)
}

func (l *lowerer) operator(n plan.Node, s scope) *block {
	switch n := n.(type) {
	case *plan.Scan:
		return l.scan(n, s)
	case *plan.Values:
		return l.values(n, s)
	case *plan.Join:
		return l.join(n, s)
	case *plan.LeftJoin:
		return l.leftJoin(n, s)
	case *plan.Minus:
		return l.minus(n, s)
	case *plan.Apply:
		return l.apply(n, s)
	case *plan.Union:
		s = l.correlate(n, s)
		return l.union(len(n.Inputs), func(i int) *block { return l.lower(n.Inputs[i], s) })
	case *plan.Filter:
		return l.filter(n, s)
	case *plan.Extend:
		return l.extend(n, s)
	case *plan.Mark:
		b := l.readyFor(n.Pattern, l.lower(n.Input, s))
		l.mark(b, n.Test, s, s.probes*l.costs.Estimate(n.Input).Rows)
		return b
	case *plan.Closure:
		return l.closure(n, s)
	case *plan.Cover:
		return l.cover(n, s)
	case *plan.Group:
		return l.group(n, s)
	case *plan.Order:
		return l.sort(n, s)
	case *plan.Project:
		b := l.lower(n.Input, s)
		b.keep(plan.VarsOf(n).Has)
		return b
	case *plan.Distinct:
		if b := l.skipScan(n, s); b != nil {
			return b
		}
		s = l.correlate(n, s)
		return l.distinct(l.lower(n.Input, s), l.sortsDuplicates(n, s))
	case *plan.Slice:
		return l.slice(n, s)
	}
	l.Refuse()
	return emptyBlock()
}
