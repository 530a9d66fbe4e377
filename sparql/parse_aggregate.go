package sparql

// aggregateList collects the aggregates of one query level.
type aggregateList struct {
	list []Aggregate
	// byText lets an aggregate that is written twice be computed once.
	byText  map[string]Var
	samples map[Var]Var
}

// aggregate reads an aggregate and returns the variable that stands for it.
func (p *parser) aggregate() Var {
	level := p.aggregates
	if level == nil {
		p.fail("%s is an aggregate, which may stand only in SELECT, HAVING or ORDER BY, and not inside another", p.tok.symbol)
	}
	start, volatileBefore := p.tok.start, p.volatileCalls
	aggregate := Aggregate{Function: SetFunction(p.tok.symbol)}
	p.next()
	p.open("(")
	aggregate.Distinct = p.accept("DISTINCT")
	if aggregate.Function != Count || !p.accept("*") {
		p.aggregates = nil
		aggregate.Expr = p.expression()
		p.aggregates = level
	}
	if aggregate.Function == GroupConcat {
		aggregate.Separator = p.separator()
	}
	p.close(")", `an operator or ")"`)

	text := p.text[start:p.lastEnd]
	if v, seen := level.byText[text]; seen && p.volatileCalls == volatileBefore {
		return v
	}
	if level.byText == nil {
		level.byText = map[string]Var{}
	}
	aggregate.Var = p.hiddenVar("agg")
	level.byText[text] = aggregate.Var
	level.list = append(level.list, aggregate)
	return aggregate.Var
}

func (p *parser) separator() string {
	if !p.accept(";") {
		return " "
	}
	p.expect("SEPARATOR")
	p.expect("=")
	if p.tok.kind != tokenString {
		p.expected("a string")
	}
	separator := p.tok.value
	p.next()
	return separator
}

// sampleUngrouped replaces each variable of e that grouping hides with a
// SAMPLE of it (section 18.2.4.1).
func (p *parser) sampleUngrouped(e Expr, level *aggregateList, visible *varSet) Expr {
	switch e := e.(type) {
	case Var:
		if e.Hidden() || visible.has(e) {
			return e
		}
		if level.samples == nil {
			level.samples = map[Var]Var{}
		}
		if level.samples[e] == "" {
			level.samples[e] = p.hiddenVar("agg")
			level.list = append(level.list, Aggregate{Var: level.samples[e], Function: Sample, Expr: e})
		}
		return level.samples[e]
	case *Call:
		for i, arg := range e.Args {
			e.Args[i] = p.sampleUngrouped(arg, level, visible)
		}
	}
	return e
}

// checkGrouped refuses a selected expression that reads a variable which
// grouping hides. The variables of an EXISTS are its own.
func (p *parser) checkGrouped(e Expr, at int, visible *varSet) {
	switch e := e.(type) {
	case Var:
		if !e.Hidden() && !visible.has(e) {
			p.failAt(at, "%s is selected but not grouped; add it to GROUP BY or put it in an aggregate such as SAMPLE", e.show())
		}
	case *Call:
		for _, arg := range e.Args {
			p.checkGrouped(arg, at, visible)
		}
	}
}
