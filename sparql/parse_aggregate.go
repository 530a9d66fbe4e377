package sparql

// aggregateList collects the aggregates of one query level.
type aggregateList struct {
	list []Aggregate
	// byText lets an aggregate that is written twice be computed once.
	byText map[string]Var
}

// aggregate reads an aggregate and returns the variable that stands for it.
func (p exprParser) aggregate() Var {
	level := p.aggregates
	if level == nil {
		p.fail("%s is an aggregate, which may stand only in SELECT, HAVING or ORDER BY, and not inside another",
			p.tok.symbol)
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

func (p exprParser) separator() string {
	if !p.accept(";") {
		return " "
	}
	p.expect("SEPARATOR")
	p.expect("=")
	return p.take(tokenString, "a string")
}

// sampleUngrouped replaces each variable of e that grouping hides with a SAMPLE of it (section 18.2.4.1).
func (p *levelParser) sampleUngrouped(e Expr) Expr {
	return MapExpr(e, func(e Expr) Expr {
		v, ok := e.(Var)
		if !ok || v.Hidden() || p.visible.has(v) {
			return e
		}
		if p.samples == nil {
			p.samples = map[Var]Var{}
		}
		if p.samples[v] == "" {
			p.samples[v] = p.hiddenVar("agg")
			p.collected.list = append(p.collected.list, Aggregate{Var: p.samples[v], Function: Sample, Expr: v})
		}
		return p.samples[v]
	})
}

// checkGrouped refuses a selected expression that reads a variable which grouping hides. The variables of an EXISTS
// are its own.
func (p *levelParser) checkGrouped(e Expr, at int) {
	const advice = "add it to GROUP BY or put it in an aggregate such as SAMPLE"
	WalkExpr(e, func(e Expr) bool {
		if v, ok := e.(Var); ok && !v.Hidden() && !p.visible.has(v) && !p.isBound(v) {
			p.failAt(at, "%s is selected but not grouped; %s", v.show(), advice)
		}
		return true
	})
}
