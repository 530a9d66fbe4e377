package tsqlcheck

import (
	"slices"
	"strconv"
)

type exprKind int

const (
	operation exprKind = iota
	constant
	reference
	subquery
	aggregate
	window
)

type expr struct {
	kind exprKind
	// condition is set for what is true, false or unknown, and so is no value.
	condition bool
	// collated is set for text whose collation is explicit.
	collated bool
	// text is equal for equal expressions.
	text string
	// table and name are those of a reference.
	table, name string
	args        []*expr
	// order has the keys of WITHIN GROUP or OVER.
	order []*expr
	query *query
}

// contains searches an expression, but not its subqueries.
func (e *expr) contains(kinds ...exprKind) bool {
	inside := func(part *expr) bool { return part.contains(kinds...) }
	return slices.Contains(kinds, e.kind) || slices.ContainsFunc(e.args, inside) || slices.ContainsFunc(e.order, inside)
}

// functions gives the least and the most arguments.
var functions = map[string][2]int{
	"ABS": {1, 1}, "CEILING": {1, 1}, "CHARINDEX": {2, 3}, "COALESCE": {2, 1 << 30}, "CONCAT": {2, 254},
	"DATALENGTH": {1, 1}, "DATEADD": {2, 2}, "DATEDIFF": {2, 2}, "DATEDIFF_BIG": {2, 2}, "DATEPART": {1, 1},
	"FLOOR": {1, 1}, "ISNULL": {2, 2}, "LEFT": {2, 2}, "LEN": {1, 1}, "LOWER": {1, 1}, "LTRIM": {1, 1},
	"NCHAR": {1, 1}, "NULLIF": {2, 2}, "POWER": {2, 2}, "REPLACE": {3, 3}, "REPLICATE": {2, 2}, "REVERSE": {1, 1},
	"RIGHT": {2, 2}, "ROUND": {2, 3}, "RTRIM": {1, 1}, "SIGN": {1, 1}, "STUFF": {4, 4}, "SUBSTRING": {3, 3},
	"UNICODE": {1, 1}, "UPPER": {1, 1}, "AVG": {1, 1}, "COUNT": {1, 1}, "COUNT_BIG": {1, 1}, "MAX": {1, 1},
	"MIN": {1, 1}, "STRING_AGG": {2, 2}, "SUM": {1, 1}, "ROW_NUMBER": {0, 0},
}

var (
	aggregates = wordSet("AVG COUNT COUNT_BIG MAX MIN STRING_AGG SUM")
	// dateFunctions take a dateParts word before their arguments.
	dateFunctions = wordSet("DATEADD DATEDIFF DATEDIFF_BIG DATEPART")
	dateParts     = wordSet("YEAR MONTH DAY HOUR MINUTE SECOND MILLISECOND MICROSECOND")
	collations    = wordSet("LATIN1_GENERAL_100_BIN2 DATABASE_DEFAULT")
)

func asValue(e *expr) *expr {
	if e.condition {
		reject("the condition %.80s stands for a value (102)", e.text)
	}
	return e
}

func asCondition(e *expr) *expr {
	if !e.condition {
		reject("the value %.80s stands for a condition (4145)", e.text)
	}
	return e
}

func (p *parser) value() *expr     { return asValue(p.disjunction()) }
func (p *parser) condition() *expr { return asCondition(p.disjunction()) }

// finish gives e the text that was read since start.
func (p *parser) finish(start int, e *expr) *expr {
	e.text = p.spell(start, p.at)
	return e
}

// chain reads operands between any of the operators.
func (p *parser) chain(operand func() *expr, need func(*expr) *expr, operators ...string) *expr {
	start, args := p.at, []*expr{operand()}
	for slices.ContainsFunc(operators, func(operator string) bool { return p.accept(operator) }) {
		args = append(args, operand())
	}
	if len(args) == 1 {
		return args[0]
	}
	for _, arg := range args {
		need(arg)
	}
	collated := slices.ContainsFunc(args, func(e *expr) bool { return e.collated })
	return p.finish(start, &expr{condition: args[0].condition, collated: collated, args: args})
}

