package advisor

import (
	"cmp"
	"slices"

	"github.com/relrdf/relrdf/rdf"
)

const (
	// maxIndexColumns leaves room for the subject.
	maxIndexColumns = 6
	// maxIndexes bounds the further indexes of a table, each of which slows its writes.
	maxIndexes = 4
)

// index finds rows by its first column, and holds the others that some queries
// need, which then never read the table.
type index struct {
	columns []*column
	queries []*Query
}

// findIndexes returns the covering indexes of a wide table, for the most frequent
// queries first. Without them, a join that enters by one column and reads another
// is no faster than in narrow tables.
func (a *adviser) findIndexes(g *group) []*index {
	stars := slices.Clone(a.demand.stars)
	slices.SortStableFunc(stars, func(s, t *star) int { return cmp.Compare(t.query.Runs, s.query.Runs) })
	var indexes []*index
	for _, s := range stars {
		needed := a.columnsIn(s, g)
		// Text is indexed by its first characters only.
		if len(needed) < 2 || len(needed) > maxIndexColumns || slices.ContainsFunc(needed, (*column).isText) {
			continue
		}
		for _, iri := range s.entrances() {
			if first := a.byIRI[iri]; slices.Contains(needed, first) {
				indexes = cover(indexes, first, needed, s.query)
			}
		}
	}
	return indexes
}

// columnsIn returns the columns of a wide table that a star reads.
func (a *adviser) columnsIn(s *star, g *group) []*column {
	return slices.DeleteFunc(a.rowColumns(s), func(c *column) bool { return c.group != g })
}

// entrances returns the predicates by whose objects a plan is likely to find the
// star's subjects: constants, or else joins, or else filters.
func (s *star) entrances() []string {
	if s.fixed {
		return nil
	}
	for _, enters := range []func(arm) bool{
		// A class seldom narrows down a star that has other patterns.
		func(a arm) bool { return a.constant && a.predicate != rdf.RDFType },
		func(a arm) bool { return a.joined },
		func(a arm) bool { return a.filtered && s.scans() },
	} {
		var predicates []string
		for _, a := range s.arms {
			if !a.optional && enters(a) {
				predicates = append(predicates, a.predicate)
			}
		}
		if len(predicates) > 0 {
			return predicates
		}
	}
	return nil
}

// cover widens an index that starts with the same column, or else adds one.
func cover(indexes []*index, first *column, needed []*column, q *Query) []*index {
	for _, x := range indexes {
		columns := appendNew(slices.Clone(x.columns), needed...)
		if x.columns[0] == first && len(columns) <= maxIndexColumns {
			x.columns, x.queries = columns, appendNew(x.queries, q)
			return indexes
		}
	}
	if len(indexes) == maxIndexes {
		return indexes
	}
	return append(indexes, &index{appendNew([]*column{first}, needed...), []*Query{q}})
}

func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
