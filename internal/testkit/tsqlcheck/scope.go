package tsqlcheck

import "slices"

// scope has what the expressions of one SELECT can name.
type scope struct {
	outer   *scope
	sources []source
	// groups is set while the clauses that follow grouping are checked.
	groups  []*expr
	grouped bool
	// order is that of the SELECT's ordered aggregates.
	order []*expr
}

// checkQuery returns the names of the columns, or nil if they are not known.
func checkQuery(q *query, outer *scope) (columns []string) {
	for i, b := range q.blocks {
		var order []*expr
		if len(q.blocks) == 1 {
			order = q.order
		}
		names := checkBlock(b, order, outer)
		if i == 0 {
			columns = names
		} else if names != nil && columns != nil && len(names) != len(columns) {
			reject("the branches of a set operation differ in width (205)")
		}
	}
	for _, key := range q.order {
		if len(q.blocks) > 1 && (key.kind != reference || !slices.Contains(columns, key.name)) {
			reject("the key %.80s is not a column of its set operation (104)", key.text)
		}
	}
	return columns
}

// checkDerived is checkQuery for a query that serves as a table.
func checkDerived(q *query, outer *scope) []string {
	columns := checkQuery(q, outer)
	if slices.Contains(columns, "") {
		reject("a column of a derived table has no name (8155)")
	}
	rejectRepeats(columns, "a derived table has the column %s twice (8156)")
	return columns
}

func checkBlock(b *block, order []*expr, outer *scope) (columns []string) {
	s := &scope{outer: outer}
	s.enter(b.from)
	s.checkScalar(b.where, "WHERE")
	for _, group := range b.groups {
		if group.contains(subquery) {
			reject("GROUP BY has a subquery (144)")
		}
		if s.checkScalar(group, "GROUP BY"); !slices.Contains(s.owners(group), s) {
			reject("the key %.80s of GROUP BY names no column of its own SELECT (164)", group.text)
		}
	}
	var later []*expr
	for _, selected := range b.items {
		later, columns = append(later, selected.expr), append(columns, selected.alias)
	}
	for _, key := range order {
		if key.kind == reference && key.table == "" && slices.Contains(columns, key.name) {
			continue
		}
		selected := slices.ContainsFunc(b.items, func(i item) bool { return i.text == key.text })
		if b.distinct && b.items != nil && !selected {
			reject("the key %.80s of ORDER BY is not among the columns of SELECT DISTINCT (145)", key.text)
		}
		later = append(later, key)
	}
	if b.having != nil {
		later = append(later, b.having)
	}
	s.groups = b.groups
	aggregates := slices.ContainsFunc(later, func(e *expr) bool { return e.contains(aggregate) })
	s.grouped = b.groups != nil || b.having != nil || aggregates
	for _, e := range later {
		s.check(e)
	}
	if b.items == nil {
		for _, from := range s.sources {
			if from.columns == nil {
				return nil
			}
			columns = append(columns, from.columns...)
		}
	}
	return columns
}

// enter adds the tables of FROM, each of which sees only those before it.
func (s *scope) enter(sources []source) {
	var aliases []string
	for _, from := range sources {
		sees := &scope{outer: s.outer}
		if from.lateral {
			sees = s
		}
		if from.query != nil {
			from.columns = checkDerived(from.query, sees)
		}
		for _, arg := range from.args {
			sees.checkScalar(arg, "FROM")
		}
		s.sources, aliases = append(s.sources, from), append(aliases, from.alias)
		s.checkScalar(from.on, "ON")
	}
	rejectRepeats(aliases, "FROM has the name %s twice (1011)")
}

// checkScalar checks an expression, which may be nil, of a clause that sees single rows.
func (s *scope) checkScalar(e *expr, clause string) {
	if e == nil {
		return
	}
	if e.contains(aggregate, window) {
		reject("%s has an aggregate or a window function (147, 4108)", clause)
	}
	s.check(e)
}

func (s *scope) check(e *expr) {
	parts := slices.Concat(e.args, e.order)
	if s.grouped && (e.kind == aggregate || s.groupsBy(e)) {
		s.grouped = false
		defer func() { s.grouped = true }()
	}
	switch e.kind {
	case reference:
		if owner := s.resolve(e); owner.grouped && !owner.groupsBy(e) {
			reject("%s is in neither an aggregate nor GROUP BY (8120)", e.text)
		}
	case subquery:
		if columns := checkQuery(e.query, s); !e.condition && len(columns) > 1 {
			reject("a subquery that gives a value has %d columns (116)", len(columns))
		}
	case aggregate:
		s.checkAggregate(e, parts)
	case window:
		if slices.ContainsFunc(parts, func(part *expr) bool { return part.contains(window) }) {
			reject("a window function has another inside (4109)")
		}
	case operation, constant:
	}
	for _, part := range parts {
		s.check(part)
	}
}

func (s *scope) groupsBy(e *expr) bool {
	return slices.ContainsFunc(s.groups, func(group *expr) bool { return group.text == e.text })
}

func (s *scope) checkAggregate(e *expr, parts []*expr) {
	if slices.ContainsFunc(parts, func(part *expr) bool { return part.contains(subquery, aggregate, window) }) {
		reject("the aggregate %.80s has a subquery or an aggregate inside (130)", e.text)
	}
	isOuter := func(owner *scope) bool { return owner != s }
	if owners := s.owners(e); slices.Contains(owners, s) && slices.ContainsFunc(owners, isOuter) {
		reject("the aggregate %.80s mixes an outer column with others (8124)", e.text)
	}
	if e.order == nil {
		return
	}
	if s.order != nil && !slices.EqualFunc(s.order, e.order, func(a, b *expr) bool { return a.text == b.text }) {
		reject("the aggregates of one SELECT have different orders (8711)")
	}
	s.order = e.order
}

// owners returns the scope of each column that an expression names.
func (s *scope) owners(e *expr) (owners []*scope) {
	if e.kind == reference {
		return []*scope{s.resolve(e)}
	}
	for _, part := range slices.Concat(e.args, e.order) {
		owners = append(owners, s.owners(part)...)
	}
	return owners
}

func (s *scope) resolve(e *expr) *scope {
	for ; s != nil; s = s.outer {
		certain, possible := 0, false
		for _, from := range s.sources {
			switch {
			case e.table != "" && e.table != from.alias:
			case from.columns == nil:
				possible = true
			case slices.Contains(from.columns, e.name):
				certain++
			case e.table != "":
				reject("%s has no column %s (207)", e.table, e.name)
			}
		}
		if certain > 1 {
			reject("the column %s is ambiguous (209)", e.name)
		}
		if certain == 1 || possible {
			return s
		}
	}
	reject("%s cannot be bound (207, 4104)", e.text)
	return nil
}
