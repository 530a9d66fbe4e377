package physical

import "github.com/relrdf/relrdf/rdf"

// tally reads a source's counts from the statistics.
type tally struct {
	physical *Schema
	key      statsKey
	// predicate is zero if the source may have several.
	predicate rdf.Term
}

func (t *tally) Total() int64 { return t.physical.statsAt(t.key).Rows }

func (t *tally) ByPredicate() (map[rdf.Term]int64, bool) {
	if !t.predicate.IsZero() {
		return map[rdf.Term]int64{t.predicate: t.Total()}, true
	}
	counts, counted := map[rdf.Term]int64{}, int64(0)
	for key, stats := range t.physical.stats {
		if key.Table == t.key.Table && key.Relation == t.key.Relation && key.Scope == onePredicate && stats.Rows > 0 {
			counts[rdf.NewIRI(key.Predicate)] = stats.Rows
			counted += stats.Rows
		}
	}
	return counts, counted == t.Total()
}
