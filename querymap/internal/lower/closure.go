package lower

import (
	"cmp"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// frontierRows guesses the rows from which a recursive step goes on.
const frontierRows = 20

// knownEnd is known for the end of a path, which may be a constant.
func (l *lowerer) knownEnd(node sparql.Node, s scope) *sqlterm.Value {
	if !node.IsVar() {
		return l.Given(node.Term)
	}
	return s.known(node.Var)
}

func (l *lowerer) cover(n *plan.Cover, s scope) *block {
	b := newBlock()
	for _, v := range plan.VarsOf(n).List {
		value := s.known(v)
		if value == nil {
			return l.lower(n.Input, s)
		}
		l.bind(b, v, value, s)
	}
	return b
}

// fewestSeeds returns the smallest of a path's seeds, or nil if it has none.
func (l *lowerer) fewestSeeds(n *plan.Closure) plan.Node {
	if len(n.Seeds) == 0 {
		return nil
	}
	return slices.MinFunc(n.Seeds, func(a, b plan.Node) int {
		return cmp.Compare(l.costs.Estimate(a).Rows, l.costs.Estimate(b).Rows)
	})
}

// closure lowers a path to a recursive query. The search starts from whichever end is known, or else from the path's
// seeds, or else from every node.
func (l *lowerer) closure(n *plan.Closure, s scope) *block {
	from, to, start, end := n.From, n.To, n.Start, n.End
	var seeds plan.Node
	if l.knownEnd(start, s) == nil && l.knownEnd(end, s) == nil {
		seeds = l.fewestSeeds(n)
	}
	if l.knownEnd(start, s) == nil && l.knownEnd(end, s) != nil || seeds != nil && !plan.VarsOf(seeds).Has(start.Var) {
		from, to, start, end = to, from, end, start
	}
	seed := l.knownEnd(start, s)
	anchor := newBlock()
	// carried are the columns of the recursion that a step leaves as they are.
	var carried []sparql.Var
	if seed != nil {
		anchor.vars[from] = seed
	} else {
		carried = append(carried, from)
	}
	if seeds != nil {
		anchor = l.lower(seeds, scope{outer: noOuter, probes: 1})
		anchor.vars = map[sparql.Var]*sqlterm.Value{from: anchor.value(start.Var)}
	}
	if n.Graph != "" {
		if carried = append(carried, n.Graph); s.hints[n.Graph] != nil {
			anchor.vars[n.Graph] = s.hints[n.Graph]
		}
	}
	if anchor = l.attach(anchor, n.Step, scope{outer: s.outer, probes: s.probes}); anchor.empty {
		return anchor
	}
	walked := l.recurse(anchor, append(carried, to), func(found *block) *block {
		origin := found.vars[from]
		found.vars[from] = found.vars[to]
		delete(found.vars, to)
		next := l.attach(found, n.Step, scope{outer: s.outer, probes: s.probes * frontierRows})
		next.vars[from] = origin
		return next
	})
	if !n.Repeats && slices.ContainsFunc(walked.names(), func(v sparql.Var) bool { return !walked.vars[v].Unique() }) {
		walked = l.distinct(walked, false)
	}

	values := walked.vars
	if walked.vars = map[sparql.Var]*sqlterm.Value{}; seed == nil {
		seed = values[from]
	}
	l.match(walked, start, seed, s)
	l.match(walked, end, values[to], s)
	if n.Graph != "" {
		l.bind(walked, n.Graph, values[n.Graph], s)
	}
	return walked
}

// recurse returns a recursive query for the rows of anchor and those that repeated steps reach from them. A solution
// comes once for each encoding in which it is found.
func (l assembler) recurse(anchor *block, vars []sparql.Var, step func(found *block) *block) *block {
	shared := make([]sqlterm.Columns, len(vars))
	makeRoom := func(b *block) (grew bool) {
		for i, v := range vars {
			b.vars[v] = l.Materialize(b.vars[v])
			grew = shared[i].Add(b.vars[v]) || grew
		}
		return grew
	}
	// read returns a block on a table with the shared columns, and those columns.
	read := func(from sql.From) (*block, []sql.Item) {
		b, items := newBlock(from), []sql.Item(nil)
		for i, v := range vars {
			b.vars[v] = shared[i].Value(declare(&items, &shared[i], from.Alias))
		}
		return b, items
	}
	query := &sql.Recursive{Name: "r" + l.Alias()}
	makeRoom(anchor)
	var next *block
	var items []sql.Item
	// A step may give terms in encodings that the anchor does not, and must then be
	// written again to read those too.
	for next == nil || !next.empty && makeRoom(next) {
		next, items = read(sql.From{Table: query.Name, Alias: l.Alias()})
		next = step(next)
	}
	selectRows := func(b *block) *sql.Select {
		var exprs []sql.Expr
		for i, v := range vars {
			exprs = append(exprs, shared[i].Fill(b.value(v))...)
		}
		for i, item := range items {
			exprs[i] = ofType(exprs[i], item.Type)
		}
		rows := b.query()
		fill(rows, items, exprs)
		return rows
	}
	query.Anchor, query.Step = selectRows(anchor), selectRows(next)
	result, _ := read(sql.From{Query: query, Alias: l.Alias()})
	return result
}

// ofType casts an expression to exactly the type t, because both parts of a recursive query must have the same
// types.
func ofType(e sql.Expr, t sql.Type) sql.Expr {
	if t == sql.Double {
		return e
	}
	cast := [...]sql.Func{
		sql.Integer: sql.Widen, sql.Exact: sql.ToExact, sql.Text: sql.WidenText, sql.Instant: sql.ToInstant,
	}
	return sql.Apply(cast[t], e)
}
