package sqltree

// Finish prepares a statement for printing. It drops the columns of subqueries that nothing reads, and marks as lateral
// the subqueries that read the tables before them. Aliases must be unique within the statement.
func Finish(q Query) {
	f := finisher{read: map[Column]bool{}, lastRead: map[string]int{}}
	f.visitor = visitor{expr: f.note, from: f.finishTable}
	f.walkQuery(q)
}

type finisher struct {
	visitor
	read map[Column]bool
	// lastRead has, for each alias, the clock of the latest reference to it.
	lastRead map[string]int
	clock    int
}

func (f *finisher) note(e Expr) bool {
	if column, ok := e.(Column); ok {
		f.clock++
		f.read[column] = true
		f.lastRead[column.Table] = f.clock
	}
	return true
}

func (f *finisher) finishTable(s *Select, i int) {
	from := &s.From[i]
	switch q := from.Query.(type) {
	case nil:
		return
	case *Select:
		if !q.Distinct && !q.Grouped {
			f.keepRead(q, from.Alias)
		}
	case *UnionAll:
		for _, branch := range q.Branches {
			f.keepRead(branch, from.Alias)
		}
	}
	start := f.clock
	f.walkQuery(from.Query)
	for _, earlier := range s.From[:i] {
		from.Lateral = from.Lateral || f.lastRead[earlier.Alias] > start
	}
}

func (f *finisher) keepRead(s *Select, alias string) {
	var kept []Item
	for _, item := range s.Items {
		if f.read[Column{Table: alias, Name: item.Name}] {
			kept = append(kept, item)
		}
	}
	s.Items = kept
}
