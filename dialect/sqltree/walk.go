package sqltree

// visitor walks a tree in the order in which names are resolved backwards: a
// table is visited after everything that can refer to it.
type visitor struct {
	// expr says whether to go on into the expression's parts.
	expr func(Expr) bool
	from func(*Select, int)
}

func (v *visitor) walkExpr(e Expr) {
	if e == nil || !v.expr(e) {
		return
	}
	switch e := e.(type) {
	case Foreign:
		v.walkExpr(e.Column)
	case *Call:
		v.walkExprs(e.Args)
	case *Aggregate:
		v.walkExprs(e.Args)
		v.walkOrder(e.OrderBy)
	case *Subquery:
		v.walkQuery(e.Query)
	case *Lookup:
		v.walkExpr(e.Key)
		v.walkExpr(e.Value)
	}
}

func (v *visitor) walkExprs(exprs []Expr) {
	for _, e := range exprs {
		v.walkExpr(e)
	}
}

func (v *visitor) walkOrder(keys []Order) {
	for _, key := range keys {
		v.walkExpr(key.Expr)
	}
}

func (v *visitor) walkQuery(q Query) {
	switch q := q.(type) {
	case *Select:
		for _, item := range q.Items {
			v.walkExpr(item.Expr)
		}
		v.walkExprs(q.Where)
		v.walkExprs(q.GroupBy)
		v.walkOrder(q.OrderBy)
		for i := len(q.From) - 1; i >= 0; i-- {
			v.walkExpr(q.From[i].On)
			if v.from != nil {
				v.from(q, i)
			} else {
				v.walkQuery(q.From[i].Query)
			}
		}
	case *UnionAll:
		for _, branch := range q.Branches {
			v.walkQuery(branch)
		}
	case *Recursive:
		v.walkQuery(q.Anchor)
		v.walkQuery(q.Step)
	}
}

// Size counts the nodes of e as they would be printed, but stops once past
// limit: shared subtrees can make the true size exponential. A subquery counts
// as a few nodes, whatever it holds.
func Size(e Expr, limit int) int {
	const subquerySize = 20
	size := 0
	v := visitor{expr: func(e Expr) bool {
		if _, ok := e.(*Subquery); ok {
			size += subquerySize
			return false
		}
		size++
		return size <= limit
	}}
	v.walkExpr(e)
	return size
}

// Height counts the joins, subqueries and look-ups that a row may pass through on its way out of q. It leaves out the
// look-ups of q itself.
func Height(q Query) int { return height(q, false) }

func height(q Query, withLookups bool) int {
	own, below, keys := 0, 0, map[Expr]bool{}
	switch q := q.(type) {
	case *Select:
		v := visitor{expr: func(e Expr) bool {
			switch e := e.(type) {
			case *Subquery:
				own, below = own+1, max(below, height(e.Query, true))
				return false
			case *Lookup:
				if withLookups {
					keys[e.Key] = true
				}
			}
			return true
		}}
		v.from = func(s *Select, i int) { own, below = own+1, max(below, height(s.From[i].Query, true)) }
		v.walkQuery(q)
		own = max(1, own-1) // two tables make one join
	case *UnionAll:
		for _, branch := range q.Branches {
			below = max(below, height(branch, withLookups))
		}
	case *Recursive:
		below = max(height(q.Anchor, true), height(q.Step, true))
	}
	return own + len(keys) + below
}

// Visit calls enter for e and, as long as that returns true, for its parts, also
// within subqueries.
func Visit(e Expr, enter func(Expr) bool) { (&visitor{expr: enter}).walkExpr(e) }

// Contains reports whether e has a part for which wanted is true.
func Contains(e Expr, wanted func(Expr) bool) (found bool) {
	Visit(e, func(e Expr) bool {
		found = found || wanted(e)
		return !found
	})
	return found
}

// References returns the aliases that e reads and does not define, and the names
// of the tables that its subqueries read.
func References(e Expr) (aliases, tables map[string]bool) {
	aliases, tables = map[string]bool{}, map[string]bool{}
	var defined []string
	var v visitor
	v.expr = func(e Expr) bool {
		if column, ok := e.(Column); ok {
			aliases[column.Table] = true
		}
		return true
	}
	v.from = func(s *Select, i int) {
		from := s.From[i]
		if defined = append(defined, from.Alias); from.Table != "" {
			tables[from.Table] = true
		}
		v.walkQuery(from.Query)
	}
	v.walkExpr(e)
	for _, alias := range defined {
		delete(aliases, alias)
	}
	return aliases, tables
}

// ReadsRows reports whether e may differ from row to row.
func ReadsRows(e Expr) bool {
	return Contains(e, func(e Expr) bool { return Is[Column](e) || IsRead(e) })
}

// ReadsTables reports whether e contains a subquery or a look-up.
func ReadsTables(e Expr) bool { return Contains(e, IsRead) }

// IsRead reports whether e itself is a subquery or a look-up.
func IsRead(e Expr) bool { return Is[*Subquery](e) || Is[*Lookup](e) }

// Is reports whether e is a node of the given type.
func Is[Node Expr](e Expr) bool {
	_, ok := e.(Node)
	return ok
}
