package sparql

import "github.com/relrdf/relrdf/rdf"

// groupParser reads one group graph pattern and translates it (section 18.2.2.6).
type groupParser struct {
	*parser
	joined  []Pattern
	pending tripleParser // adjacent triples, which a FILTER does not separate
	filters []Expr
	// bound holds the parser's scope from the group's start up to scopeRead.
	bound     varSet
	scopeRead int
}

func (p *groupParser) flush() {
	if len(p.pending.triples) > 0 {
		p.joined = append(p.joined, &BGP{Triples: p.pending.triples})
	}
	p.joined = append(p.joined, p.pending.paths...)
	p.pending.triples, p.pending.paths = nil, nil
}

func (p *groupParser) join(pattern Pattern) {
	p.flush()
	if !isUnit(pattern) {
		p.joined = append(p.joined, pattern)
	}
}

// drain returns all of the group so far, but for its filters, and empties it.
func (p *groupParser) drain() Pattern {
	p.flush()
	pattern := joinAll(p.joined)
	p.joined = nil
	return pattern
}

func isUnit(pattern Pattern) bool {
	bgp, ok := pattern.(*BGP)
	return ok && len(bgp.Triples) == 0
}

func joinAll(patterns []Pattern) Pattern {
	switch len(patterns) {
	case 0:
		return &BGP{}
	case 1:
		return patterns[0]
	}
	return &Join{Inputs: patterns}
}

// groupPattern reads a pattern in braces, and adds its variables to the scope.
func (p *parser) groupPattern() Pattern {
	pattern, cond := p.groupParts()
	if cond == nil {
		return pattern
	}
	return &Filter{Input: pattern, Cond: cond}
}

// closedPattern reads a pattern whose variables are not in scope after it.
func (p *parser) closedPattern() Pattern {
	outer := len(p.scope)
	pattern := p.groupPattern()
	p.scope = p.scope[:outer]
	return pattern
}

// groupParts reads a pattern in braces. It returns the group's own filters separately, because under OPTIONAL they
// become the condition of the left join.
func (p *parser) groupParts() (pattern Pattern, cond Expr) {
	p.open("{")
	siblings, block, aggregates := p.beginChain(), p.block, p.aggregates
	p.aggregates = nil
	if p.is("SELECT") {
		pattern = p.selectQuery(nil)
		p.close("}", `a solution modifier or "}" to end the subquery`)
	} else {
		group := groupParser{parser: p, pending: tripleParser{parser: p, place: inPattern}, scopeRead: len(p.scope)}
		pattern, cond = group.elements()
	}
	p.block, p.aggregates = block, aggregates
	p.endChain(siblings)
	return pattern, cond
}

func (p *groupParser) elements() (Pattern, Expr) {
	p.beginBlock()
	for {
		unfinished := p.pending.triplesBlock()
		switch {
		case p.accept("FILTER"):
			p.filters = append(p.filters, exprParser{p.parser}.constraint())
		case p.element():
			p.beginBlock()
		case unfinished:
			p.close("}", `".", ";", "," or "}"`)
			return p.drain(), Conjunction(p.filters)
		default:
			p.close("}", `a triple pattern, "{", OPTIONAL, FILTER, BIND, VALUES, GRAPH, MINUS, SERVICE or "}"`)
			return p.drain(), Conjunction(p.filters)
		}
		p.accept(".")
	}
}

// element reads one element other than triples and FILTER, if there is one.
func (p *groupParser) element() bool {
	switch {
	case p.is("{"):
		p.join(p.union())
	case p.accept("OPTIONAL"):
		right, cond := p.groupParts()
		p.deepen()
		p.join(&LeftJoin{Left: p.drain(), Right: right, Cond: cond})
	case p.accept("MINUS"):
		right := p.closedPattern()
		p.deepen()
		p.join(&Minus{Left: p.drain(), Right: right})
	case p.accept("GRAPH"):
		name := p.varOrIRI()
		if name.IsVar() {
			p.scope = append(p.scope, name.Var)
		}
		if input := p.groupPattern(); p.meansDefaultGraph(name.Term) {
			p.join(input)
		} else {
			p.join(&Graph{Name: name, Input: input})
		}
	case p.accept("SERVICE"):
		p.join(p.service())
	case p.accept("BIND"):
		p.bind()
	case p.accept("VALUES"):
		values := p.dataBlock()
		p.scope = append(p.scope, values.Vars...)
		p.join(values)
	default:
		return false
	}
	return true
}

