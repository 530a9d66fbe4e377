package sqlprint

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

// maxBranches keeps a compound SELECT under SQLite's limit of 500 terms, and
// PostgreSQL's parser within its stack.
const maxBranches = 400

// maxColumns is PostgreSQL's limit on a SELECT, which is the lowest.
const maxColumns = 1664

// Printer prints one statement. Its exported methods are for the Syntax of a backend.
type Printer struct {
	*Dialect
	// prelude has the statements that must run before the query.
	out, prelude *strings.Builder
	reserve      reserve
	// cases is the depth of CASE.
	cases  int
	indent int
	args   []any
	tables []string
	err    error
	// numbers gives equal parameters one number.
	numbers map[sqltree.Param]int
	// Laterals has the columns of each lateral subquery, by its alias.
	Laterals map[string][]sqltree.Item
	// Named has the SQL that reads each query with a name of its own, such as a recursive one.
	Named map[string]string
	// Entries counts the joins of the dictionary that stand for look-ups.
	Entries int
	// visible has the aliases that a column may name, where that is checked.
	visible map[string]bool
	// mayWarn is set once something is printed that a server may cut short.
	mayWarn bool
	// glance is nil unless the statement is that of a glance.
	glance *glance
}

// reserve follows the count of fields for which MariaDB sets memory aside in a
// SELECT. At each subquery it adds those of all the subqueries so far, so the
// count multiplies with each level of nesting, up to all that the server has.
type reserve struct{ fields, inSubqueries float64 }

func (r *reserve) addSubquery(fields float64) {
	r.inSubqueries += fields
	r.fields += r.inSubqueries
}

// Refuse makes the statement fail with ErrTooComplex. The message names what the backend cannot take.
func (p *Printer) Refuse(format string, args ...any) {
	p.err = fmt.Errorf("%w: %s cannot take %s", ErrTooComplex, p.Backend, fmt.Sprintf(format, args...))
}

func newPrinter(d *Dialect) *Printer {
	return &Printer{
		Dialect:  d,
		out:      &strings.Builder{},
		prelude:  &strings.Builder{},
		numbers:  map[sqltree.Param]int{},
		Laterals: map[string][]sqltree.Item{},
		Named:    map[string]string{},
	}
}

// Write appends text to the statement.
func (p *Printer) Write(parts ...string) {
	for _, part := range parts {
		p.out.WriteString(part)
	}
}

// Line starts a new, indented line.
func (p *Printer) Line(start string) {
	// Indentation is capped, so that the size stays linear in deep nesting.
	const spaces = "                                "
	p.Write("\n", spaces[:min(2*p.indent, len(spaces))], start)
}

// identifier prints a name that came from a schema.
func (p *Printer) identifier(identifier string) {
	p.Write(p.Quote[0], strings.ReplaceAll(identifier, p.Quote[1], p.Quote[1]+p.Quote[1]), p.Quote[1])
}

// Separated calls print n times, and writes a separator between the calls.
func (p *Printer) Separated(n int, separator string, print func(i int)) {
	for i := range n {
		if i > 0 {
			p.Write(separator)
		}
		print(i)
	}
}

// Nested calls print for the text of a subquery, and puts that in parentheses.
func (p *Printer) Nested(print func()) {
	p.Write("(")
	if p.indent++; p.indent == p.MaxNesting {
		p.Refuse("subqueries %d deep", p.indent)
	}
	p.Line("")
	cases, outside := p.cases, p.reserve
	p.cases, p.reserve = 0, reserve{}
	print()
	outside.addSubquery(p.reserve.fields)
	p.cases, p.reserve = cases, outside
	p.indent--
	p.Write(")")
}

// Subquery prints a query in parentheses.
func (p *Printer) Subquery(q sqltree.Query) { p.Nested(func() { p.Query(q) }) }

// Query prints a query.
func (p *Printer) Query(q sqltree.Query) {
	switch q := q.(type) {
	case *sqltree.Select:
		if q.Once {
			p.Syntax.Once(p, q)
		} else {
			p.Select(q)
		}
	case *sqltree.UnionAll:
		p.union(q.Branches)
		p.Write(p.UnionTail)
	case *sqltree.Recursive:
		p.Syntax.Recursive(p, q)
	case *sqltree.Rows:
		p.Syntax.Rows(p, q)
	}
}

// Beforehand prints a statement that runs before the query, and sees nothing of it.
func (p *Printer) Beforehand(print func()) {
	out, indent, cases, visible := p.out, p.indent, p.cases, p.visible
	p.out, p.indent, p.cases, p.visible = &strings.Builder{}, 0, 0, map[string]bool{}
	print()
	p.prelude.WriteString(p.out.String())
	p.out, p.indent, p.cases, p.visible = out, indent, cases, visible
}

