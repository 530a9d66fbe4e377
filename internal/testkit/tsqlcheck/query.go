package tsqlcheck

import (
	"strconv"
	"strings"
)

// query is one SELECT, or several between set operators.
type query struct {
	blocks []*block
	order  []*expr
}

type block struct {
	distinct, top bool
	// items is nil for *.
	items         []item
	from          []source
	where, having *expr
	groups        []*expr
}

type item struct {
	*expr
	alias string
}

// source is a table of FROM.
type source struct {
	alias string
	// columns is nil where they are not known, or come from the query.
	columns []string
	query   *query
	// args are those of OPENJSON or VALUES.
	args    []*expr
	lateral bool
	on      *expr
}

func (p *parser) subquery() *query {
	if p.expect("("); p.sees("WITH") {
		reject("WITH cannot be nested (156)")
	}
	if p.queries++; p.queries > maxQueryDepth {
		reject("subqueries are nested more than %d deep (191)", maxQueryDepth)
	}
	// The depth of CASE counts within one expression.
	cases := p.cases
	p.cases = 0
	q := p.query(true)
	p.cases = cases
	p.queries--
	p.expect(")")
	return q
}

func (p *parser) query(nested bool) *query {
	q := &query{blocks: []*block{p.block()}}
	for p.accept("UNION", "ALL") || p.accept("UNION") || p.accept("EXCEPT") || p.accept("INTERSECT") {
		q.blocks = append(q.blocks, p.block())
	}
	if p.accept("ORDER", "BY") {
		q.order = p.orderKeys()
	}
	top := len(q.blocks) == 1 && q.blocks[0].top
	switch offset := p.accept("OFFSET"); {
	case offset && q.order == nil:
		reject("OFFSET needs ORDER BY (102)")
	case offset && top:
		reject("TOP cannot go with OFFSET (10741)")
	case offset:
		p.rowCount("OFFSET", 0)
		if p.expect("ROWS"); p.accept("FETCH", "NEXT") || p.accept("FETCH", "FIRST") {
			p.rowCount("FETCH", 1)
			p.expect("ROWS", "ONLY")
		}
	case nested && q.order != nil && !top:
		reject("ORDER BY in a subquery or view needs TOP or OFFSET (1033)")
	}
	return q
}

func (p *parser) rowCount(clause string, least int64) {
	count := p.value()
	if count.contains(reference) {
		reject("the count of %s names a column (4115)", clause)
	}
	if literal := strings.ReplaceAll(count.text, " ", ""); strings.Trim(literal, "-.0123456789") == "" {
		if n, err := strconv.ParseInt(literal, 10, 64); err != nil || n < least {
			reject("the count of %s must be a bigint of at least %d (10742, 10744)", clause, least)
		}
	}
}

func (p *parser) block() *block {
	p.expect("SELECT")
	b := &block{distinct: p.accept("DISTINCT")}
	if b.top = p.accept("TOP", "("); b.top {
		p.rowCount("TOP", 0)
		p.expect(")")
	}
	if !p.accept("*") {
		b.items = list(p, func() item {
			selected := item{expr: p.value()}
			if selected.alias = selected.name; p.accept("AS") {
				selected.alias = p.name()
			}
			return selected
		})
	}
	if len(b.items) > maxSelected {
		reject("a SELECT has more than %d columns (1056)", maxSelected)
	}
	if p.accept("FROM") {
		b.from = p.from()
	}
	if p.accept("WHERE") {
		b.where = p.condition()
	}
	if p.accept("GROUP", "BY") {
		b.groups = list(p, p.value)
	}
	if p.accept("HAVING") {
		b.having = p.condition()
	}
	return b
}

func (p *parser) from() []source {
	sources := []source{p.source()}
	for {
		var s source
		switch {
		case p.accept("CROSS", "JOIN"):
			s = p.source()
		case p.accept("CROSS", "APPLY"), p.accept("OUTER", "APPLY"):
			s = p.source()
			s.lateral = true
		case p.accept("JOIN"), p.accept("INNER", "JOIN"), p.accept("LEFT", "JOIN"):
			s = p.source()
			p.expect("ON")
			s.on = p.condition()
		default:
			return sources
		}
		sources = append(sources, s)
	}
}

func (p *parser) source() (s source) {
	switch {
	case p.accept("(", "VALUES"):
		var width int
		s.args, width, _ = p.rows()
		p.expect(")")
		s.alias = p.alias()
		if s.columns = enclosedList(p, p.name); len(s.columns) != width {
			reject("%s has %d columns and %d names (8158)", s.alias, width, len(s.columns))
		}
	case p.sees("("):
		s.query = p.subquery()
		s.alias = p.alias()
	case p.accept("OPENJSON"):
		s.args, s.columns = enclosedList(p, p.value), []string{"KEY", "VALUE", "TYPE"}
		if p.accept("WITH") {
			s.columns = enclosedList(p, func() string {
				name := p.name()
				p.dataType()
				p.take(text, "a path")
				return name
			})
		}
		if p.sees("AS") || p.seesName() {
			s.alias = p.alias()
		}
	default:
		s.alias, s.columns = p.table()
		if p.sees("AS") || p.seesName() && !p.sees("OFFSET") {
			s.alias = p.alias()
		}
	}
	return s
}

func (p *parser) alias() string {
	p.accept("AS")
	return p.name()
}

// table reads a table's name, and returns its columns if the batch has made it.
func (p *parser) table() (name string, columns []string) {
	if p.peek().kind != variable {
		name = p.name()
	} else if name = p.take(variable, ""); p.tables[name] == nil {
		reject("the table variable %s is not declared (1087)", name)
	}
	for _, c := range p.tables[name] {
		if c.name == beingDefined {
			reject("a recursive WITH cannot drop the rows that it has seen (252)")
		}
		columns = append(columns, c.name)
	}
	return name, columns
}

// rows reads the list after VALUES.
func (p *parser) rows() (cells []*expr, width, count int) {
	rows := list(p, func() []*expr { return enclosedList(p, p.value) })
	for _, row := range rows {
		if cells = append(cells, row...); len(row) != len(rows[0]) {
			reject("the rows of VALUES differ in width (10709)")
		}
	}
	return cells, len(rows[0]), len(rows)
}
