package sparql

func (p *parser) expression() Expr {
	return p.operatorList(OpOr, (*parser).conjunct)
}

func (p *parser) conjunct() Expr {
	return p.operatorList(OpAnd, (*parser).relation)
}

func (p *parser) operatorList(op Op, operand func(*parser) Expr) Expr {
	first := operand(p)
	if !p.is(string(op)) {
		return first
	}
	args := []Expr{first}
	for p.accept(string(op)) {
		args = append(args, operand(p))
	}
	return &Call{Op: op, Args: args}
}

func (p *parser) relation() Expr {
	left := p.sum()
	switch op := Op(p.tok.symbol); op {
	case OpEqual, OpNotEqual, OpLess, OpLessOrEqual, OpGreater, OpGreaterOrEqual:
		p.next()
		return &Call{Op: op, Args: []Expr{left, p.sum()}}
	case OpIn:
		p.next()
		return &Call{Op: OpIn, Args: p.expressionList([]Expr{left})}
	}
	if p.accept("NOT") {
		p.expect("IN")
		return &Call{Op: OpNotIn, Args: p.expressionList([]Expr{left})}
	}
	return left
}

func (p *parser) sum() Expr {
	siblings := p.beginChain()
	left := p.product()
	for {
		var op Op
		switch {
		case p.is("+") || p.is("-"):
			op = Op(p.tok.symbol)
			p.next()
		case p.tok.kind == tokenNumber && (p.tok.value[0] == '+' || p.tok.value[0] == '-'):
			// In "?a -1" the sign is the operator.
			op, p.tok.value = Op(p.tok.value[:1]), p.tok.value[1:]
		default:
			p.endChain(siblings)
			return left
		}
		left = &Call{Op: op, Args: []Expr{left, p.product()}}
		p.deepen()
	}
}

func (p *parser) product() Expr {
	siblings := p.beginChain()
	left := p.unary()
	for p.is("*") || p.is("/") {
		op := Op(p.tok.symbol)
		p.next()
		left = &Call{Op: op, Args: []Expr{left, p.unary()}}
		p.deepen()
	}
	p.endChain(siblings)
	return left
}

func (p *parser) unary() Expr {
	switch {
	case p.accept("!"):
		return &Call{Op: OpNot, Args: []Expr{p.primary()}}
	case p.accept("+"):
		return &Call{Op: OpUnaryPlus, Args: []Expr{p.primary()}}
	case p.accept("-"):
		return &Call{Op: OpUnaryMinus, Args: []Expr{p.primary()}}
	}
	return p.primary()
}

func (p *parser) primary() Expr {
	switch {
	case p.tok.kind == tokenVar:
		return p.variable()
	case p.is("("):
		return p.bracketed()
	case p.atLiteral():
		return Constant{Term: p.literal()}
	case p.atIRI():
		start := p.tok.start
		name := p.iri()
		if p.is("(") {
			return p.functionCall(name.Value, start)
		}
		return Constant{Term: name}
	case p.formatted && p.accept("?") && p.tok.kind == tokenString:
		return Var(p.literal().Value)
	case !p.atBuiltin():
		p.expected("an expression")
	}
	return p.builtinCall()
}

func (p *parser) bracketed() Expr {
	p.open("(")
	e := p.expression()
	p.close(")", `an operator or ")"`)
	return e
}

func (p *parser) atConstraint() bool { return p.is("(") || p.atIRI() || p.atBuiltin() }

// constraint reads an expression in brackets, or a call.
func (p *parser) constraint() Expr {
	switch {
	case p.atIRI():
		start := p.tok.start
		return p.functionCall(p.iri().Value, start)
	case !p.atConstraint():
		p.expected(`"(" or a function call`)
	}
	return p.primary()
}

// expressionList appends a list in brackets to args.
func (p *parser) expressionList(args []Expr) []Expr {
	p.open("(")
	return p.arguments(args)
}

func (p *parser) arguments(args []Expr) []Expr {
	for more := !p.is(")"); more; more = p.accept(",") {
		args = append(args, p.expression())
	}
	p.close(")", `an operator, "," or ")"`)
	return args
}

func (p *parser) functionCall(name string, start int) Expr {
	p.open("(")
	if p.is("DISTINCT") {
		p.fail("DISTINCT makes <%s> a custom aggregate, and there are none", clip(name, 2*shownToken))
	}
	return p.checked(&Call{Op: OpFunction, IRI: name, Args: p.arguments(nil)}, start)
}

func (p *parser) checked(call *Call, start int) Expr {
	if p.check != nil {
		if err := p.check(call); err != nil {
			p.failAt(start, "%v", err)
		}
	}
	return call
}

func (p *parser) atBuiltin() bool {
	_, known := builtins[p.tok.symbol]
	return known || p.is("EXISTS") || p.is("NOT") || isSetFunction(p.tok.symbol)
}

func (p *parser) builtinCall() Expr {
	switch {
	case p.accept("EXISTS"):
		return &Exists{Pattern: p.closedPattern()}
	case p.accept("NOT"):
		p.expect("EXISTS")
		return &Call{Op: OpNot, Args: []Expr{&Exists{Pattern: p.closedPattern()}}}
	case isSetFunction(p.tok.symbol):
		return p.aggregate()
	}
	name, start := p.tok.symbol, p.tok.start
	function := builtins[name]
	p.next()
	p.open("(")
	call := &Call{Op: function.op}
	switch {
	case p.formatted && call.Op == OpIRI:
		return p.formattedIRICall()
	case !p.formatted && call.Op == OpBound:
		call.Args = []Expr{p.variable()}
		p.close(")", `")"`)
	default:
		call.Args = p.arguments(nil)
	}
	if !function.takes(len(call.Args)) {
		p.failAt(start, "%s takes %s, found %d", name, function.arity(), len(call.Args))
	}
	switch call.Op {
	case OpIRI:
		call.IRI, p.usedBase = p.base, true
	case OpRand, OpUUID, OpStrUUID, OpBNode:
		p.volatileCalls++
	}
	return p.checked(call, start)
}

// formattedIRICall reads the rest of IRI(argument; BASE <base>).
func (p *parser) formattedIRICall() Expr {
	call := &Call{Op: OpIRI, Args: []Expr{p.expression()}, IRI: p.base}
	if p.accept(";") {
		p.expect("BASE")
		call.IRI = p.iriRef()
	}
	p.close(")", `an operator or ")"`)
	return call
}
