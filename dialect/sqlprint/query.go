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

type printer struct {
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
	// laterals are the lateral subqueries, and named says how to read each
	// query that has a name, as a recursive one has.
	laterals map[string][]sqltree.Item
	named    map[string]string
	// entries counts the joins that stand for look-ups.
	entries int
	// visible has the aliases that a column may name, where that is checked.
	visible map[string]bool
	// mayWarn is set once something is printed that a server may cut short.
	mayWarn bool
}

// reserve follows the count of fields for which MariaDB sets memory aside in a
// SELECT. At each subquery it adds those of all the subqueries so far, so the
// count multiplies with each level of nesting, up to all that the server has.
type reserve struct{ fields, inSubqueries float64 }

func (r *reserve) addSubquery(fields float64) {
	r.inSubqueries += fields
	r.fields += r.inSubqueries
}

func (p *printer) refuse(format string, args ...any) {
	p.err = fmt.Errorf("%w: %s cannot take %s", ErrTooComplex, p.backend, fmt.Sprintf(format, args...))
}

func newPrinter(d *Dialect) *printer {
	return &printer{
		Dialect:  d,
		out:      &strings.Builder{},
		prelude:  &strings.Builder{},
		numbers:  map[sqltree.Param]int{},
		laterals: map[string][]sqltree.Item{},
		named:    map[string]string{},
	}
}

func (p *printer) write(parts ...string) {
	for _, part := range parts {
		p.out.WriteString(part)
	}
}

func (p *printer) line(start string) {
	// Indentation is capped, so that the size stays linear in deep nesting.
	const spaces = "                                "
	p.write("\n", spaces[:min(2*p.indent, len(spaces))], start)
}

// name prints an identifier that came from a schema.
func (p *printer) name(identifier string) {
	p.write(p.quote[0], strings.ReplaceAll(identifier, p.quote[1], p.quote[1]+p.quote[1]), p.quote[1])
}

func (p *printer) separated(n int, separator string, print func(i int)) {
	for i := range n {
		if i > 0 {
			p.write(separator)
		}
		print(i)
	}
}

func (p *printer) nested(print func()) {
	p.write("(")
	if p.indent++; p.indent == p.maxNesting {
		p.refuse("subqueries %d deep", p.indent)
	}
	p.line("")
	cases, outside := p.cases, p.reserve
	p.cases, p.reserve = 0, reserve{}
	print()
	outside.addSubquery(p.reserve.fields)
	p.cases, p.reserve = cases, outside
	p.indent--
	p.write(")")
}

func (p *printer) subquery(q sqltree.Query) { p.nested(func() { p.query(q) }) }

func (p *printer) query(q sqltree.Query) {
	switch q := q.(type) {
	case *sqltree.Select:
		if q.Once {
			p.forms.once(p, q)
		} else {
			p.selectQuery(q)
		}
	case *sqltree.UnionAll:
		p.union(q.Branches)
		p.write(p.forms.unionTail())
	case *sqltree.Recursive:
		p.forms.recursive(p, q)
	case *sqltree.Rows:
		p.forms.rows(p, q)
	}
}

// beforehand prints a statement that runs before the query, and sees nothing of it.
func (p *printer) beforehand(print func()) {
	out, indent, cases, visible := p.out, p.indent, p.cases, p.visible
	p.out, p.indent, p.cases, p.visible = &strings.Builder{}, 0, 0, map[string]bool{}
	print()
	p.prelude.WriteString(p.out.String())
	p.out, p.indent, p.cases, p.visible = out, indent, cases, visible
}

// derived prints a subquery in FROM, which sees nothing outside it unless the
// backend has lateral joins.
func (p *printer) derived(q sqltree.Query) {
	outside := p.visible
	if !p.Lateral {
		p.visible = map[string]bool{}
	}
	p.subquery(q)
	p.visible = outside
}

