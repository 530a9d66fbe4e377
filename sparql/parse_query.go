package sparql

import (
	"math"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
)

func (p *parser) query() *Query {
	p.prologue()
	query := &Query{Form: Form(p.tok.symbol), Prefixes: p.prefixes}
	switch {
	case p.is("SELECT"):
		query.Pattern = p.selectQuery(query)
		query.Vars = append([]Var(nil), p.scope...)
	case p.accept("ASK"):
		query.Dataset = p.datasetClauses("FROM")
		query.Pattern = p.modified(p.whereClause())
	case p.accept("CONSTRUCT"):
		p.constructQuery(query)
	case p.accept("DESCRIBE"):
		p.describeQuery(query)
	case p.atOperation():
		p.fail("expected SELECT, CONSTRUCT, ASK or DESCRIBE, found %s, which starts an update", p.tok.symbol)
	default:
		p.expected("SELECT, CONSTRUCT, ASK or DESCRIBE")
	}
	p.expectEnd("the end of the query, or GROUP BY, HAVING, ORDER BY, LIMIT, OFFSET and VALUES in that order")
	return query
}

// datasetClauses reads FROM or USING clauses.
func (p *parser) datasetClauses(keyword string) *Dataset {
	if !p.is(keyword) {
		return nil
	}
	dataset := &Dataset{}
	for p.accept(keyword) {
		if p.accept("NAMED") {
			dataset.Named = append(dataset.Named, p.iri())
		} else {
			dataset.Default = append(dataset.Default, p.iri())
		}
	}
	return dataset
}

func (p *parser) whereClause() Pattern {
	if !p.accept("WHERE") && !p.is("{") {
		p.expected(`WHERE or "{"`)
	}
	return p.groupPattern()
}

func (p *parser) constructQuery(query *Query) {
	template := tripleList{place: inTemplate}
	if p.is("{") {
		p.bracedTriples(&template)
		query.Template = template.triples
		query.Dataset = p.datasetClauses("FROM")
		query.Pattern = p.modified(p.whereClause())
		return
	}
	query.Dataset = p.datasetClauses("FROM")
	if !p.accept("WHERE") {
		p.expected(`"{" or WHERE`)
	}
	p.bracedTriples(&template)
	query.Template = template.triples
	where := &BGP{}
	for _, triple := range template.triples {
		where.Triples = append(where.Triples,
			TriplePattern{p.asPattern(triple.Subject), p.asPattern(triple.Predicate), p.asPattern(triple.Object)})
	}
	query.Pattern = p.modified(where)
}

// asPattern reads a node of CONSTRUCT WHERE a second time, as one to match.
func (p *parser) asPattern(node Node) Node {
	if node.Term.Kind == rdf.Blank {
		return Node{Var: p.labelVar(node.Term.Value)}
	}
	if node.IsVar() {
		p.scope = append(p.scope, node.Var)
	}
	return node
}

func (p *parser) describeQuery(query *Query) {
	all := p.accept("*")
	for !all && (query.Resources == nil || p.tok.kind == tokenVar || p.atIRI()) {
		query.Resources = append(query.Resources, p.varOrIRI())
	}
	query.Dataset = p.datasetClauses("FROM")
	var where Pattern = &BGP{}
	if p.is("WHERE") || p.is("{") {
		where = p.whereClause()
	}
	query.Pattern = p.modified(where)
	if all {
		for _, v := range p.scope {
			query.Resources = append(query.Resources, Node{Var: v})
		}
	}
}

// modified reads and applies the solution modifiers of a query without SELECT.
func (p *parser) modified(where Pattern) Pattern {
	return p.finishLevel(&level{pattern: where})
}

// selection is one item of SELECT; expr is nil for a bare variable.
type selection struct {
	v          Var
	expr       Expr
	at, nameAt int
}

// level is a query or a subquery being translated (sections 18.2.4 and 18.2.5).
type level struct {
	pattern    Pattern
	scopeStart int
	// visible are the variables in scope in pattern.
	visible varSet

	project, distinct, reduced bool
	// selected is nil for SELECT *, which stands at starAt.
	selected []selection
	starAt   int

	keys       varSet
	aggregates aggregateList
	having     []Expr
	order      []OrderKey
}

// selectQuery reads a SELECT; query is nil for a subquery.
func (p *parser) selectQuery(query *Query) Pattern {
	p.expect("SELECT")
	l := &level{project: true, scopeStart: len(p.scope)}
	l.distinct = p.accept("DISTINCT")
	l.reduced = !l.distinct && p.accept("REDUCED")
	if l.starAt = p.tok.start; !p.accept("*") {
		p.selections(l)
	}
	if query != nil {
		query.Dataset = p.datasetClauses("FROM")
	}
	l.pattern = p.whereClause()
	return p.finishLevel(l)
}

func (p *parser) selections(l *level) {
	p.aggregates = &l.aggregates
	for p.tok.kind == tokenVar || p.is("(") {
		item := selection{at: p.tok.start}
		if p.is("(") {
			p.open("(")
			item.expr = p.expression()
			p.expectAs()
			item.nameAt = p.tok.start
			item.v = p.variable()
			p.close(")", `")"`)
		} else {
			item.v = p.variable()
		}
		l.selected = append(l.selected, item)
	}
	p.aggregates = nil
	switch {
	case p.atBuiltin():
		p.fail(`expected a variable or "(", found %s; an expression is selected as (expression AS ?name)`, p.tok.symbol)
	case l.selected == nil:
		p.expected(`a variable, "(" or "*"`)
	case !p.is("FROM") && !p.is("WHERE") && !p.is("{"):
		p.expected(`a variable, "(", WHERE or "{"`)
	}
}

