package tsqlcheck

import "slices"

type column struct {
	name     string
	size     int
	nullable bool
}

// beingDefined is the only column of a common table while its own query is read.
const beingDefined = ""

func (p *parser) statement() {
	switch first := p.at == 0; {
	case p.sees("SELECT"):
		checkQuery(p.query(false), nil)
	case p.accept("WITH"):
		list(p, p.commonTable)
		checkQuery(p.query(false), nil)
	case p.accept("DECLARE"):
		p.declare()
	case p.accept("SET"):
		if target := p.primary(); !p.variables[target.text] {
			reject("SET needs a variable (102)")
		}
		p.expect("=")
		new(scope).checkScalar(p.value(), "SET")
	case p.accept("WHILE"), p.accept("IF"):
		new(scope).checkScalar(p.condition(), "WHILE or IF")
		for p.expect("BEGIN"); !p.accept("END"); {
			p.statement()
		}
	case p.accept("INSERT", "INTO"):
		p.insert()
	case p.accept("DELETE"):
		p.delete()
	case p.accept("CREATE", "TABLE"):
		p.defineTable(p.name())
	case p.accept("CREATE", "INDEX"), p.accept("CREATE", "UNIQUE", "INDEX"):
		p.createIndex()
	case p.accept("ALTER", "TABLE"):
		table := p.name()
		p.expect("ADD", "CONSTRAINT")
		p.name()
		p.expect("PRIMARY", "KEY")
		p.key(table, true)
	case p.accept("CREATE", "VIEW"), p.accept("CREATE", "OR", "ALTER", "VIEW"):
		p.name()
		p.expect("AS")
		checkDerived(p.query(true), nil)
		if p.accept(";"); !first || p.peek().kind != end {
			reject("CREATE VIEW must be alone in its batch (111)")
		}
	case p.accept("DROP", "TABLE"), p.accept("DROP", "VIEW"):
		p.accept("IF", "EXISTS")
		p.name()
	default:
		p.unexpected("a statement")
	}
	if p.peek().kind != end {
		p.expect(";")
	}
}

func (p *parser) commonTable() string {
	name := p.name()
	if name == "RECURSIVE" {
		reject("there is no WITH RECURSIVE (102)")
	}
	p.expect("AS")
	p.tables[name] = []column{{name: beingDefined}}
	names := checkDerived(p.subquery(), nil)
	p.tables[name] = nil
	for _, columnName := range names {
		p.tables[name] = append(p.tables[name], column{name: columnName})
	}
	return name
}

func (p *parser) declare() {
	name := p.take(variable, "a variable")
	if p.variables[name] || p.tables[name] != nil {
		reject("the variable %s is declared twice (134)", name)
	}
	if p.accept("TABLE") {
		p.defineTable(name)
		return
	}
	if p.dataType(); p.accept("=") {
		new(scope).checkScalar(p.value(), "DECLARE")
	}
	p.variables[name] = true
}

func (p *parser) insert() {
	_, columns := p.table()
	if p.sees("(") {
		columns = enclosedList(p, p.name)
	}
	var width, count int
	if p.accept("VALUES") {
		if _, width, count = p.rows(); count > maxInsertRows {
			reject("INSERT has more than %d rows of VALUES (10738)", maxInsertRows)
		}
	} else {
		width = len(checkQuery(p.query(false), nil))
	}
	if columns != nil && width > 0 && width != len(columns) {
		reject("INSERT has %d values for %d columns (213)", width, len(columns))
	}
}

func (p *parser) delete() {
	target := ""
	if p.seesName() {
		target = p.name()
	}
	p.expect("FROM")
	s, start := &scope{}, p.at
	if s.enter(p.from()); target == "" && p.at > start+1 {
		reject("DELETE needs to name its target before an alias or a join (102)")
	}
	if p.accept("WHERE") {
		s.checkScalar(p.condition(), "WHERE")
	}
}

func (p *parser) defineTable(table string) {
	if p.tables[table] != nil {
		reject("the table %s is made twice (2714)", table)
	}
	var names []string
	enclosedList(p, func() bool {
		if p.accept("PRIMARY", "KEY") {
			p.key(table, true)
			return false
		}
		c := column{name: p.name(), size: p.dataType()}
		p.collation()
		if c.nullable = !p.accept("NOT", "NULL"); c.nullable {
			p.accept("NULL")
		}
		p.tables[table], names = append(p.tables[table], c), append(names, c.name)
		return true
	})
	if len(names) > maxColumns {
		reject("the table %s has more than %d columns (1702)", table, maxColumns)
	}
	rejectRepeats(names, "a table has the column %s twice (2705)")
}

func (p *parser) createIndex() {
	p.name()
	p.expect("ON")
	table, columns := p.table()
	if p.key(table, false); p.accept("WHERE") {
		(&scope{sources: []source{{columns: columns}}}).checkScalar(p.condition(), "WHERE")
	}
}

// key reads the columns of an index. Their types are known if the batch made the table.
func (p *parser) key(table string, primary bool) {
	names := enclosedList(p, p.name)
	rejectRepeats(names, "an index has the column %s twice (1909)")
	if len(names) > maxKeyColumns {
		reject("an index has more than %d columns (1904)", maxKeyColumns)
	}
	columns, room := p.tables[table], maxIndexKey
	if primary {
		room = maxPrimaryKey
	}
	for _, name := range names {
		switch i := slices.IndexFunc(columns, func(c column) bool { return c.name == name }); {
		case columns == nil:
		case i < 0:
			reject("%s has no column %s (1911)", table, name)
		case primary && columns[i].nullable:
			reject("the primary key has the nullable column %s (8111)", name)
		case columns[i].size > room:
			reject("the column %s is too long for its key (1919, 1946)", name)
		default:
			room -= columns[i].size
		}
	}
}