func (p *parser) disjunction() *expr { return p.chain(p.conjunction, asCondition, "OR") }
func (p *parser) conjunction() *expr { return p.chain(p.predicate, asCondition, "AND") }
func (p *parser) arithmetic() *expr  { return p.chain(p.factor, asValue, "+", "-", "*", "/", "%") }

func (p *parser) predicate() *expr {
	start := p.at
	if p.accept("NOT") {
		return p.finish(start, &expr{condition: true, args: []*expr{asCondition(p.predicate())}})
	}
	args := []*expr{p.arithmetic()}
	switch {
	case p.accept("="), p.accept("<>"), p.accept("<"), p.accept("<="), p.accept(">"), p.accept(">="),
		p.accept("LIKE"), p.accept("NOT", "LIKE"):
		args = append(args, p.arithmetic())
	case p.accept("IS", "NULL"), p.accept("IS", "NOT", "NULL"):
	case p.accept("BETWEEN"), p.accept("NOT", "BETWEEN"):
		args = append(args, p.arithmetic())
		p.expect("AND")
		args = append(args, p.arithmetic())
	case p.accept("IN"), p.accept("NOT", "IN"):
		if p.sees("(", "SELECT") {
			args = append(args, p.primary())
		} else {
			args = append(args, enclosedList(p, p.value)...)
		}
	default:
		return args[0]
	}
	for _, arg := range args {
		asValue(arg)
	}
	return p.finish(start, &expr{condition: true, args: args})
}

func (p *parser) factor() *expr {
	start := p.at
	if p.accept("-") {
		return p.finish(start, &expr{args: []*expr{asValue(p.factor())}})
	}
	e := p.primary()
	if p.collation() {
		if e.collated {
			reject("the text %.80s has a second COLLATE", e.text)
		}
		return p.finish(start, &expr{collated: true, args: []*expr{asValue(e)}})
	}
	return e
}

func (p *parser) collation() bool {
	if !p.accept("COLLATE") {
		return false
	}
	if name := p.name(); !collations[name] {
		reject("the collation %s is unknown (448)", name)
	}
	return true
}

func (p *parser) primary() *expr {
	start := p.at
	switch t := p.peek(); {
	case t.kind == variable && !p.variables[t.text]:
		reject("the variable %s is not declared (137)", t.text)
	case t.kind == number, t.kind == text, t.kind == variable, p.sees("NULL"):
		p.at++
		return p.finish(start, &expr{kind: constant})
	case p.accept("EXISTS"):
		return p.finish(start, &expr{kind: subquery, condition: true, query: p.subquery()})
	case p.sees("(", "SELECT"), p.sees("(", "WITH"):
		return p.finish(start, &expr{kind: subquery, query: p.subquery()})
	case p.accept("("):
		e := p.disjunction()
		if p.sees(",") {
			reject("there are no row values (4145)")
		}
		p.expect(")")
		return e
	case p.accept("CASE"):
		return p.finish(start, p.caseExpr())
	case t.kind == word && p.ahead(1) == token{symbol, "("}:
		p.at += 2
		return p.finish(start, p.call(t.text))
	}
	e := &expr{kind: reference, name: p.name()}
	if p.accept(".") {
		e.table, e.name = e.name, p.name()
	}
	return p.finish(start, e)
}

func (p *parser) caseExpr() *expr {
	if p.cases++; p.cases > maxCaseDepth {
		reject("CASE is nested more than %d deep (125)", maxCaseDepth)
	}
	var tests, results []*expr
	test := p.condition
	if !p.sees("WHEN") {
		test, tests = p.value, append(tests, p.value())
	}
	for p.expect("WHEN"); ; {
		tests = append(tests, test())
		p.expect("THEN")
		if results = append(results, p.value()); !p.accept("WHEN") {
			break
		}
	}
	if p.accept("ELSE") {
		results = append(results, p.value())
	}
	p.expect("END")
	p.cases--
	if allNull(results) {
		reject("every result of a CASE is the constant NULL (8133)")
	}
	return &expr{args: append(tests, results...)}
}

func allNull(values []*expr) bool {
	return !slices.ContainsFunc(values, func(e *expr) bool { return e.text != "NULL" })
}

