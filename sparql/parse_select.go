package sparql

import (
	"cmp"
	"math"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
)

// selection is one item of SELECT; expr is nil for a bare variable.
type selection struct {
	v          Var
	expr       Expr
	at, nameAt int
}

// levelParser reads the clauses around WHERE in a query or a subquery, and translates them (sections 18.2.4 and
// 18.2.5).
type levelParser struct {
	*parser
	pattern    Pattern
	scopeStart int
	// visible are the variables in scope in pattern.
	visible varSet

	project, distinct, reduced bool
	// selected is nil for SELECT *, which stands at starAt.
	selected []selection
	starAt   int

	keys      varSet
	collected aggregateList
	samples   map[Var]Var // the SAMPLE that stands for each ungrouped variable
	having    []Expr
	order     []OrderKey
}

// selectQuery reads a SELECT; query is nil for a subquery.
func (p *parser) selectQuery(query *Query) Pattern {
	p.expect("SELECT")
	l := &levelParser{parser: p, project: true, scopeStart: len(p.scope)}
	l.distinct = p.accept("DISTINCT")
	l.reduced = !l.distinct && p.accept("REDUCED")
	if l.starAt = p.tok.start; !p.accept("*") {
		l.selections()
	}
	if query != nil {
		query.Dataset = p.datasetClauses("FROM")
	}
	l.pattern = p.whereClause()
	return l.finish()
}

func (p *levelParser) selections() {
	p.aggregates = &p.collected
	for p.tok.kind == tokenVar || p.is("(") {
		item := selection{at: p.tok.start}
		if p.is("(") {
			p.open("(")
			item.expr = exprParser{p.parser}.expression()
			p.expectAs()
			item.nameAt = p.tok.start
			item.v = p.variable()
			p.close(")", `")"`)
		} else {
			item.v = p.variable()
		}
		p.selected = append(p.selected, item)
	}
	p.aggregates = nil
	switch {
	case p.atBuiltin():
		p.fail(`expected a variable or "(", found %s; an expression is selected as (expression AS ?name)`, p.tok.symbol)
	case p.selected == nil:
		p.expected(`a variable, "(" or "*"`)
	case !p.is("FROM") && !p.is("WHERE") && !p.is("{"):
		p.expected(`a variable, "(", WHERE or "{"`)
	}
}

// finish reads all that follows WHERE and returns the level's algebra. It
// leaves in the scope only what the level shows to the outside.
func (p *levelParser) finish() Pattern {
	p.visible.add(p.scope[p.scopeStart:]...)
	p.groupClause()
	p.aggregates = &p.collected
	for more := p.accept("HAVING"); more; more = p.atConstraint() {
		p.having = append(p.having, exprParser{p.parser}.constraint())
	}
	p.orderClause()
	p.aggregates = nil
	offset, limit := p.limitOffset()

	grouping := p.applyGrouping()
	if p.accept("VALUES") {
		values := p.dataBlock()
		p.visible.add(values.Vars...)
		var g groupParser
		g.join(p.pattern)
		g.join(values)
		p.pattern = g.drain()
	}
	shown := p.applySelection(grouping != nil)
	p.scope = append(p.scope[:p.scopeStart], shown...)
	if grouping != nil {
		for i, key := range p.order {
			p.order[i].Expr = p.sampleUngrouped(key.Expr)
		}
		grouping.Aggregates = p.collected.list
	}

	pattern := p.pattern
	if p.order != nil {
		pattern = &OrderBy{Input: pattern, Keys: p.order}
	}
	if p.project {
		pattern = &Project{Input: pattern, Vars: shown}
	}
	if p.distinct {
		pattern = &Distinct{Input: pattern}
	}
	if p.reduced {
		pattern = &Reduced{Input: pattern}
	}
	if offset > 0 || limit >= 0 {
		pattern = &Slice{Input: pattern, Offset: offset, Limit: limit}
	}
	return pattern
}

func (p *levelParser) groupClause() {
	if !p.accept("GROUP") {
		return
	}
	p.expect("BY")
	if !p.atKey() {
		p.expected(`a variable, "(" or a function call`)
	}
	for p.atKey() {
		e, name := p.groupCondition()
		if v, plain := e.(Var); plain && (name == "" || name == v) {
			p.keys.add(v)
			continue
		}
		if name == "" {
			name = p.hiddenVar("key")
		} else {
			p.visible.add(name)
		}
		p.deepen()
		p.pattern = &Extend{Input: p.pattern, Var: name, Expr: e}
		p.keys.add(name)
	}
}

