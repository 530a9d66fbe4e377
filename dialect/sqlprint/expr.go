package sqlprint

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

const (
	// maxOperands is the longest flat chain of one operator. Longer ones are
	// halved, since SQLite limits the depth of an expression's tree to 1000.
	maxOperands = 32
	// maxListed is the most parameters in a list; more travel as one.
	maxListed = 64
	// entryAlias names the dictionary in a look-up.
	entryAlias = "d"
)

// expr prints e so that it can stand beside any operator.
func (p *printer) expr(e sqltree.Expr) { p.print(e, true) }

// bare prints e without outer parentheses.
func (p *printer) bare(e sqltree.Expr) { p.print(e, false) }

func (p *printer) list(exprs []sqltree.Expr) {
	p.separated(len(exprs), ", ", func(i int) { p.bare(exprs[i]) })
}

func (p *printer) print(e sqltree.Expr, enclosed bool) {
	switch e := e.(type) {
	case sqltree.Column:
		if p.visible != nil && !p.visible[e.Table] {
			p.refuse("a subquery in FROM that reads the tables outside it")
		}
		p.reserve.fields++
		p.forms.column(p, e)
	case sqltree.Foreign:
		p.fill(e.Read, e.Column, enclosed)
	case sqltree.Entry:
		p.write(entryAlias, ".", string(e))
	case sqltree.Int:
		p.write(strconv.FormatInt(int64(e), 10))
	case sqltree.Str:
		p.write(p.textPrefix, "'", strings.ReplaceAll(string(e), "'", "''"), "'")
	case sqltree.Null:
		p.write(p.forms.null(sqltree.Type(e)))
	case sqltree.Truth:
		p.write(p.forms.truth(e))
	case sqltree.Param:
		p.forms.parameter(p, e)
	case sqltree.Slot:
		p.forms.parameter(p, sqltree.Param{Value: e, Type: e.Type})
	case *sqltree.Subquery:
		if e.Exists {
			p.forms.exists(p, e.Query)
		} else {
			p.subquery(e.Query)
		}
	case *sqltree.Lookup:
		const lookupFields = 5
		p.reserve.addSubquery(lookupFields)
		p.write("(SELECT ")
		p.bare(e.Value)
		p.write(" FROM ")
		p.name(e.Table)
		p.write(" ", entryAlias, " WHERE ", entryAlias, ".id = ")
		p.expr(e.Key)
		p.write(")")
	case *sqltree.Aggregate:
		p.template(e, enclosed)
	case *sqltree.Call:
		if reshaped := p.forms.reshapeCall(e); reshaped != sqltree.Expr(e) {
			p.print(reshaped, enclosed)
		} else if !p.indexed(e, enclosed) {
			p.call(e, enclosed)
		}
	}
}

// number returns the parameter's number, and binds it if it is new.
func (p *printer) number(param sqltree.Param) string {
	n, ok := p.numbers[param]
	// 0 and -0 are one key of the map, and two doubles.
	if !ok || param.Type == sqltree.Double {
		p.args = append(p.args, p.forms.argument(param.Value, param.Type))
		n = len(p.args)
		p.numbers[param] = n
	}
	return strconv.Itoa(n)
}

func (p *printer) call(c *sqltree.Call, enclosed bool) {
	if p.maxCases > 0 {
		depth := p.caseDepth(c.Func)
		defer func() { p.cases -= depth }()
		if p.cases += depth; p.cases > p.maxCases {
			p.refuse("CASE more than %d deep", p.maxCases)
		}
	}
	if p.err != nil {
		return
	}
	switch c.Func {
	case sqltree.Concat:
		p.mayWarn = true
		p.forms.concat(p, c.Args, enclosed)
	case sqltree.AndFunc:
		p.chain(" AND ", c.Args, enclosed)
	case sqltree.OrFunc:
		p.chain(" OR ", c.Args, enclosed)
	case sqltree.CaseFunc:
		p.caseExpr(c.Args)
	case sqltree.InFunc:
		p.enclose(enclosed, func() { p.in(c.Args[0], c.Args[1:]) })
	default:
		p.template(&sqltree.Aggregate{Func: c.Func, Args: c.Args}, enclosed)
	}
}