// call reads what follows a function's opening parenthesis.
func (p *parser) call(name string) *expr {
	e := &expr{}
	switch name {
	case "CAST", "TRY_CAST":
		e.args = []*expr{p.value()}
		p.expect("AS")
		p.dataType()
		p.expect(")")
		return e
	case "CONVERT", "TRY_CONVERT":
		p.dataType()
		p.expect(",")
		if e.args = list(p, p.value); len(e.args) > 2 {
			reject("CONVERT has too many arguments (174)")
		}
		p.expect(")")
		return e
	}
	arity, known := functions[name]
	if !known {
		reject("%s is not a known function (195)", name)
	}
	if dateFunctions[name] {
		if part := p.name(); !dateParts[part] {
			reject("%s is not a part of a date (155)", part)
		}
		p.expect(",")
	}
	if aggregates[name] {
		if e.kind = aggregate; p.accept("DISTINCT") && name == "STRING_AGG" {
			reject("STRING_AGG takes no DISTINCT (102)")
		}
	}
	if (name == "COUNT" || name == "COUNT_BIG") && p.accept("*") {
		e.args = []*expr{{kind: constant}}
	} else if !p.sees(")") {
		e.args = list(p, p.value)
	}
	p.expect(")")
	switch {
	case len(e.args) < arity[0] || len(e.args) > arity[1]:
		reject("%s cannot take %d arguments (174)", name, len(e.args))
	case name == "COALESCE" && allNull(e.args), (name == "NULLIF" || e.kind == aggregate) && allNull(e.args[:1]):
		reject("%s cannot take the constant NULL (4127, 4151, 8117)", name)
	case name == "STRING_AGG" && e.args[1].kind != constant:
		reject("the separator of STRING_AGG must be a literal or a variable (8733)")
	case name == "STRING_AGG" && p.accept("WITHIN", "GROUP"):
		p.expect("(", "ORDER", "BY")
		e.order = p.orderKeys()
		p.expect(")")
	case name == "ROW_NUMBER":
		e.kind = window
		if p.expect("OVER", "("); p.accept("PARTITION", "BY") {
			e.args = list(p, p.value)
		}
		if !p.accept("ORDER", "BY") {
			reject("ROW_NUMBER needs ORDER BY (4112)")
		}
		e.order = p.orderKeys()
		p.expect(")")
	}
	return e
}

func (p *parser) orderKeys() []*expr {
	var texts []string
	keys := list(p, func() *expr {
		key := p.value()
		if !key.contains(reference, subquery, aggregate, window) {
			reject("the key %.80s of ORDER BY is constant (408, 1008, 5309)", key.text)
		}
		if texts = append(texts, key.text); !p.accept("DESC") {
			p.accept("ASC")
		}
		return key
	})
	rejectRepeats(texts, "the key %.80s of ORDER BY is repeated (169)")
	return keys
}

// unbounded is the size of a type that cannot be in a key.
const unbounded = 1 << 20

var fixedSizes = map[string]int{
	"BIGINT": 8, "INT": 4, "SMALLINT": 2, "TINYINT": 1, "BIT": 1, "FLOAT": 8, "REAL": 4, "DATE": 3,
}

// dataType returns the most bytes that a value of the type has.
func (p *parser) dataType() int {
	name := p.name()
	if size, fixed := fixedSizes[name]; fixed {
		return size
	}
	unit := map[string]int{"NVARCHAR": 2, "VARCHAR": 1, "VARBINARY": 1}[name]
	if unit > 0 && p.accept("(", "MAX", ")") {
		return unbounded
	}
	if !p.sees("(") {
		reject("the type %s is unknown, or needs its size", name)
	}
	sizes := enclosedList(p, func() int {
		size, _ := strconv.Atoi(p.take(number, "a size"))
		return size
	})
	switch {
	case unit > 0 && len(sizes) == 1 && sizes[0] > 0 && sizes[0]*unit <= 2*maxShortString:
		return sizes[0] * unit
	case name == "DATETIME2" && len(sizes) == 1 && sizes[0] <= 7:
		return 8
	case name == "DECIMAL" && len(sizes) == 2 && sizes[0] > 0 && sizes[0] <= 38 && sizes[1] <= sizes[0]:
		return 17
	}
	reject("the type %s%v is unknown, or too large (131, 2750)", name, sizes)
	return 0
}
