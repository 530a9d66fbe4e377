package sqltree

import "slices"

// Rewrite returns a copy of e in which parts are replaced. It calls replace for each part, and keeps those for which
// the result is nil. It does not enter subqueries.
func Rewrite(e Expr, replace func(Expr) Expr) Expr {
	if e == nil {
		return nil
	}
	if replacement := replace(e); replacement != nil {
		return replacement
	}
	switch e := e.(type) {
	case *Call:
		return &Call{Func: e.Func, Args: rewriteAll(e.Args, replace)}
	case *Aggregate:
		args, order := rewriteAll(e.Args, replace), rewriteOrder(e.OrderBy, replace)
		return &Aggregate{Func: e.Func, Args: args, Distinct: e.Distinct, OrderBy: order}
	case *Lookup:
		return &Lookup{Table: e.Table, Key: Rewrite(e.Key, replace), Value: Rewrite(e.Value, replace)}
	}
	return e
}

func rewriteAll(exprs []Expr, replace func(Expr) Expr) []Expr {
	exprs = slices.Clone(exprs)
	for i, e := range exprs {
		exprs[i] = Rewrite(e, replace)
	}
	return exprs
}

func rewriteOrder(keys []Order, replace func(Expr) Expr) []Order {
	keys = slices.Clone(keys)
	for i, key := range keys {
		keys[i].Expr = Rewrite(key.Expr, replace)
	}
	return keys
}

// RewriteOutput returns a copy of s with its items, its groups and its order rewritten.
func (s *Select) RewriteOutput(replace func(Expr) Expr) *Select {
	out := *s
	out.Items = slices.Clone(s.Items)
	out.GroupBy, out.OrderBy = rewriteAll(s.GroupBy, replace), rewriteOrder(s.OrderBy, replace)
	for i, item := range s.Items {
		out.Items[i].Expr = Rewrite(item.Expr, replace)
	}
	return &out
}

// Output lists the expressions that RewriteOutput rewrites.
func (s *Select) Output() []Expr {
	exprs := slices.Clone(s.GroupBy)
	for _, item := range s.Items {
		exprs = append(exprs, item.Expr)
	}
	for _, key := range s.OrderBy {
		exprs = append(exprs, key.Expr)
	}
	return exprs
}

// Conjuncts splits conditions at their ANDs.
func Conjuncts(conds ...Expr) []Expr {
	all := And(conds...)
	if call, ok := all.(*Call); ok && call.Func == AndFunc {
		return call.Args
	} else if all == True {
		return nil
	}
	return []Expr{all}
}

// Joined returns the look-up's value where the dictionary is outer-joined as alias.
func (l *Lookup) Joined(alias string) Expr {
	value := Rewrite(l.Value, func(e Expr) Expr {
		switch e := e.(type) {
		case Entry:
			return Column{Table: alias, Name: string(e)}
		case *Lookup:
			return e // its entries are its own
		}
		return nil
	})
	if needsEntry(l.Value) {
		return value
	}
	return Apply(CaseFunc, NotNull(Column{Table: alias, Name: "id"}), value)
}

// needsEntry reports whether e is sure to be NULL where all entries are.
func needsEntry(e Expr) bool {
	if call, ok := e.(*Call); ok && (call.Func == Concat || call.Func >= Equal && call.Func <= GreaterOrEqual) {
		return slices.ContainsFunc(call.Args, needsEntry)
	}
	_, isEntry := e.(Entry)
	return isEntry
}