// caseDepth is how many CASEs a function puts around its arguments.
func (p *printer) caseDepth(f sqltree.Func) int {
	if f == sqltree.CaseFunc || f == sqltree.CoalesceFunc || f == sqltree.NullIf || strings.Contains(p.functions[f], "CASE") {
		return 1
	}
	return 0
}

func (p *printer) enclose(enclosed bool, print func()) {
	if !enclosed {
		print()
		return
	}
	p.write("(")
	print()
	p.write(")")
}

func (p *printer) chain(operator string, args []sqltree.Expr, enclosed bool) {
	p.enclose(enclosed, func() {
		if half := len(args) / 2; len(args) > maxOperands {
			p.chain(operator, args[:half], true)
			p.write(operator)
			p.chain(operator, args[half:], true)
			return
		}
		p.separated(len(args), operator, func(i int) {
			p.print(args[i], operator == " || " || !isComparison(args[i]))
		})
	})
}

func isComparison(e sqltree.Expr) bool {
	call, ok := e.(*sqltree.Call)
	return ok && (call.Func >= sqltree.Equal && call.Func <= sqltree.GreaterOrEqual ||
		call.Func == sqltree.IsNullFunc || call.Func == sqltree.NotNullFunc || call.Func == sqltree.InFunc)
}

func (p *printer) caseExpr(args []sqltree.Expr) {
	p.write("CASE")
	for ; len(args) >= 2; args = args[2:] {
		p.write(" WHEN ")
		p.bare(args[0])
		p.write(" THEN ")
		p.bare(args[1])
	}
	if len(args) == 1 {
		p.write(" ELSE ")
		p.bare(args[0])
	}
	p.write(" END")
}

func (p *printer) in(value sqltree.Expr, list []sqltree.Expr) {
	p.expr(value)
	p.write(" IN ")
	if rows := asRows(list); rows != nil {
		rows.AfterSubquery = sqltree.Contains(value, func(e sqltree.Expr) bool {
			switch e.(type) {
			case *sqltree.Subquery, *sqltree.Lookup:
				return true
			}
			return false
		})
		p.subquery(rows)
		return
	}
	p.enclose(true, func() { p.list(list) })
}

// asRows turns a long list of parameters of one type into inline data.
func asRows(list []sqltree.Expr) *sqltree.Rows {
	first, _ := list[0].(sqltree.Param)
	if len(list) <= maxListed {
		return nil
	}
	rows := &sqltree.Rows{Items: []sqltree.Item{{Name: "c0", Type: first.Type}}, Listed: true}
	for _, e := range list {
		param, ok := e.(sqltree.Param)
		if !ok || param.Type != first.Type {
			return nil
		}
		rows.Cells = append(rows.Cells, []any{param.Value})
	}
	return rows
}

// template prints a call. That of a plain function has no DISTINCT and no order.
func (p *printer) template(call *sqltree.Aggregate, enclosed bool) {
	template := p.functions[call.Func]
	switch {
	case template == "":
		p.err = fmt.Errorf("internal error: %s has no SQL for function %d", p.backend, call.Func)
		return
	case template == "$0":
		p.print(call.Args[0], enclosed)
		return
	case !enclosed && template[0] == '(':
		template = template[1 : len(template)-1]
	}
	p.mayWarn = p.mayWarn || call.Func == sqltree.JoinText || call.Func == sqltree.Matches
	for {
		at := strings.IndexAny(template, "$#")
		if at < 0 {
			p.write(template)
			return
		}
		p.write(template[:at])
		p.placeholder(template[at:at+2], call)
		template = template[at+2:]
	}
}

func (p *printer) placeholder(mark string, call *sqltree.Aggregate) {
	switch mark {
	case "#<":
		if call.Distinct {
			p.write("DISTINCT ")
		}
	case "#>":
		if len(call.OrderBy) > 0 && len(call.Args) > 0 {
			p.write(" ")
		}
		if len(call.OrderBy) > 0 {
			p.orderBy(call.OrderBy)
		}
	case "#w":
		if len(call.OrderBy) > 0 {
			p.write(" WITHIN GROUP ")
			p.enclose(true, func() { p.orderBy(call.OrderBy) })
		}
	case "#*":
		if p.placeholder("#<", call); len(call.Args) == 0 && call.Func == sqltree.Count {
			p.write("*")
		}
		p.list(call.Args)
		p.placeholder("#>", call)
	default:
		p.print(call.Args[mark[1]-'0'], mark[0] == '$')
	}
}