func (p *printer) union(branches []*sqltree.Select) {
	size := 1
	for len(branches) > size*maxBranches {
		size *= maxBranches
	}
	for i := 0; i < len(branches); i += size {
		if i > 0 {
			p.line("UNION ALL")
			p.line("")
		}
		if size == 1 {
			p.selectQuery(branches[i])
			continue
		}
		p.write("SELECT * FROM ")
		p.subquery(&sqltree.UnionAll{Branches: branches[i:min(i+size, len(branches))]})
		p.write(" u")
	}
}

func (p *printer) selectQuery(s *sqltree.Select) {
	s = p.forms.reshapeSelect(p, s)
	if len(s.Items) > maxColumns {
		p.refuse("%d columns", len(s.Items))
	}
	for _, from := range s.From {
		if p.visible != nil {
			p.visible[from.Alias] = true
		}
		if from.Lateral {
			p.laterals[from.Alias] = from.Query.Columns()
		}
	}
	p.write("SELECT ")
	if s.Distinct {
		p.write("DISTINCT ")
	}
	if p.write(p.forms.top(s)); len(s.Items) == 0 {
		p.write("1")
	}
	p.separated(len(s.Items), ", ", func(i int) {
		if p.indent > 0 {
			p.forms.item(p, s.Items[i])
		} else {
			p.bare(s.Items[i].Expr)
		}
		p.write(" AS ", s.Items[i].Name)
	})
	if len(s.From) == 0 && p.forms.noTable() != "" {
		p.line(p.forms.noTable())
	}
	for i, from := range s.From {
		p.from(from, i == 0)
	}
	if where := sqltree.And(s.Where...); where != sqltree.True {
		p.line("WHERE ")
		p.bare(where)
	}
	if len(s.GroupBy) > 0 {
		p.line("GROUP BY ")
		p.list(s.GroupBy)
	}
	if len(s.OrderBy) > 0 {
		p.line("")
		p.orderBy(s.OrderBy)
	}
	if s.Limit != nil || s.Offset != nil || s.Fenced {
		p.forms.slice(p, s)
	}
}

func (p *printer) from(from sqltree.From, first bool) {
	table := func() {
		switch {
		case from.Query != nil:
			p.derived(from.Query)
		case from.Relation != nil:
			p.write(from.Relation.SQL)
			p.tables = append(p.tables, from.Relation.Tables...)
		case p.named[from.Table] != "":
			p.write(p.named[from.Table])
		default:
			p.name(from.Table)
			p.tables = append(p.tables, from.Table)
		}
	}
	switch {
	case first:
		p.line("FROM ")
		table()
		p.write(" ", from.Alias)
	case from.Lateral && p.Lateral:
		p.forms.lateral(p, from)
	default:
		p.join(from, table)
	}
}

func (p *printer) join(from sqltree.From, table func()) {
	on := sqltree.And(from.On)
	keyword, needsOn := p.forms.innerJoin(on != sqltree.True)
	if from.Left {
		keyword, needsOn = "LEFT JOIN ", true
	}
	p.line(keyword)
	table()
	if p.write(" ", from.Alias); needsOn || on != sqltree.True {
		p.write(" ON ")
		p.bare(on)
	}
}

func (p *printer) orderBy(keys []sqltree.Order) {
	p.write("ORDER BY ")
	p.separated(len(keys), ", ", func(i int) {
		key := keys[i]
		if _, positional := key.Expr.(sqltree.Int); positional {
			key.Expr = sqltree.Apply(sqltree.Add, key.Expr, sqltree.Int(0))
		}
		if key.Type == sqltree.Text {
			key.Expr = sqltree.Apply(sqltree.Ordinal, key.Expr)
		}
		p.bare(key.Expr)
		key.Nullable = key.Nullable && !p.forms.nullsFirst()
		switch {
		case key.Descending && key.Nullable:
			p.write(" DESC NULLS LAST")
		case key.Descending:
			p.write(" DESC")
		case key.Nullable:
			p.write(" NULLS FIRST")
		}
	})
}
