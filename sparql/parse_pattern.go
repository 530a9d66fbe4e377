package sparql

import "github.com/relrdf/relrdf/rdf"

// group is a group graph pattern being translated (section 18.2.2.6).
type group struct {
	joined  []Pattern
	pending tripleList // adjacent triples; a FILTER does not part them
	filters []Expr
	// bound holds the parser's scope from the group's start up to scopeRead.
	bound     varSet
	scopeRead int
}

func (g *group) flush() {
	if len(g.pending.triples) > 0 {
		g.joined = append(g.joined, &BGP{Triples: g.pending.triples})
	}
	g.joined = append(g.joined, g.pending.paths...)
	g.pending.triples, g.pending.paths = nil, nil
}

func (g *group) join(pattern Pattern) {
	g.flush()
	if !isUnit(pattern) {
		g.joined = append(g.joined, pattern)
	}
}

// take returns all of the group so far, but for its filters, and empties it.
func (g *group) take() Pattern {
	g.flush()
	pattern := joinAll(g.joined)
	g.joined = nil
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

func conjunction(conditions []Expr) Expr {
	switch len(conditions) {
	case 0:
		return nil
	case 1:
		return conditions[0]
	}
	return &Call{Op: OpAnd, Args: conditions}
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

// groupParts returns a group's own filters apart, since OPTIONAL takes them.
func (p *parser) groupParts() (pattern Pattern, cond Expr) {
	p.open("{")
	siblings, block, aggregates := p.beginChain(), p.block, p.aggregates
	p.aggregates = nil
	if p.is("SELECT") {
		pattern = p.selectQuery(nil)
		p.close("}", `a solution modifier or "}" to end the subquery`)
	} else {
		pattern, cond = p.groupElements()
	}
	p.block, p.aggregates = block, aggregates
	p.endChain(siblings)
	return pattern, cond
}

func (p *parser) groupElements() (Pattern, Expr) {
	g := group{pending: tripleList{place: inPattern}, scopeRead: len(p.scope)}
	p.beginBlock()
	for {
		unfinished := p.triplesBlock(&g.pending)
		switch {
		case p.accept("FILTER"):
			g.filters = append(g.filters, p.constraint())
		case p.groupElement(&g):
			p.beginBlock()
		case unfinished:
			p.close("}", `".", ";", "," or "}"`)
			return g.take(), conjunction(g.filters)
		default:
			p.close("}", `a triple pattern, "{", OPTIONAL, FILTER, BIND, VALUES, GRAPH, MINUS, SERVICE or "}"`)
			return g.take(), conjunction(g.filters)
		}
		p.accept(".")
	}
}

// groupElement reads one element other than triples and FILTER, if there is one.
func (p *parser) groupElement(g *group) bool {
	switch {
	case p.is("{"):
		g.join(p.union())
	case p.accept("OPTIONAL"):
		right, cond := p.groupParts()
		p.deepen()
		g.join(&LeftJoin{Left: g.take(), Right: right, Cond: cond})
	case p.accept("MINUS"):
		right := p.closedPattern()
		p.deepen()
		g.join(&Minus{Left: g.take(), Right: right})
	case p.accept("GRAPH"):
		name := p.varOrIRI()
		if name.IsVar() {
			p.scope = append(p.scope, name.Var)
		}
		if input := p.groupPattern(); p.meansDefaultGraph(name.Term) {
			g.join(input)
		} else {
			g.join(&Graph{Name: name, Input: input})
		}
	case p.accept("SERVICE"):
		g.join(p.service())
	case p.accept("BIND"):
		p.bind(g)
	case p.accept("VALUES"):
		values := p.dataBlock()
		p.scope = append(p.scope, values.Vars...)
		g.join(values)
	default:
		return false
	}
	return true
}

func (p *parser) meansDefaultGraph(name rdf.Term) bool {
	return p.defaultGraphAlias != "" && name.Value == p.defaultGraphAlias
}

func (p *parser) union() Pattern {
	first := p.groupPattern()
	if !p.is("UNION") {
		return first
	}
	inputs := []Pattern{first}
	for p.accept("UNION") {
		inputs = append(inputs, p.groupPattern())
	}
	return &Union{Inputs: inputs}
}

func (p *parser) service() Pattern {
	service := &Service{Silent: p.accept("SILENT")}
	service.Endpoint = p.varOrIRI()
	start, usedBefore := p.tok.start, p.usedBase
	check := p.check
	p.usedBase, p.check = false, nil // another endpoint has its own functions
	service.Input = p.groupPattern()
	p.check = check
	service.Prologue, service.Text = p.declarations(p.usedBase), p.text[start:p.lastEnd]
	p.usedBase = p.usedBase || usedBefore
	return service
}

func (p *parser) bind(g *group) {
	p.open("(")
	e := p.expression()
	p.expectAs()
	at := p.tok.start
	v := p.variable()
	g.bound.add(p.scope[g.scopeRead:]...)
	g.scopeRead = len(p.scope)
	if g.bound.has(v) {
		p.failAt(at, "BIND cannot assign %s, which is already in scope", v.show())
	}
	p.deepen()
	p.close(")", `")"`)
	p.scope = append(p.scope, v)
	g.join(&Extend{Input: g.take(), Var: v, Expr: e})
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
