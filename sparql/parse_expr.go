package sparql

// exprParser reads expressions.
type exprParser struct{ *parser }

func (p exprParser) expression() Expr { return p.connective(OpOr, p.conjunct) }
func (p exprParser) conjunct() Expr   { return p.connective(OpAnd, p.relation) }

func (p exprParser) connective(op Op, operand func() Expr) Expr {
	first := operand()
	if args := separated(p.parser, first, string(op), operand); args != nil {
		return &Call{Op: op, Args: args}
	}
	return first
}

func (p exprParser) relation() Expr {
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

func (p exprParser) sum() Expr {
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

func (p exprParser) product() Expr {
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

func (p exprParser) unary() Expr {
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

func (p exprParser) primary() Expr {
	switch {
	case p.tok.kind == tokenVar:
		return p.operand(p.variable())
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

func (p exprParser) bracketed() Expr {
	p.open("(")
	e := p.expression()
	p.close(")", `an operator or ")"`)
	return e
}

func (p *parser) atConstraint() bool { return p.is("(") || p.atIRI() || p.atBuiltin() }

// constraint reads an expression in brackets, or a call.
func (p exprParser) constraint() Expr {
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
func (p exprParser) expressionList(args []Expr) []Expr {
	p.open("(")
	return p.arguments(args)
}

func (p exprParser) arguments(args []Expr) []Expr {
	for more := !p.is(")"); more; more = p.accept(",") {
		args = append(args, p.expression())
	}
	p.close(")", `an operator, "," or ")"`)
	return args
}

func (p exprParser) functionCall(name string, start int) Expr {
	p.open("(")
	if p.is("DISTINCT") {
		p.fail("DISTINCT makes <%s> a custom aggregate, and there are none", clip(name, 2*shownToken))
	}
	return p.checked(&Call{Op: OpFunction, IRI: name, Args: p.arguments(nil)}, start)
}

func (p exprParser) checked(call *Call, start int) Expr {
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

func (p exprParser) builtinCall() Expr {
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
		v := p.variable()
		if p.close(")", `")"`); p.isBound(v) {
			return trueConstant
		}
		call.Args = []Expr{v}
	default:
		call.Args = p.arguments(nil)
	}
	if !function.takes(len(call.Args)) {
		p.failAt(start, "%s takes %s, found %d", name, function.arity(), len(call.Args))
	}
	if call.Op == OpIRI {
		call.IRI, p.usedBase = p.base, true
	} else if call.Op.Volatile() {
		p.volatileCalls++
	}
	return p.checked(call, start)
}

// formattedIRICall reads the rest of IRI(argument; BASE <base>).
func (p exprParser) formattedIRICall() Expr {
	call := &Call{Op: OpIRI, Args: []Expr{p.expression()}, IRI: p.base}
	if p.accept(";") {
		p.expect("BASE")
		call.IRI = p.iriRef()
	}
	p.close(")", `an operator or ")"`)
	return call
}
