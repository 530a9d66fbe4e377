package sqlprint

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

// operand is the placeholder of a Field.
const operand = "$0"

// fill prints a Field's SQL over e.
func (p *Printer) fill(field string, e sqltree.Expr, enclosed bool) {
	if field == "" || field == operand {
		p.print(e, enclosed)
		return
	}
	p.Enclose(enclosed && !standsAlone(field), func() {
		for i, part := range strings.Split(field, operand) {
			if i > 0 {
				p.Expr(e)
			}
			p.Write(part)
		}
	})
}

// standsAlone reports whether SQL is plainly one call, or in parentheses.
func standsAlone(sql string) bool {
	start := strings.IndexByte(sql, '(')
	if start < 0 || strings.ContainsAny(sql[:start], " $'-") {
		return false
	}
	depth, quoted := 0, false
	for i := start; i < len(sql); i++ {
		switch c := sql[i]; {
		case c == '\'':
			quoted = !quoted
		case c == '(' && !quoted:
			depth++
		case c == ')' && !quoted:
			if depth--; depth == 0 {
				return i == len(sql)-1
			}
		}
	}
	return false
}

// foreignIn returns the Foreign that e is, with its trailing spaces counted or not.
func foreignIn(e sqltree.Expr) (sqltree.Foreign, bool) {
	column, ok := padded(e).(sqltree.Foreign)
	return column, ok
}

// padded takes Unpadded off text.
func padded(e sqltree.Expr) sqltree.Expr {
	if call, ok := e.(*sqltree.Call); ok && call.Func == sqltree.Unpadded {
		return call.Args[0]
	}
	return e
}

// repeatable reports whether e is cheap, and the same each time that it is computed.
func repeatable(e sqltree.Expr) bool {
	switch e := e.(type) {
	case *sqltree.Subquery, *sqltree.Aggregate:
		return false
	case *sqltree.Call:
		return e.Func != sqltree.Random && e.Func != sqltree.RandomUUID && e.Func != sqltree.GoDraw &&
			!slices.ContainsFunc(e.Args, func(arg sqltree.Expr) bool { return !repeatable(arg) })
	}
	return true
}

// bareTest compares a bare column with what seek makes of some values.
type bareTest struct {
	column sqltree.Column
	seek   string
	values []sqltree.Expr
}

// bareTests returns the tests that an index can serve and that hold wherever an
// equality or an IN does, and says whether they hold nowhere else. They are never
// false where it is unknown, so their conjunction with it has its truth value.
func bareTests(c *sqltree.Call) (tests []bareTest, faithful bool) {
	seek := func(tested sqltree.Expr, values ...sqltree.Expr) {
		column, ok := foreignIn(tested)
		if !ok || column.Seek == "" || faithful || len(values) > maxListed {
			return
		}
		test := bareTest{column: column.Column, seek: column.Seek}
		for _, value := range values {
			if !repeatable(value) {
				return
			}
			test.values = append(test.values, padded(value))
		}
		// Any other Seek may give NULL for a value that the column cannot hold.
		tests, faithful = append(tests, test), column.Faithful && column.Seek == operand
	}
	switch c.Func {
	case sqltree.InFunc:
		seek(c.Args[0], c.Args[1:]...)
	case sqltree.Equal:
		a, _ := foreignIn(c.Args[0])
		b, _ := foreignIn(c.Args[1])
		if a.Domain != "" && a.Domain == b.Domain {
			return []bareTest{{column: a.Column, values: []sqltree.Expr{b.Column}}}, a.Faithful && b.Faithful
		}
		seek(c.Args[0], c.Args[1])
		seek(c.Args[1], c.Args[0])
	}
	return tests, faithful
}

// indexed prints a call together with its bare tests, or says that it has none.
func (p *Printer) indexed(c *sqltree.Call, enclosed bool) bool {
	if c.Func == sqltree.IsNullFunc || c.Func == sqltree.NotNullFunc {
		column, ok := foreignIn(c.Args[0])
		if ok {
			p.template(&sqltree.Aggregate{Func: c.Func, Args: []sqltree.Expr{column.Column}}, enclosed)
		}
		return ok
	}
	tests, faithful := bareTests(c)
	if len(tests) == 0 {
		return false
	}
	p.Enclose(enclosed || !faithful || len(tests) > 1, func() {
		p.Separated(len(tests), " AND ", func(i int) { p.bareTest(tests[i]) })
		if !faithful {
			p.Write(" AND ")
			p.call(c, false)
		}
	})
	return true
}

func (p *Printer) bareTest(test bareTest) {
	if p.Expr(test.column); len(test.values) == 1 {
		p.Write(" = ")
		p.fill(test.seek, test.values[0], true)
		return
	}
	p.Write(" IN (")
	p.Separated(len(test.values), ", ", func(i int) { p.fill(test.seek, test.values[i], false) })
	p.Write(")")
}
