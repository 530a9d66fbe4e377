// Package sqlprint prints the SQL trees of package sqltree. A [Dialect] describes one backend: its limits, the
// functions that it computes exactly, and its [Syntax]. Each backend's package defines its own Dialect.
package sqlprint

import (
	"errors"
	"fmt"
	"maps"
	"regexp/syntax"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

// Dialect describes the queries of one backend. The translator reads its first group of fields and calls its methods.
// The other fields are for the printer.
type Dialect struct {
	// MaxTables is the most tables that one join may have.
	MaxTables int
	// Lateral is set if a subquery in FROM may read the tables outside it.
	Lateral bool
	// ExactDigits and ExactScale bound the digits of an Exact before and after the point.
	ExactDigits, ExactScale int
	// FixedScale is set if a sum or a union of decimals keeps all their digits only
	// while they have the one type that ToExact gives.
	FixedScale bool
	// MaxSortedText, unless 0, is the most bytes by which text is sorted and grouped.
	MaxSortedText int
	// MaxSought, unless 0, is the most bytes of text that can be looked for in other text.
	MaxSought int
	// UTF16 is set if text is counted and ordered in UTF-16 code units.
	UTF16 bool
	// LateralRecursion is Lateral for a recursive query.
	LateralRecursion bool
	// SkipScan is set if a recursive query may seek from each value of an index to the next.
	SkipScan bool
	// SlowDistinct is set if GROUP BY, which sorts, is much faster than DISTINCT where many rows are left.
	SlowDistinct bool
	// Explain, if set and put before a query, gives its plan in the last column of each row.
	Explain string

	// Backend names the backend in messages.
	Backend string
	// MaxParameters bounds the parameters of a statement.
	MaxParameters int
	// MaxNesting bounds the depth of subqueries, unless it is 0.
	MaxNesting int
	// MaxHeight bounds sqltree.Height, unless it is 0.
	MaxHeight int
	// MaxReserved, unless it is 0, bounds the fields for which the server would set memory aside. See reserve.
	MaxReserved float64
	// MaxReadsWithRecursion bounds the items in FROM of a statement that has a recursive query, unless it is 0.
	MaxReadsWithRecursion int
	// ReordersFilters is set if a condition may be tested on rows that another rules out.
	ReordersFilters bool
	// MaxCases bounds the depth of CASE, unless it is 0.
	MaxCases int
	// Quote holds the characters that open and close an identifier.
	Quote [2]string
	// Truths spells the three truth values, in the order False, True, Unknown.
	Truths [3]string
	// NoTable, if set, stands in for a missing FROM clause.
	NoTable string
	// NoLimit, if set, is the LIMIT that must stand before an OFFSET when there is no limit.
	NoLimit string
	// UnionTail follows the last branch of a union.
	UnionTail string
	// NullsFirst is set if NULL sorts lowest without being told to.
	NullsFirst bool
	// TextPrefix goes before a string literal.
	TextPrefix string
	// Warnings, if set, is a query that lists what the last statement got wrong without an error.
	Warnings string
	// NamesIDs is set if a glance finds each id once, in a WITH clause, and not at each use.
	NamesIDs bool
	// CheckedConcat, if set, prints a concatenation that fails where the usual one would only warn.
	CheckedConcat func(p *Printer, texts []sqltree.Expr)
	// Functions holds a template for each function that the backend has. $0 is
	// the first argument; #0 is the same without outer parentheses; #* is all of
	// them; #< and #> are an aggregate's DISTINCT and ORDER BY, and #w is
	// that order as WITHIN GROUP. A template that starts with a parenthesis ends with its partner.
	Functions map[sqltree.Func]string
	// WithNUL holds replacements for the templates that stop at a NUL character.
	WithNUL map[sqltree.Func]string
	Syntax  Syntax
	// Shard is set for a cluster, and does the work of Sharded.
	Shard func(placement func(table string) sqltree.Placement) *Dialect
	// PrintStages, if set, does the work of Print. It may cut a query into several statements.
	PrintStages func(d *Dialect, q sqltree.Query) (Statement, error)
}

// Sharded returns the dialect for tables that a cluster has spread over its workers. If the backend is no cluster, it
// returns d.
func (d *Dialect) Sharded(placement func(table string) sqltree.Placement) *Dialect {
	if d.Shard == nil {
		return d
	}
	return d.Shard(placement)
}

// Unescaped returns the dialect for a view's text, in which a NUL stands for itself.
func (d *Dialect) Unescaped() *Dialect {
	if d.WithNUL == nil {
		return d
	}
	unescaped := *d
	unescaped.Functions = maps.Clone(d.Functions)
	maps.Copy(unescaped.Functions, d.WithNUL)
	return &unescaped
}

// Guarded returns the dialect for a reader from whom some rows are hidden. A function that can fail must not be called
// on those rows, since its error would reveal them.
func (d *Dialect) Guarded() *Dialect {
	if !d.ReordersFilters {
		return d
	}
	guarded := *d
	guarded.Functions = maps.Clone(d.Functions)
	for _, f := range []sqltree.Func{sqltree.GoEval, sqltree.GoDraw, sqltree.GoTest} {
		delete(guarded.Functions, f)
	}
	return &guarded
}

// Has reports whether the backend has the function.
func (d *Dialect) Has(f sqltree.Func) bool {
	return d.Functions[f] != ""
}

// Pattern returns the argument for sqltree.Matches that accepts every text in
// which re finds a match, and says whether it accepts no other. It returns ""
// if no pattern would reject anything. The texts have at most length bytes.
func (d *Dialect) Pattern(re *syntax.Regexp, length int) (pattern string, exact bool) {
	return d.Syntax.Pattern(re, length)
}

// Statement is SQL ready to run.
type Statement struct {
	SQL  string
	Args []any
	// Tables has a name for each read of a table, except for look-ups in the dictionary.
	Tables []string
	// Warnings, if set, is a query that must be given to dialect.Tx.CheckWarnings once the statement has run.
	Warnings string
	// Before has the statements that fill temporary tables for this one. One that
	// Repeats is run again until it adds no row.
	Before  []Statement
	Repeats bool
	// Fallback, if set, gives the same rows more slowly. It is for a database that refuses this one.
	Fallback *Statement
}

// ErrTooComplex is wrapped by the error that Print returns for a query which passes the backend's limits.
var ErrTooComplex = errors.New("the statement is beyond the database")

// Print prints a query that sqltree.Finish has seen.
func (d *Dialect) Print(q sqltree.Query) (Statement, error) {
	if d.PrintStages != nil {
		return d.PrintStages(d, q)
	}
	if d.MaxHeight > 0 && sqltree.Height(q) > d.MaxHeight {
		return Statement{}, fmt.Errorf("%w: %s cannot take more than %d joins and subqueries in a row",
			ErrTooComplex, d.Backend, d.MaxHeight)
	}
	return d.Render(func(p *Printer) { p.Query(q) })
}

// Render returns the statement that write prints, or an error if that passes one of the backend's limits.
func (d *Dialect) Render(write func(*Printer)) (Statement, error) {
	p := newPrinter(d)
	write(p)
	if len(p.args) > d.MaxParameters {
		p.Refuse("%d parameters", len(p.args))
	}
	if d.MaxReserved > 0 && p.reserve.fields > d.MaxReserved {
		p.Refuse("so many subqueries at several depths")
	}
	statement := Statement{SQL: p.prelude.String() + p.out.String(), Args: p.args, Tables: p.tables}
	if d.MaxReadsWithRecursion > 0 && len(p.Named) > 0 && countReads(statement.SQL) > d.MaxReadsWithRecursion {
		p.Refuse("a recursive query among more than %d tables and subqueries", d.MaxReadsWithRecursion)
	}
	if p.mayWarn {
		statement.Warnings = d.Warnings
	}
	return statement, p.err
}

// Fill returns a copy of the statement with values for its deferred parameters. Each value is as a Param holds it.
func (d *Dialect) Fill(statement Statement, values []any) Statement {
	statement.Args, statement.Before = slices.Clone(statement.Args), slices.Clone(statement.Before)
	for i, earlier := range statement.Before {
		statement.Before[i] = d.Fill(earlier, values)
	}
	if statement.Fallback != nil {
		statement.Fallback = new(d.Fill(*statement.Fallback, values))
	}
	for i, arg := range statement.Args {
		if param, ok := arg.(sqltree.DeferredParam); ok {
			statement.Args[i] = d.Syntax.Argument(values[param.Number], param.Type)
		}
	}
	return statement
}

// countReads goes by the text, since templates and a view's own SQL read tables too.
func countReads(sql string) int {
	sql = strings.ToUpper(sql)
	return strings.Count(sql, "FROM ") + strings.Count(sql, "JOIN ")
}

// PrintExpr prints an expression that has no parameters.
func (d *Dialect) PrintExpr(e sqltree.Expr) (string, error) {
	p := newPrinter(d)
	p.Expr(e)
	return p.out.String(), p.err
}

// OrderedSum is a template for a sum that adds one value at a time. Without the order, parallel workers would each
// round a sum of their own.
const OrderedSum = "SUM(#* ORDER BY #0)"

// WithStandard returns the templates of standard SQL, extended and overridden by a backend's own.
func WithStandard(own map[sqltree.Func]string) map[sqltree.Func]string {
	all := map[sqltree.Func]string{
		sqltree.NotFunc:        "(NOT $0)",
		sqltree.IsNullFunc:     "($0 IS NULL)",
		sqltree.NotNullFunc:    "($0 IS NOT NULL)",
		sqltree.CoalesceFunc:   "COALESCE(#*)",
		sqltree.Equal:          "($0 = $1)",
		sqltree.NotEqual:       "($0 <> $1)",
		sqltree.Less:           "($0 < $1)",
		sqltree.LessOrEqual:    "($0 <= $1)",
		sqltree.Greater:        "($0 > $1)",
		sqltree.GreaterOrEqual: "($0 >= $1)",
		sqltree.NullIf:         "NULLIF(#0, #1)",
		sqltree.Add:            "($0 + $1)",
		sqltree.Subtract:       "($0 - $1)",
		sqltree.Multiply:       "($0 * $1)",
		sqltree.MultiplyExact:  "($0 * $1)",
		sqltree.Divide:         "($0 / $1)",
		sqltree.Abs:            "abs(#0)",
		sqltree.Count:          "COUNT(#*)",
		sqltree.Sum:            "SUM(#*)",
		sqltree.Min:            "MIN(#*)",
		sqltree.Max:            "MAX(#*)",
		sqltree.JoinText:       "string_agg(#*)",
		sqltree.RowNumber:      "ROW_NUMBER() OVER (#*)",
	}
	maps.Copy(all, own)
	return all
}
