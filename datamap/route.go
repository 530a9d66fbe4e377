package datamap

import (
	"cmp"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// share is the quads with one predicate that a relation keeps in one table.
type share struct {
	shareKey
	quads []quad
}

type shareKey struct {
	// table is nil if the relation has none for these quads.
	table *physical.Table
	// column is the predicate's, in a clustered table.
	relation, column int
	predicate        int32
}

// router decides which tables the quads of a batch belong in. It runs no SQL.
type router struct {
	draft *physical.Draft
	batch *batch
}

// route groups quads into shares. A quad is in one share for each relation that matches it or, if homesOnly is set,
// only in that of its home, which is the first such relation.
func (rt *router) route(quads []quad, homesOnly bool) []*share {
	type predicateRoute struct {
		router *physical.Router
		last   *share
	}
	b := rt.batch
	routes, byKey := map[int32]*predicateRoute{}, map[shareKey]*share{}
	var shares []*share
	var places []physical.Place
	for _, q := range quads {
		r := routes[q[schema.Pre]]
		if r == nil {
			r = &predicateRoute{router: rt.draft.Router(b.terms[q[schema.Pre]].Term)}
			routes[q[schema.Pre]] = r
		}
		if places = r.router.Route(places, &b.terms[q[schema.Sub]].Term, &b.terms[q[schema.Obj]].Term); homesOnly {
			places = places[:1]
		}
		for _, place := range places {
			key := shareKey{place.Table, place.Relation, place.Column, q[schema.Pre]}
			if r.last == nil || r.last.shareKey != key {
				if r.last = byKey[key]; r.last == nil {
					r.last = &share{shareKey: key}
					byKey[key], shares = r.last, append(shares, r.last)
				}
			}
			r.last.quads = append(r.last.quads, q)
		}
	}
	return shares
}

// placement has the shares of each table, by its number.
type placement struct {
	tables    map[int][]*share
	remainder []*share
}

// numbers returns the tables in a fixed order.
func (p *placement) numbers() []int { return slices.Sorted(maps.Keys(p.tables)) }

// keep leaves in a share the quads that pass a test, and hands the others to the remainder.
func (p *placement) keep(s *share, test func(quad) bool) {
	var refused []quad
	s.quads = slices.DeleteFunc(s.quads, func(q quad) bool {
		if test(q) {
			return false
		}
		refused = append(refused, q)
		return true
	})
	if len(refused) > 0 {
		p.remainder = append(p.remainder, &share{shareKey{relation: s.relation, predicate: s.predicate}, refused})
	}
}

// place groups shares by table, and sends to the remainder the quads that have no table or do not fit its column types.
// It marks as wanted the terms whose ids the rows need.
func (rt *router) place(shares []*share) *placement {
	b, p := rt.batch, &placement{tables: map[int][]*share{}}
	for _, s := range shares {
		if s.table == nil {
			p.remainder = append(p.remainder, s)
			continue
		}
		s.table = rt.draft.Table(s.table.Number)
		for _, column := range s.columns() {
			if column.Datatype != "" {
				p.keep(s, func(q quad) bool { return column.Holds(&b.terms[q[column.Position]].coded) })
			}
		}
		if len(s.quads) > 0 {
			p.tables[s.table.Number] = append(p.tables[s.table.Number], s)
			b.wantIDs(s)
		}
	}
	return p
}

// columns returns those that hold the share's terms.
func (s *share) columns() []*physical.Column {
	if s.table.Clustered {
		return []*physical.Column{s.table.ColumnAt(schema.Sub), &s.table.Columns[s.column]}
	}
	columns := make([]*physical.Column, len(s.table.Columns))
	for i := range columns {
		columns[i] = &s.table.Columns[i]
	}
	return columns
}

func (b *batch) wantIDs(s *share) {
	positions := []schema.Position{graphAt}
	for _, column := range s.columns() {
		if column.Datatype == "" {
			positions = append(positions, column.Position)
		}
	}
	for _, q := range s.quads {
		for _, position := range positions {
			b.want(q[position])
		}
	}
}

// closeRemainder returns the remainder's shares, and marks their terms as wanted. No share may be added to the
// remainder afterwards.
func (rt *router) closeRemainder(p *placement) []*share {
	for _, s := range p.remainder {
		s.table = rt.draft.Remainder
		rt.batch.wantIDs(s)
	}
	return p.remainder
}

// byFrequency returns the keys of a tally, the most frequent first.
func byFrequency[K comparable](order []K, count func(K) int) []K {
	slices.SortStableFunc(order, func(a, b K) int { return cmp.Compare(count(b), count(a)) })
	return order
}
