package sqlshard

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
)

// originColumn holds the number of the outer row that a row belongs to.
const originColumn = "origin"

// query rewrites q so that Citus can run it. Given outer rows, the result has q's rows for each of them, and the
// further column originColumn.
func (p *planner) query(q sql.Query, outer *gathered) sql.Query {
	switch q := q.(type) {
	case *sql.Select:
		return p.selectQuery(q, outer)
	case *sql.UnionAll:
		union := &sql.UnionAll{}
		for _, branch := range q.Branches {
			if branch = p.selectQuery(branch, outer); joinsUnion(branch) {
				// Within another union, Citus loses sight of a union's key.
				name := p.addSubquery(branch)
				branch = readTemporary(name, branch.Items)
				branch.From = []sql.From{{Table: name, Alias: name}}
			}
			union.Branches = append(union.Branches, branch)
		}
		return union
	case *sql.Recursive:
		return p.recursive(q, outer)
	}
	return q
}

// needsWholeGroups reports whether s has aggregates that Citus would split among the
// workers wrongly: any that is ordered or DISTINCT, but for a count by itself.
func needsWholeGroups(s *sql.Select) bool {
	var all []*sql.Aggregate
	for _, e := range s.Output() {
		sql.Visit(e, func(e sql.Expr) bool {
			if a, ok := e.(*sql.Aggregate); ok && a.Func != sql.RowNumber {
				all = append(all, a)
			}
			return !sql.Is[*sql.Subquery](e)
		})
	}
	countsTheSame := func(a *sql.Aggregate) bool {
		return a.Func == sql.Count && a.Distinct && sql.Is[sql.Column](a.Args[0]) && slices.Equal(a.Args, all[0].Args)
	}
	return slices.ContainsFunc(all, func(a *sql.Aggregate) bool { return !countsTheSame(a) }) &&
		slices.ContainsFunc(all, func(a *sql.Aggregate) bool {
			return a.Distinct || len(a.OrderBy) > 0 || a.Func == sql.SumDoubles
		})
}

func joinsUnion(s *sql.Select) bool {
	return slices.ContainsFunc(s.From, func(from sql.From) bool {
		inner, wraps := from.Query.(*sql.Select)
		return wraps && joinsUnion(inner) || from.Query != nil && len(s.From) > 1
	})
}

func (p *planner) selectQuery(s *sql.Select, outer *gathered) *sql.Select {
	whole := needsWholeGroups(s)
	if outer == nil && p.onlyWraps(s) && !whole {
		// Left in place, the subquery is filtered and aggregated on the workers.
		wrapper := *s
		wrapper.From = []sql.From{{Query: p.query(s.From[0].Query, nil), Alias: s.From[0].Alias}}
		return &wrapper
	}
	f := p.newFlow(outer)
	f.join(s)
	if f.prepare(s.Output()...); s.Grouped && f.computes || whole {
		f.gather() // the groups' keys must be columns
	}
	out := s.RewriteOutput(f.substitute)
	out.From, out.Where, out.Once = f.from, f.where, false
	if outer != nil {
		p.keepApart(out, f.resolve(outer.number()))
	}
	return out
}

func (p *planner) onlyWraps(s *sql.Select) bool {
	return len(s.From) == 1 && s.From[0].Query != nil && s.From[0].On == nil &&
		!slices.ContainsFunc(append(s.Output(), s.Where...), sql.ReadsTables)
}

// keepApart makes a query do its work for each outer row by itself.
func (p *planner) keepApart(s *sql.Select, origin sql.Expr) {
	if len(s.Items) == 0 && s.Limit == sql.Int(1) && s.Offset == nil {
		s.Distinct, s.Limit, s.OrderBy = true, nil, nil
	}
	switch {
	case s.Limit != nil || s.Offset != nil:
		p.refuse("a slice for each outer row")
	case s.Grouped && len(s.GroupBy) == 0:
		p.refuse("a single group for each outer row")
	case s.Grouped:
		s.GroupBy = append(s.GroupBy, origin)
	}
	s.Items = append(s.Items, sql.Item{Name: originColumn, Expr: origin})
}

// walk is what the step of a recursive query reads.
type walk struct {
	// frontier names the rows of the last round.
	frontier string
	// outer is nil unless there is a walk for each of some rows.
	outer *gathered
}

func (p *planner) recursive(q *sql.Recursive, outer *gathered) sql.Query {
	if outer != nil && len(p.walks) > 0 {
		p.refuse("a walk from each row of another")
	}
	name, anchor := p.newName("w"), p.selectQuery(q.Anchor, outer)
	p.addStatement(StartWalk, name, anchor)

	round := sql.Column{Table: name, Name: RoundColumn}
	last, frontier := readTemporary(name, nil), readTemporary(name, anchor.Items)
	latest := &sql.Aggregate{Func: sql.Max, Args: []sql.Expr{round}}
	last.Items, last.Grouped = []sql.Item{{Name: RoundColumn, Expr: latest}}, true
	frontier.Where = []sql.Expr{sql.Eq(round, &sql.Subquery{Query: last})}
	p.walks[q.Name] = walk{frontier: p.addSubquery(frontier), outer: outer}
	p.addStatement(ContinueWalk, name, p.selectQuery(q.Step, outer))
	delete(p.walks, q.Name)

	// As a subquery of its own, the table is sent to the workers like any other rows.
	found := readTemporary(name, anchor.Items)
	found.From = []sql.From{{Table: p.addSubquery(readTemporary(name, anchor.Items)), Alias: name}}
	return found
}

// isCorrelated reports whether a query depends on an outer row.
func (p *planner) isCorrelated(q sql.Query) bool {
	aliases, tables := sql.References(&sql.Subquery{Query: q})
	for name, walk := range p.walks {
		if tables[name] && walk.outer != nil {
			return true
		}
	}
	return len(aliases) > 0
}

// isVolatile reports whether the value of e depends on how often, or among which
// rows, it is computed.
func isVolatile(e sql.Expr) bool {
	return sql.Contains(e, func(e sql.Expr) bool {
		switch e := e.(type) {
		case *sql.Call:
			return e.Func == sql.Random || e.Func == sql.RandomUUID
		case *sql.Aggregate:
			return e.Func == sql.RowNumber
		}
		return false
	})
}

// asPlainJoin returns q if it only joins, filters and computes.
func asPlainJoin(q sql.Query) (*sql.Select, bool) {
	s, ok := q.(*sql.Select)
	return s, ok && !s.Distinct && !s.Grouped && !s.Fenced && !s.Once && s.Limit == nil && s.Offset == nil &&
		!slices.ContainsFunc(s.Output(), isVolatile)
}
