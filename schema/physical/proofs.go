package physical

import (
	"reflect"
	"slices"

	"github.com/relrdf/relrdf/schema/source"
)

// A count has moved far if it is beyond this factor of what it was, and beyond this many rows from it.
const (
	driftFactor = 2
	driftRows   = 100
)

// proofs implements source.Proofs. It compares what two versions hold, and so needs no record of the writes between
// them.
type proofs struct{ *Schema }

func (p proofs) Match(other source.Proofs) bool {
	q, ok := other.(proofs)
	// A schema that was read afresh has a Logical of its own. It may come from a restored backup, with other ids.
	if !ok || p.Logical != q.Logical || p.Instance != q.Instance || p.Generation != q.Generation {
		return false
	}
	return p.RemovedTerms == q.RemovedTerms &&
		p.GraphProfile == q.GraphProfile && similarCounts(p.NamedGraphs, q.NamedGraphs) &&
		sameTable(p.Remainder, q.Remainder) && slices.EqualFunc(p.Tables, q.Tables, sameTable) &&
		similarStats(p.stats, q.stats) && reflect.DeepEqual(&p.Definitions, &q.Definitions)
}

// Untouched relies on statistics being replaced, and never changed in place, whenever a row comes or goes.
func (p proofs) Untouched(counted source.Tally) bool {
	t, ok := counted.(*tally)
	return ok && p.stats[t.key] == t.schema.stats[t.key]
}

// sameTable ignores the count of changes, which matters only to writers.
func sameTable(a, b *Table) bool {
	if a == b {
		return true
	}
	other := *b
	other.Changes = a.Changes
	return reflect.DeepEqual(a, &other)
}

func similarStats(a, b map[statsKey]*Stats) bool {
	for key, x := range a {
		y := b[key]
		if x == y {
			continue
		} else if y == nil || !similarCounts(x.Rows, y.Rows) {
			return false
		}
		for i := range x.Positions {
			if x.Positions[i].Profile != y.Positions[i].Profile {
				return false
			}
		}
	}
	return len(a) == len(b)
}

// similarCounts treats zero as a proof, and any other count as an estimate.
func similarCounts(a, b int64) bool {
	low, high := min(a, b), max(a, b)
	return (low == 0) == (high == 0) && high <= max(driftFactor*low, low+driftRows)
}