// derived prints a subquery in FROM, which sees nothing outside it unless the
// Backend has lateral joins.
func (p *Printer) derived(q sqltree.Query) {
	outside := p.visible
	if !p.Lateral {
		p.visible = map[string]bool{}
	}
	p.Subquery(q)
	p.visible = outside
}

func (p *Printer) union(branches []*sqltree.Select) {
	size := 1
	for len(branches) > size*maxBranches {
		size *= maxBranches
	}
	for i := 0; i < len(branches); i += size {
		if i > 0 {
			p.Line("UNION ALL")
			p.Line("")
		}
		if size == 1 {
			p.Select(branches[i])
			continue
		}
		p.Write("SELECT * FROM ")
		p.Subquery(&sqltree.UnionAll{Branches: branches[i:min(i+size, len(branches))]})
		p.Write(" u")
	}
}

// Select prints a SELECT.
func (p *Printer) Select(s *sqltree.Select) {
	s = p.Syntax.RewriteSelect(p, s)
	if len(s.Items) > maxColumns {
		p.Refuse("%d columns", len(s.Items))
	}
	for _, from := range s.From {
		if p.visible != nil {
			p.visible[from.Alias] = true
		}
		if from.Lateral {
			p.Laterals[from.Alias] = from.Query.Columns()
		}
	}
	p.Write("SELECT ")
	if s.Distinct {
		p.Write("DISTINCT ")
	}
	if p.Write(p.Syntax.Top(s)); len(s.Items) == 0 {
		p.Write("1")
	}
	p.Separated(len(s.Items), ", ", func(i int) {
		if p.indent > 0 {
			p.Syntax.Item(p, s.Items[i])
		} else {
			p.Bare(s.Items[i].Expr)
		}
		p.Write(" AS ", s.Items[i].Name)
	})
	if len(s.From) == 0 && p.NoTable != "" {
		p.Line(p.NoTable)
	}
	for i, from := range s.From {
		p.from(from, i == 0)
	}
	if where := sqltree.And(s.Where...); where != sqltree.True {
		p.Line("WHERE ")
		p.Bare(where)
	}
	if len(s.GroupBy) > 0 {
		p.Line("GROUP BY ")
		p.List(s.GroupBy)
	}
	if len(s.OrderBy) > 0 {
		p.Line("")
		p.orderBy(s.OrderBy)
	}
	if s.Limit != nil || s.Offset != nil || s.Fenced {
		p.Syntax.Slice(p, s)
	}
}

func (p *Printer) from(from sqltree.From, first bool) {
	table := func() {
		switch {
		case from.Query != nil:
			p.derived(from.Query)
		case from.Relation != nil:
			p.Write(from.Relation.SQL)
			p.tables = append(p.tables, from.Relation.Tables...)
		case p.Named[from.Table] != "":
			p.Write(p.Named[from.Table])
		default:
			p.identifier(from.Table)
			p.tables = append(p.tables, from.Table)
		}
	}
	switch {
	case first:
		p.Line("FROM ")
		table()
		p.Write(" ", from.Alias)
	case from.Lateral && p.Lateral:
		p.Syntax.Lateral(p, from)
	default:
		p.Join(from, table)
	}
}

// Join prints a join and its condition. It calls table to print what is joined.
func (p *Printer) Join(from sqltree.From, table func()) {
	on := sqltree.And(from.On)
	keyword, needsOn := p.Syntax.InnerJoin(on != sqltree.True)
	if from.Left {
		keyword, needsOn = "LEFT JOIN ", true
	}
	p.Line(keyword)
	table()
	if p.Write(" ", from.Alias); needsOn || on != sqltree.True {
		p.Write(" ON ")
		p.Bare(on)
	}
}

func (p *Printer) orderBy(keys []sqltree.Order) {
	p.Write("ORDER BY ")
	p.Separated(len(keys), ", ", func(i int) {
		key := keys[i]
		if _, positional := key.Expr.(sqltree.Int); positional {
			key.Expr = sqltree.Apply(sqltree.Add, key.Expr, sqltree.Int(0))
		}
		if key.Type == sqltree.Text {
			key.Expr = sqltree.Apply(sqltree.Ordinal, key.Expr)
		}
		p.Bare(key.Expr)
		key.Nullable = key.Nullable && !p.NullsFirst
		switch {
		case key.Descending && key.Nullable:
			p.Write(" DESC NULLS LAST")
		case key.Descending:
			p.Write(" DESC")
		case key.Nullable:
			p.Write(" NULLS FIRST")
		}
	})
}
