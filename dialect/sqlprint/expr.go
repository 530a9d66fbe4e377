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
	// EntryAlias names the dictionary in a look-up.
	EntryAlias = "d"
)

// Expr prints e so that it can stand beside any operator.
func (p *Printer) Expr(e sqltree.Expr) { p.print(e, true) }

// Bare prints e without outer parentheses.
func (p *Printer) Bare(e sqltree.Expr) { p.print(e, false) }

// List prints expressions, separated by commas.
func (p *Printer) List(exprs []sqltree.Expr) {
	p.Separated(len(exprs), ", ", func(i int) { p.Bare(exprs[i]) })
}

func (p *Printer) print(e sqltree.Expr, enclosed bool) {
	switch e := e.(type) {
	case sqltree.Column:
		if p.visible != nil && !p.visible[e.Table] {
			p.Refuse("a subquery in FROM that reads the tables outside it")
		}
		p.reserve.fields++
		p.Syntax.Column(p, e)
	case sqltree.Foreign:
		p.fill(e.Read, e.Column, enclosed)
	case sqltree.Entry:
		p.Write(EntryAlias, ".", string(e))
	case sqltree.Int:
		p.Write(strconv.FormatInt(int64(e), 10))
	case sqltree.Str:
		p.Write(p.TextPrefix, "'", strings.ReplaceAll(string(e), "'", "''"), "'")
	case sqltree.Null:
		p.Write(p.Syntax.Null(sqltree.Type(e)))
	case sqltree.Truth:
		p.Write(p.Truths[e])
	case sqltree.Param:
		p.Syntax.Parameter(p, e)
	case sqltree.DeferredParam:
		p.deferred(e)
	case *sqltree.Subquery:
		if e.Exists {
			p.Syntax.Exists(p, e.Query)
		} else {
			p.Subquery(e.Query)
		}
	case *sqltree.Lookup:
		const lookupFields = 5
		p.reserve.addSubquery(lookupFields)
		p.Write("(SELECT ")
		p.Bare(e.Value)
		p.Write(" FROM ")
		p.identifier(e.Table)
		p.Write(" ", EntryAlias, " WHERE ", EntryAlias, ".id = ")
		p.Expr(e.Key)
		p.Write(")")
	case *sqltree.Aggregate:
		p.template(e, enclosed)
	case *sqltree.Call:
		if rewritten := p.Syntax.RewriteCall(e); rewritten != sqltree.Expr(e) {
			p.print(rewritten, enclosed)
		} else if !p.indexed(e, enclosed) {
			p.call(e, enclosed)
		}
	}
}

// Bind adds an argument to the statement, and returns its number.
func (p *Printer) Bind(value any) int {
	p.args = append(p.args, value)
	return len(p.args)
}

// Number returns the parameter's number, and binds it if it is new.
func (p *Printer) Number(param sqltree.Param) string {
	n, ok := p.numbers[param]
	// 0 and -0 are one key of the map, and two doubles.
	if !ok || param.Type == sqltree.Double {
		n = p.Bind(p.Syntax.Argument(param.Value, param.Type))
		p.numbers[param] = n
	}
	return strconv.Itoa(n)
}

func (p *Printer) call(c *sqltree.Call, enclosed bool) {
	if p.MaxCases > 0 {
		depth := p.caseDepth(c.Func)
		defer func() { p.cases -= depth }()
		if p.cases += depth; p.cases > p.MaxCases {
			p.Refuse("CASE more than %d deep", p.MaxCases)
		}
	}
	if p.err != nil {
		return
	}
	switch c.Func {
	case sqltree.Concat:
		p.concat(c.Args, enclosed)
	case sqltree.AndFunc:
		p.chain(" AND ", c.Args, enclosed)
	case sqltree.OrFunc:
		p.chain(" OR ", c.Args, enclosed)
	case sqltree.CaseFunc:
		p.caseExpr(c.Args)
	case sqltree.InFunc:
		p.Enclose(enclosed, func() { p.in(c.Args[0], c.Args[1:]) })
	default:
		p.template(&sqltree.Aggregate{Func: c.Func, Args: c.Args}, enclosed)
	}
}

// caseDepth is how many CASEs a function puts around its arguments.
func (p *Printer) caseDepth(f sqltree.Func) int {
	isCase := f == sqltree.CaseFunc || f == sqltree.CoalesceFunc || f == sqltree.NullIf
	if isCase || strings.Contains(p.Functions[f], "CASE") {
		return 1
	}
	return 0
}

// Enclose calls print, within parentheses if enclosed is set.
func (p *Printer) Enclose(enclosed bool, print func()) {
	if !enclosed {
		print()
		return
	}
	p.Write("(")
	print()
	p.Write(")")
}

func (p *Printer) chain(operator string, args []sqltree.Expr, enclosed bool) {
	p.Enclose(enclosed, func() {
		if half := len(args) / 2; len(args) > maxOperands {
			p.chain(operator, args[:half], true)
			p.Write(operator)
			p.chain(operator, args[half:], true)
			return
		}
		p.Separated(len(args), operator, func(i int) {
			p.print(args[i], operator == " || " || !IsComparison(args[i]))
		})
	})
}

// IsComparison reports whether e is a comparison, a test for NULL or an IN.
func IsComparison(e sqltree.Expr) bool {
	call, ok := e.(*sqltree.Call)
	return ok && (call.Func >= sqltree.Equal && call.Func <= sqltree.GreaterOrEqual ||
		call.Func == sqltree.IsNullFunc || call.Func == sqltree.NotNullFunc || call.Func == sqltree.InFunc)
}

func (p *Printer) caseExpr(args []sqltree.Expr) {
	p.Write("CASE")
	for ; len(args) >= 2; args = args[2:] {
		p.Write(" WHEN ")
		p.Bare(args[0])
		p.Write(" THEN ")
		p.Bare(args[1])
	}
	if len(args) == 1 {
		p.Write(" ELSE ")
		p.Bare(args[0])
	}
	p.Write(" END")
}

func (p *Printer) in(value sqltree.Expr, list []sqltree.Expr) {
	p.Expr(value)
	p.Write(" IN ")
	if rows := asRows(list); rows != nil {
		rows.AfterSubquery = sqltree.ReadsTables(value)
		p.Subquery(rows)
		return
	}
	p.Enclose(true, func() { p.List(list) })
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
func (p *Printer) template(call *sqltree.Aggregate, enclosed bool) {
	template := p.Functions[call.Func]
	switch {
	case template == "":
		p.err = fmt.Errorf("internal error: %s has no SQL for function %d", p.Backend, call.Func)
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
			p.Write(template)
			return
		}
		p.Write(template[:at])
		p.placeholder(template[at:at+2], call)
		template = template[at+2:]
	}
}

func (p *Printer) placeholder(mark string, call *sqltree.Aggregate) {
	switch mark {
	case "#<":
		if call.Distinct {
			p.Write("DISTINCT ")
		}
	case "#>":
		if len(call.OrderBy) > 0 && len(call.Args) > 0 {
			p.Write(" ")
		}
		if len(call.OrderBy) > 0 {
			p.orderBy(call.OrderBy)
		}
	case "#w":
		if len(call.OrderBy) > 0 {
			p.Write(" WITHIN GROUP ")
			p.Enclose(true, func() { p.orderBy(call.OrderBy) })
		}
	case "#*":
		if p.placeholder("#<", call); len(call.Args) == 0 && call.Func == sqltree.Count {
			p.Write("*")
		}
		p.List(call.Args)
		p.placeholder("#>", call)
	default:
		p.print(call.Args[mark[1]-'0'], mark[0] == '$')
	}
}
