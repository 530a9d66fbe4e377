package sqlprint

import (
	"encoding/json"
	"regexp/syntax"
	"time"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

// Syntax prints the constructs that differ between backends in more than a template or a field of Dialect can say.
type Syntax interface {
	// Parameter prints a parameter, and binds its value.
	Parameter(p *Printer, param sqltree.Param)
	// Rows prints a query that gives inline data.
	Rows(p *Printer, rows *sqltree.Rows)
	// Pattern does the work of [Dialect.Pattern].
	Pattern(re *syntax.Regexp, length int) (pattern string, exact bool)

	// Standard implements the remaining methods, and describes them.

	Argument(value any, t sqltree.Type) any
	Null(t sqltree.Type) string
	RewriteSelect(p *Printer, s *sqltree.Select) *sqltree.Select
	RewriteCall(call *sqltree.Call) sqltree.Expr
	Top(s *sqltree.Select) string
	Slice(p *Printer, s *sqltree.Select)
	Item(p *Printer, item sqltree.Item)
	Column(p *Printer, column sqltree.Column)
	Concat(p *Printer, texts []sqltree.Expr, enclosed bool)
	Exists(p *Printer, q sqltree.Query)
	InnerJoin(hasCondition bool) (keyword string, needsOn bool)
	Lateral(p *Printer, from sqltree.From)
	Once(p *Printer, s *sqltree.Select)
	Recursive(p *Printer, q *sqltree.Recursive)
}

// Standard is the Syntax of standard SQL. A backend embeds it, and overrides the methods for what differs.
type Standard struct{}

// Argument returns a parameter's value as the driver takes it. An instant becomes text, to which no driver adds a zone.
func (Standard) Argument(value any, t sqltree.Type) any {
	if micros, ok := value.(int64); ok && t == sqltree.Instant {
		return time.UnixMicro(micros).UTC().Format("2006-01-02 15:04:05.000000")
	}
	return value
}

// Null spells the NULL of a type.
func (Standard) Null(sqltree.Type) string { return "NULL" }

// RewriteSelect returns a SELECT with the same meaning that the backend accepts. It must not change s.
func (Standard) RewriteSelect(_ *Printer, s *sqltree.Select) *sqltree.Select { return s }

// RewriteCall returns an expression with the same meaning that the backend accepts.
func (Standard) RewriteCall(call *sqltree.Call) sqltree.Expr { return call }

// Top returns what follows the word SELECT.
func (Standard) Top(*sqltree.Select) string { return "" }

// Item prints a column of a subquery.
func (Standard) Item(p *Printer, item sqltree.Item) { p.Bare(item.Expr) }

// Column prints a reference to a column.
func (Standard) Column(p *Printer, column sqltree.Column) {
	p.Write(column.Table, ".")
	p.identifier(column.Name)
}

// Concat prints a concatenation, in parentheses if enclosed is set and it needs them.
func (Standard) Concat(p *Printer, texts []sqltree.Expr, enclosed bool) {
	p.chain(" || ", texts, enclosed)
}

// Exists prints the test that a query has a row.
func (Standard) Exists(p *Printer, q sqltree.Query) {
	p.Write("EXISTS ")
	p.Subquery(q)
}

// InnerJoin returns the keyword of an inner join, and whether that needs an ON even without a condition.
func (Standard) InnerJoin(hasCondition bool) (string, bool) {
	if hasCondition {
		return "JOIN ", false
	}
	return "CROSS JOIN ", false
}

// Lateral prints the whole of a lateral join.
func (Standard) Lateral(p *Printer, from sqltree.From) {
	p.Join(from, func() {
		p.Write("LATERAL ")
		p.Subquery(from.Query)
	})
}

// Once prints a query that must not run again for each row of a join.
func (Standard) Once(p *Printer, s *sqltree.Select) {
	p.Write("WITH once AS MATERIALIZED ")
	p.Nested(func() { p.Select(s) })
	p.Line("SELECT * FROM once")
}

// Recursive prints a recursive query.
func (Standard) Recursive(p *Printer, q *sqltree.Recursive) {
	p.Named[q.Name], p.mayWarn = q.Name, true
	p.Write("WITH RECURSIVE ", q.Name, " AS ")
	p.Nested(func() {
		p.Select(q.Anchor)
		p.Line("UNION")
		p.Line("")
		p.Select(q.Step)
	})
	p.Line("SELECT * FROM " + q.Name)
}

// Slice prints LIMIT and OFFSET, for a query that has one of them or is fenced. A fence is an offset of 0.
func (Standard) Slice(p *Printer, s *sqltree.Select) {
	p.Line("")
	if s.Limit != nil {
		p.Write("LIMIT ")
		p.Expr(s.Limit)
	} else if p.NoLimit != "" {
		p.Write("LIMIT ", p.NoLimit)
	}
	if s.Offset == nil && !s.Fenced {
		return
	}
	if s.Limit != nil || p.NoLimit != "" {
		p.Write(" ")
	}
	if p.Write("OFFSET "); s.Offset == nil {
		p.Write("0")
	} else {
		p.Expr(s.Offset)
	}
}

// RowsAsJSON returns inline data as a parameter: an array with an array for each row.
func (p *Printer) RowsAsJSON(rows *sqltree.Rows) sqltree.Expr {
	data := make([][]any, len(rows.Cells))
	for i, row := range rows.Cells {
		data[i] = make([]any, len(row))
		for j, cell := range row {
			data[i][j] = Standard{}.Argument(cell, rows.Items[j].Type)
		}
	}
	return p.JSONParam(data)
}

// JSONParam returns a parameter that holds data as JSON.
func (p *Printer) JSONParam(data any) sqltree.Expr {
	text, err := json.Marshal(data)
	if err != nil {
		p.err = err
	}
	return sqltree.TextParam(string(text))
}
