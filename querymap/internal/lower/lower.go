// Package lower turns a plan into the tree of one SQL statement, and chooses the order of its joins. Package
// querymap describes the stages and the vocabulary.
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
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlexpr"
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
	// Coder is copied for each statement.
	Coder sqlterm.Coder
	// Plain turns off the passing of bound values and filters into a node's inputs.
	Plain bool
	// Outer binds variables from outside the plan. Their terms are substituted as they are in an EXISTS.
	Outer map[sparql.Var]rdf.Term
	// Stopped, if set, reports whether the statement is no longer wanted. Lowering then gives up.
	Stopped func() bool
}

// Statement is a SQL query, with the decoders that turn its rows into terms for the plan's variables.
type Statement struct {
	Query    *sql.Select
	Decoders []sqlterm.Decoder
	// Spreads, if not empty, expands each row into several solutions. The spreads use extra entries of
	// Decoders.
	Spreads []Spread
}

type lowerer struct {
	*sqlterm.Coder
	plain     bool
	stopped   func() bool
	estimates map[plan.Node]*estimate
	// splits counts the splits that are under way.
	splits int
	// readsAll is set if no part of the statement can stop at its first rows.
	readsAll bool
}

// scope is what a node is told by those around it.
type scope struct {
	// outer gives the values that an enclosing EXISTS imposes, or nil.
	outer func(sparql.Var) *sqlterm.Value
	// hints are bound values that the result will be joined with, and filters
	// are conditions that it will face. A node may use them to give fewer rows.
	hints   map[sparql.Var]*sqlterm.Value
	filters []filter
	// probes estimates how often the node runs if it uses what varies.
	probes float64
}

// filter is a condition and its variables.
type filter struct {
	expr sparql.Expr
	vars []sparql.Var
}

func noOuter(sparql.Var) *sqlterm.Value { return nil }

// isolated returns the scope for a node whose rows must all be seen.
func (s scope) isolated() scope { return scope{outer: s.outer, probes: 1} }

func start(options Options) (*lowerer, scope) {
	l := &lowerer{Coder: &options.Coder, plain: options.Plain, stopped: options.Stopped}
	l.estimates = map[plan.Node]*estimate{}
	return l, scope{probes: 1, outer: func(v sparql.Var) *sqlterm.Value {
		if term, ok := options.Outer[v]; ok {
			return sqlterm.Constant(term)
		}
		return nil
	}}
}

// Refused is also true once the statement is no longer wanted.
func (l *lowerer) Refused() bool { return l.Coder.Refused() || l.stopped != nil && l.stopped() }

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

func (l *lowerer) finish(b *block, vars []sparql.Var) (Statement, bool) {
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
	if _, recursive := n.(*plan.Closure); recursive && !l.Dialect.LateralRecursion || !l.Dialect.Lateral && needsSubquery(n) {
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
		l.mark(b, n.Test, s, s.probes*l.estimate(n.Input).rows)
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

// visible returns how expressions, and the patterns of EXISTS, see a block's
// variables. It gives nil for those that are not there.
func (l *lowerer) visible(b *block, s scope) func(sparql.Var) *sqlterm.Value {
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
func (l *lowerer) either(a, b *sqlterm.Value) *sqlterm.Value {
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

func (l *lowerer) translator(b *block, s scope) *sqlexpr.Translator {
	visible := l.visible(b, s)
	return &sqlexpr.Translator{Coder: l.Coder, Stopped: l.stopped, Var: func(v sparql.Var) *sqlterm.Value {
		if value := visible(v); value != nil {
			return value
		}
		return sqlterm.Unbound
	}}
}

// prepare computes once the large values that expressions are about to repeat.
func (l *lowerer) prepare(b *block, exprs ...sparql.Expr) *block {
	// Each fence lists all variables again, so a long chain of them is left to Go.
	const large, maxComputed = 120, 16
	if b.computed > maxComputed {
		l.Refuse()
	}
	if l.Refused() {
		return emptyBlock()
	}
	for _, e := range exprs {
		if slices.ContainsFunc(sparql.ExprVars(e), func(v sparql.Var) bool { return b.value(v).Size(large) > large }) {
			b.computed++
			return l.fence(b)
		}
	}
	return b
}
