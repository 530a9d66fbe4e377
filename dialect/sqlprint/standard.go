package sqlprint

import (
	"encoding/json"
	"regexp/syntax"
	"time"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

// forms prints what differs between backends in more than spelling.
type forms interface {
	parameter(p *printer, param sqltree.Param)
	// argument returns a parameter's value as the driver takes it.
	argument(value any, t sqltree.Type) any
	null(t sqltree.Type) string
	truth(t sqltree.Truth) string
	rows(p *printer, rows *sqltree.Rows)
	// slice prints LIMIT and OFFSET, for a query that has one or is fenced.
	slice(p *printer, s *sqltree.Select)
	pattern(re *syntax.Regexp, length int) (pattern string, exact bool)

	// The rest have a standard form.

	reshapeSelect(p *printer, s *sqltree.Select) *sqltree.Select
	reshapeCall(call *sqltree.Call) sqltree.Expr
	// top follows the word SELECT.
	top(s *sqltree.Select) string
	// item prints a column of a subquery.
	item(p *printer, item sqltree.Item)
	column(p *printer, column sqltree.Column)
	concat(p *printer, texts []sqltree.Expr, enclosed bool)
	exists(p *printer, q sqltree.Query)
	// noTable stands in for a missing FROM clause.
	noTable() string
	// innerJoin gives the keyword, and says whether it always needs an ON.
	innerJoin(hasCondition bool) (string, bool)
	// lateral prints the whole of a lateral join.
	lateral(p *printer, from sqltree.From)
	// nullsFirst says whether NULL sorts lowest without being told to.
	nullsFirst() bool
	// once prints a query that must not run again for each row of a join.
	once(p *printer, s *sqltree.Select)
	recursive(p *printer, q *sqltree.Recursive)
	// unionTail follows the last branch of a union.
	unionTail() string
}

// standard has the forms of standard SQL.
type standard struct{}

func (standard) reshapeSelect(_ *printer, s *sqltree.Select) *sqltree.Select { return s }
func (standard) reshapeCall(call *sqltree.Call) sqltree.Expr                 { return call }
func (standard) top(*sqltree.Select) string                                  { return "" }
func (standard) item(p *printer, item sqltree.Item)                          { p.bare(item.Expr) }
func (standard) noTable() string                                             { return "" }
func (standard) nullsFirst() bool                                            { return false }
func (standard) unionTail() string                                           { return "" }

func (standard) column(p *printer, column sqltree.Column) {
	p.write(column.Table, ".")
	p.name(column.Name)
}

func (standard) concat(p *printer, texts []sqltree.Expr, enclosed bool) {
	p.chain(" || ", texts, enclosed)
}

func (standard) exists(p *printer, q sqltree.Query) {
	p.write("EXISTS ")
	p.subquery(q)
}

func (standard) innerJoin(hasCondition bool) (string, bool) {
	if hasCondition {
		return "JOIN ", false
	}
	return "CROSS JOIN ", false
}

func (standard) lateral(p *printer, from sqltree.From) {
	p.join(from, func() {
		p.write("LATERAL ")
		p.subquery(from.Query)
	})
}

func (standard) once(p *printer, s *sqltree.Select) {
	p.write("WITH once AS MATERIALIZED ")
	p.nested(func() { p.selectQuery(s) })
	p.line("SELECT * FROM once")
}

func (standard) recursive(p *printer, q *sqltree.Recursive) {
	p.named[q.Name], p.mayWarn = q.Name, true
	p.write("WITH RECURSIVE ", q.Name, " AS ")
	p.nested(func() {
		p.selectQuery(q.Anchor)
		p.line("UNION")
		p.line("")
		p.selectQuery(q.Step)
	})
	p.line("SELECT * FROM " + q.Name)
}

// limitOffset prints LIMIT and OFFSET. A fence is an offset, and noLimit is what
// must stand before an offset that has no limit, if anything.
func (p *printer) limitOffset(s *sqltree.Select, noLimit string) {
	p.line("")
	if s.Limit != nil {
		p.write("LIMIT ")
		p.expr(s.Limit)
	} else if noLimit != "" {
		p.write("LIMIT ", noLimit)
	}
	if s.Offset == nil && !s.Fenced {
		return
	}
	if s.Limit != nil || noLimit != "" {
		p.write(" ")
	}
	if p.write("OFFSET "); s.Offset == nil {
		p.write("0")
	} else {
		p.expr(s.Offset)
	}
}

// textualInstant spells an instant, for the drivers that would add a time zone.
func textualInstant(value any, t sqltree.Type) any {
	if micros, ok := value.(int64); ok && t == sqltree.Instant {
		return time.UnixMicro(micros).UTC().Format("2006-01-02 15:04:05.000000")
	}
	return value
}

// rowsAsJSON returns inline data as a parameter: an array with an array for each row.
func (p *printer) rowsAsJSON(rows *sqltree.Rows) sqltree.Expr {
	data := make([][]any, len(rows.Cells))
	for i, row := range rows.Cells {
		data[i] = make([]any, len(row))
		for j, cell := range row {
			data[i][j] = textualInstant(cell, rows.Items[j].Type)
		}
	}
	return p.jsonParam(data)
}

func (p *printer) jsonParam(data any) sqltree.Expr {
	text, err := json.Marshal(data)
	if err != nil {
		p.err = err
	}
	return sqltree.TextParam(string(text))
}