// finishLevel reads all that follows WHERE and returns the level's algebra. It
// leaves in the scope only what the level shows to the outside.
func (p *parser) finishLevel(l *level) Pattern {
	l.visible.add(p.scope[l.scopeStart:]...)
	p.groupClause(l)
	p.aggregates = &l.aggregates
	for more := p.accept("HAVING"); more; more = p.atConstraint() {
		l.having = append(l.having, p.constraint())
	}
	p.orderClause(l)
	p.aggregates = nil
	offset, limit := p.limitOffset()

	grouping := p.applyGrouping(l)
	if p.accept("VALUES") {
		values := p.dataBlock()
		l.visible.add(values.Vars...)
		var g group
		g.join(l.pattern)
		g.join(values)
		l.pattern = g.take()
	}
	shown := p.applySelection(l, grouping != nil)
	p.scope = append(p.scope[:l.scopeStart], shown...)
	if grouping != nil {
		for i, key := range l.order {
			l.order[i].Expr = p.sampleUngrouped(key.Expr, &l.aggregates, &l.visible)
		}
		grouping.Aggregates = l.aggregates.list
	}

	pattern := l.pattern
	if l.order != nil {
		pattern = &OrderBy{Input: pattern, Keys: l.order}
	}
	if l.project {
		pattern = &Project{Input: pattern, Vars: shown}
	}
	if l.distinct {
		pattern = &Distinct{Input: pattern}
	}
	if l.reduced {
		pattern = &Reduced{Input: pattern}
	}
	if offset > 0 || limit >= 0 {
		pattern = &Slice{Input: pattern, Offset: offset, Limit: limit}
	}
	return pattern
}

func (p *parser) groupClause(l *level) {
	if !p.accept("GROUP") {
		return
	}
	p.expect("BY")
	if !p.atKey() {
		p.expected(`a variable, "(" or a function call`)
	}
	for p.atKey() {
		e, name := p.groupCondition(l)
		if v, plain := e.(Var); plain && (name == "" || name == v) {
			l.keys.add(v)
			continue
		}
		if name == "" {
			name = p.hiddenVar("key")
		} else {
			l.visible.add(name)
		}
		p.deepen()
		l.pattern = &Extend{Input: l.pattern, Var: name, Expr: e}
		l.keys.add(name)
	}
}

func (p *parser) atKey() bool { return p.tok.kind == tokenVar || p.atConstraint() }

func (p *parser) groupCondition(l *level) (e Expr, name Var) {
	if p.tok.kind == tokenVar {
		return p.variable(), ""
	}
	if !p.is("(") {
		return p.constraint(), ""
	}
	p.open("(")
	e = p.expression()
	if p.accept("AS") {
		at := p.tok.start
		if name = p.variable(); e != name && (l.visible.has(name) || l.keys.has(name)) {
			p.failAt(at, "GROUP BY cannot assign %s, which is already in scope", name.show())
		}
	}
	p.close(")", `an operator, AS or ")"`)
	return e, name
}

func (p *parser) orderClause(l *level) {
	if !p.accept("ORDER") {
		return
	}
	p.expect("BY")
	for {
		key := OrderKey{Descending: p.is("DESC")}
		switch {
		case p.accept("ASC") || p.accept("DESC"):
			key.Expr = p.bracketed()
		case p.tok.kind == tokenVar:
			key.Expr = p.variable()
		case p.atConstraint():
			key.Expr = p.constraint()
		case l.order == nil:
			p.expected(`a variable, ASC, DESC, "(" or a function call`)
		default:
			return
		}
		l.order = append(l.order, key)
	}
}

func (p *parser) limitOffset() (offset, limit int64) {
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
func (p *parser) count() int64 {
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
func (p *parser) applyGrouping(l *level) *Group {
	var grouping *Group
	if len(l.keys.list) > 0 || len(l.aggregates.list) > 0 {
		grouping = &Group{Input: l.pattern, Keys: l.keys.list}
		l.pattern, l.visible = grouping, varSet{}
		l.visible.addWritten(l.keys.list...)
		for i, cond := range l.having {
			l.having[i] = p.sampleUngrouped(cond, &l.aggregates, &l.visible)
		}
	}
	if l.having != nil {
		l.pattern = &Filter{Input: l.pattern, Cond: conjunction(l.having)}
	}
	return grouping
}

// applySelection adds SELECT's expressions and returns the variables shown.
func (p *parser) applySelection(l *level, grouped bool) []Var {
	if l.selected == nil {
		if l.project && grouped {
			p.failAt(l.starAt, "SELECT * cannot go with GROUP BY or aggregates; list the variables")
		}
		return l.visible.list
	}
	var shown varSet
	for _, item := range l.selected {
		if item.expr == nil {
			if grouped {
				p.checkGrouped(item.v, item.at, &l.visible)
			}
			shown.add(item.v)
			continue
		}
		if grouped {
			p.checkGrouped(item.expr, item.at, &l.visible)
		}
		if l.visible.has(item.v) || shown.has(item.v) {
			p.failAt(item.nameAt, "SELECT cannot assign %s, which is already in scope", item.v.show())
		}
		p.deepen()
		l.pattern = &Extend{Input: l.pattern, Var: item.v, Expr: item.expr}
		l.visible.add(item.v)
		shown.add(item.v)
	}
	return shown.list
}