func (p *parser) meansDefaultGraph(name rdf.Term) bool {
	return p.defaultGraphAlias != "" && name.Value == p.defaultGraphAlias
}

func (p *groupParser) union() Pattern {
	first := p.groupPattern()
	if inputs := separated(p.parser, first, "UNION", p.groupPattern); inputs != nil {
		return &Union{Inputs: inputs}
	}
	return first
}

func (p *groupParser) service() Pattern {
	service := &Service{Silent: p.accept("SILENT")}
	service.Endpoint = p.varOrIRI()
	start, usedBefore := p.tok.start, p.usedBase
	check, mentions := p.check, len(p.mentions)
	p.usedBase, p.check = false, nil // another endpoint has its own functions
	service.Input = p.groupPattern()
	p.check = check
	p.noteService(service, mentions)
	service.Prologue, service.Text = p.declarations(p.usedBase), p.text[start:p.lastEnd]
	p.usedBase = p.usedBase || usedBefore
	return service
}

func (p *groupParser) bind() {
	p.open("(")
	e := exprParser{p.parser}.expression()
	p.expectAs()
	at := p.tok.start
	v := p.variable()
	p.bound.add(p.scope[p.scopeRead:]...)
	p.scopeRead = len(p.scope)
	if p.bound.has(v) {
		p.failAt(at, "BIND cannot assign %s, which is already in scope", v.show())
	}
	p.deepen()
	p.close(")", `")"`)
	p.scope = append(p.scope, v)
	p.join(&Extend{Input: p.drain(), Var: v, Expr: e})
}

func (p *parser) expectAs() {
	if !p.accept("AS") {
		p.expected("an operator or AS")
	}
}

// dataBlock reads what follows VALUES.
func (p *parser) dataBlock() *Values {
	var vars varSet
	single := p.tok.kind == tokenVar
	switch {
	case single:
		vars.add(p.variable())
	case p.is("("):
		p.open("(")
		for p.tok.kind == tokenVar {
			if v := Var(p.tok.value); vars.has(v) {
				p.fail("VALUES lists %s twice", v.show())
			}
			vars.add(p.variable())
		}
		p.close(")", `a variable or ")"`)
	default:
		p.expected(`a variable or "("`)
	}
	values := &Values{Vars: vars.list}
	p.open("{")
	for !p.is("}") {
		if single {
			values.Rows = append(values.Rows, []rdf.Term{p.dataValue(`an IRI, a literal, UNDEF or "}"`)})
		} else {
			values.Rows = append(values.Rows, p.dataRow(len(values.Vars)))
		}
	}
	p.close("}", `"}"`)
	return values
}

func (p *parser) dataRow(width int) []rdf.Term {
	if !p.is("(") {
		p.expected(`"(" or "}"`)
	}
	start := p.tok.start
	p.open("(")
	row := make([]rdf.Term, 0, width)
	for !p.is(")") {
		row = append(row, p.dataValue(`an IRI, a literal, UNDEF or ")"`))
	}
	if len(row) != width {
		p.failAt(start, "expected one value for each variable of VALUES (%d), found %d", width, len(row))
	}
	p.close(")", `")"`)
	return row
}

func (p *parser) dataValue(what string) rdf.Term {
	switch {
	case p.atIRI():
		return p.iri()
	case p.atLiteral():
		return p.literal()
	case !p.accept("UNDEF"):
		p.expected(what)
	}
	return rdf.Term{}
}
