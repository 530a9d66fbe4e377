package reference

import (
	"maps"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// ranked is a solution with its place in an order; see Result.Ranks.
type ranked struct {
	solution
	rank int
}

func withoutRanks(rows []ranked) []solution {
	solutions := make([]solution, len(rows))
	for i, row := range rows {
		solutions[i] = row.solution
	}
	return solutions
}

// sequence applies the solution modifiers at the top of a pattern.
func (r *run) sequence(p sparql.Pattern, in scope) []ranked {
	switch p := p.(type) {
	case *sparql.Slice:
		return r.slice(r.sequence(p.Input, in), p)
	case *sparql.Distinct:
		return uniqueBy(r.sequence(p.Input, in), ranked.key)
	case *sparql.Reduced:
		return r.sequence(p.Input, in)
	case *sparql.Project:
		rows := r.ordered(p.Input, scope{graph: in.graph, outer: in.outer.project(p.Vars)})
		for i := range rows {
			rows[i].solution = rows[i].project(p.Vars)
		}
		return rows
	}
	return r.ordered(p, in)
}

// ordered applies an OrderBy. The solutions of any other pattern all tie.
func (r *run) ordered(p sparql.Pattern, in scope) []ranked {
	var keys []sparql.OrderKey
	if order, ok := p.(*sparql.OrderBy); ok {
		p, keys = order.Input, order.Keys
	}
	type keyed struct {
		solution solution
		values   []rdf.Term
	}
	var list []keyed
	for _, s := range r.evaluate(p, in) {
		values := make([]rdf.Term, len(keys))
		for i, key := range keys {
			values[i] = r.value(key.Expr, s, in)
		}
		list = append(list, keyed{s, values})
	}
	slices.SortStableFunc(list, func(a, b keyed) int {
		for i, key := range keys {
			if c := eval.Compare(a.values[i], b.values[i]); c != 0 && key.Descending {
				return -c
			} else if c != 0 {
				return c
			}
		}
		return 0
	})
	rows, rank := make([]ranked, len(list)), 0
	for i, item := range list {
		if i > 0 && !tied(list[i-1].values, item.values) {
			rank++
		}
		rows[i] = ranked{item.solution, rank}
	}
	return rows
}

// tied reports whether two lists of sort keys agree until both have a blank node.
func tied(a, b []rdf.Term) bool {
	for i := range a {
		if a[i].Kind == rdf.Blank && b[i].Kind == rdf.Blank {
			return true
		}
		if eval.Compare(a[i], b[i]) != 0 {
			return false
		}
	}
	return true
}

func (r *run) slice(rows []ranked, p *sparql.Slice) []ranked {
	from, to := min(p.Offset, int64(len(rows))), int64(len(rows))
	if p.Limit >= 0 {
		to = from + min(p.Limit, to-from)
	}
	if from < to && (partsTie(rows, int(from)) || partsTie(rows, int(to))) {
		r.undetermined = true
	}
	return rows[from:to]
}

// partsTie reports whether a cut falls inside a rank whose solutions differ.
func partsTie(rows []ranked, cut int) bool {
	if cut == 0 || cut == len(rows) || rows[cut-1].rank != rows[cut].rank {
		return false
	}
	return slices.ContainsFunc(rows, func(row ranked) bool {
		return row.rank == rows[cut].rank && !maps.Equal(row.solution, rows[cut].solution)
	})
}
