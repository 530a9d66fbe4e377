package schema

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

const (
	// maxTrackedPredicates bounds the predicates that have statistics of their
	// own, for each relation in each table. The others share one entry.
	maxTrackedPredicates = 4096
	maxCommonTerms       = 32
	sketchBits           = 7
)

// Stats describes a set of quads. Rows is exact. Deletions leave the rest as it
// is, until no row is left.
type Stats struct {
	Rows      int64            `json:"rows"`
	Positions [3]PositionStats `json:"positions,omitzero"`
}

// PositionStats describes the terms at one position.
type PositionStats struct {
	Profile termcode.Profile `json:"profile"`
	// Sketch is a HyperLogLog of the terms, and Distinct its estimate.
	Sketch   []byte            `json:"sketch,omitempty"`
	Distinct float64           `json:"distinct,omitempty"`
	Common   map[int64]float64 `json:"common,omitempty"`
}

// Observe adds a term to the sketch, by a well-mixed hash that is the same in
// every process.
func (s *PositionStats) Observe(hash uint64) {
	if s.Sketch == nil {
		s.Sketch = make([]byte, 1<<sketchBits)
	}
	register := &s.Sketch[hash>>(64-sketchBits)]
	*register = max(*register, byte(bits.TrailingZeros64(hash)+1))
}

func (s PositionStats) merged(other PositionStats) PositionStats {
	s.Profile = s.Profile.Union(other.Profile)
	if other.Sketch != nil {
		sketch := slices.Clone(other.Sketch)
		for i, rank := range s.Sketch {
			sketch[i] = max(sketch[i], rank)
		}
		s.Sketch, s.Distinct = sketch, estimateDistinct(sketch)
	}
	if len(other.Common) > 0 {
		s.Common = mergeCommon(s.Common, other.Common)
	}
	return s
}

func estimateDistinct(sketch []byte) float64 {
	var sum, empty float64
	for _, rank := range sketch {
		sum += math.Ldexp(1, -int(rank))
		if rank == 0 {
			empty++
		}
	}
	size := float64(len(sketch))
	estimate := 0.7213 / (1 + 1.079/size) * size * size / sum
	if estimate <= 2.5*size && empty > 0 {
		estimate = size * math.Log(size/empty)
	}
	return math.Round(estimate)
}

func mergeCommon(a, b map[int64]float64) map[int64]float64 {
	sum := maps.Clone(b)
	for id, rows := range a {
		sum[id] += rows
	}
	if len(sum) <= maxCommonTerms {
		return sum
	}
	ids := slices.SortedFunc(maps.Keys(sum), func(x, y int64) int { return cmp.Or(cmp.Compare(sum[y], sum[x]), cmp.Compare(x, y)) })
	top := make(map[int64]float64, maxCommonTerms)
	for _, id := range ids[:maxCommonTerms] {
		top[id] = sum[id]
	}
	return top
}

type statsScope uint8

const (
	allPredicates statsScope = iota
	onePredicate
	untrackedPredicates
	// trackedCount is no statistic: its Rows counts the entries of onePredicate.
	trackedCount
)

// statsKey picks some of the quads that a relation has in a table.
type statsKey struct {
	Table     int        `json:"table"`
	Relation  int        `json:"relation"`
	Scope     statsScope `json:"scope"`
	Predicate string     `json:"predicate,omitempty"`
}

var noQuads = &Stats{}

func (p *Physical) statsAt(key statsKey) *Stats { return cmp.Or(p.stats[key], noQuads) }

func (p *Physical) totalOf(t *Table, relation int) *Stats {
	return p.statsAt(statsKey{Table: t.Number, Relation: relation})
}

// keyFor returns the entry that counts a predicate's quads, or would do so.
func (p *Physical) keyFor(t *Table, relation int, predicate string) statsKey {
	key := statsKey{Table: t.Number, Relation: relation}
	if !t.Fixed[Pre].IsZero() {
		return key
	}
	own := statsKey{t.Number, relation, onePredicate, predicate}
	if key.Scope = trackedCount; p.stats[own] != nil || p.statsAt(key).Rows < maxTrackedPredicates {
		return own
	}
	key.Scope = untrackedPredicates
	return key
}

// PredicateRows returns the number of quads with a predicate that a relation has
// in a table. If that is not exact, it is an upper bound.
func (p *Physical) PredicateRows(t *Table, relation int, predicate string) (rows int64, exact bool) {
	key := p.keyFor(t, relation, predicate)
	return p.statsAt(key).Rows, key.Scope != untrackedPredicates
}

// RelationRows returns the number of quads that a relation has in a table.
func (p *Physical) RelationRows(t *Table, relation int) int64 { return p.totalOf(t, relation).Rows }

// Count records that quads with one predicate were added to a table, or removed
// if change.Rows is negative.
func (d *Draft) Count(t *Table, relation int, predicate rdf.Term, change *Stats) {
	key := d.keyFor(t, relation, strings.Clone(predicate.Value))
	if key.Scope == onePredicate && d.stats[key] == nil {
		d.changeStats(statsKey{Table: t.Number, Relation: relation, Scope: trackedCount}, &Stats{Rows: 1})
	}
	d.changeStats(key, change)
	if key.Scope != allPredicates {
		d.changeStats(statsKey{Table: t.Number, Relation: relation}, change)
	}
}

// trackMisfits gives the predicates of a new table their own statistics in the
// remainder, however many others it holds, so that queries can go on skipping it.
func (d *Draft) trackMisfits(t *Table) {
	if named := d.patterns.namedBy[t.Relation]; named[Sub] || named[Obj] {
		return
	}
	predicates := []string{t.Fixed[Pre].Value}
	for _, column := range t.Columns {
		predicates = append(predicates, column.Predicate)
	}
	for _, predicate := range predicates {
		if key := (statsKey{remainderNumber, t.Relation, onePredicate, predicate}); predicate != "" && d.stats[key] == nil {
			d.changeStats(key, noQuads)
		}
	}
}

// CountAllRemoved records that every table was emptied.
func (d *Draft) CountAllRemoved() {
	for key, stats := range d.stats {
		if key.Scope != trackedCount && stats.Rows > 0 {
			d.changeStats(key, &Stats{Rows: -stats.Rows})
		}
	}
}

func (d *Draft) changeStats(key statsKey, change *Stats) {
	old := d.statsAt(key)
	stats := &Stats{Rows: old.Rows + change.Rows}
	if stats.Rows > 0 {
		for i := range stats.Positions {
			stats.Positions[i] = old.Positions[i].merged(change.Positions[i])
		}
	}
	d.stats[key] = stats
	d.changed[statsPartName(key)] = func() any { return statsRecord{key, stats} }
}

// RemainderGrowth returns by how many rows the remainder has grown, for the
// predicates whose rows there have become more.
func (d *Draft) RemainderGrowth() int64 {
	var growth int64
	for key, stats := range d.stats {
		if key.Table == remainderNumber && (key.Scope == onePredicate || key.Scope == untrackedPredicates) {
			growth += max(0, stats.Rows-d.rowsBefore(key))
		}
	}
	return growth
}

// RestartGrowth makes RemainderGrowth count from the present state.
func (d *Draft) RestartGrowth() {
	d.restartedAt = map[statsKey]int64{}
	for key, stats := range d.stats {
		d.restartedAt[key] = stats.Rows
	}
}

func (d *Draft) rowsBefore(key statsKey) int64 {
	if d.restartedAt != nil {
		return d.restartedAt[key]
	}
	return d.base.statsAt(key).Rows
}