func (p *levelParser) atKey() bool { return p.tok.kind == tokenVar || p.atConstraint() }

func (p *levelParser) groupCondition() (e Expr, name Var) {
	if p.tok.kind == tokenVar {
		return p.variable(), ""
	}
	if !p.is("(") {
		return exprParser{p.parser}.constraint(), ""
	}
	p.open("(")
	e = exprParser{p.parser}.expression()
	if p.accept("AS") {
		at := p.tok.start
		if name = p.variable(); e != name && (p.visible.has(name) || p.keys.has(name)) {
			p.failAt(at, "GROUP BY cannot assign %s, which is already in scope", name.show())
		}
	}
	p.close(")", `an operator, AS or ")"`)
	return e, name
}

func (p *levelParser) orderClause() {
	if !p.accept("ORDER") {
		return
	}
	p.expect("BY")
	for {
		key := OrderKey{Descending: p.is("DESC")}
		switch {
		case p.accept("ASC") || p.accept("DESC"):
			key.Expr = exprParser{p.parser}.bracketed()
		case p.tok.kind == tokenVar:
			key.Expr = p.operand(p.variable())
		case p.atConstraint():
			key.Expr = exprParser{p.parser}.constraint()
		case p.order == nil:
			p.expected(`a variable, ASC, DESC, "(" or a function call`)
		default:
			return
		}
		p.order = append(p.order, key)
	}
}

func (p *levelParser) limitOffset() (offset, limit int64) {
	limit = -1
	if p.accept("LIMIT") {
		limit = p.count()
	}
	if p.accept("OFFSET") {
		offset = p.count()
		if limit < 0 && p.accept("LIMIT") {
			limit = p.count()
		}
	}
	return offset, limit
}

// count reads a number of rows. No result reaches the cap, which keeps the sum
// of an offset and a limit from overflowing.
func (p *levelParser) count() int64 {
	const most = math.MaxInt64 / 2
	if p.tok.kind != tokenNumber || p.tok.qualifier != rdf.XSDInteger || p.tok.value[0] < '0' {
		p.expected("a whole number without a sign")
	}
	count, err := strconv.ParseInt(p.tok.value, 10, 64)
	if err != nil {
		count = most
	}
	p.next()
	return min(count, most)
}

// applyGrouping adds GROUP BY and HAVING. It returns the Group, if there is
// one, without its aggregates: ORDER BY may still add some.
func (p *levelParser) applyGrouping() *Group {
	var grouping *Group
	if len(p.keys.list) > 0 || len(p.collected.list) > 0 {
		grouping = &Group{Input: p.pattern, Keys: p.keys.list}
		p.pattern, p.visible = grouping, varSet{}
		p.visible.addWritten(p.keys.list...)
		for i, cond := range p.having {
			p.having[i] = p.sampleUngrouped(cond)
		}
	}
	if p.having != nil {
		p.pattern = &Filter{Input: p.pattern, Cond: Conjunction(p.having)}
	}
	return grouping
}

// applySelection adds SELECT's expressions and returns the variables shown.
func (p *levelParser) applySelection(grouped bool) []Var {
	if p.selected == nil {
		if p.project && grouped {
			p.failAt(p.starAt, "SELECT * cannot go with GROUP BY or aggregates; list the variables")
		}
		return p.visible.list
	}
	var shown varSet
	for _, item := range p.selected {
		if grouped {
			p.checkGrouped(cmp.Or(item.expr, Expr(item.v)), item.at)
		}
		if item.expr == nil {
			shown.add(item.v)
			continue
		}
		if p.visible.has(item.v) || shown.has(item.v) {
			p.failAt(item.nameAt, "SELECT cannot assign %s, which is already in scope", item.v.show())
		}
		p.deepen()
		p.pattern = &Extend{Input: p.pattern, Var: item.v, Expr: item.expr}
		p.visible.add(item.v)
		shown.add(item.v)
	}
	return shown.list
}
