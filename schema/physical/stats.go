package physical

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const (
	// maxTrackedPredicates bounds the predicates that have statistics of their
	// own, for each relation in each table. The others share one entry.
	maxTrackedPredicates = 4096
	maxCommonTerms       = 32
	sketchBits           = 7
)

// Stats describes a set of quads. Rows is exact. The other statistics are not reduced by deletions until no row
// is left.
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

// Observe adds a term's hash to the sketch. The hash must be well mixed, and the same in every process.
func (s *PositionStats) Observe(hash uint64) {
	if s.Sketch == nil {
		s.Sketch = make([]byte, 1<<sketchBits)
	}
	register := &s.Sketch[hash>>(64-sketchBits)]
	*register = max(*register, byte(bits.TrailingZeros64(hash)+1))
}

func (s PositionStats) merged(other PositionStats) PositionStats {
	s.Profile = s.Profile.Union(other.Profile)
	if raisesSketch(s.Sketch, other.Sketch) {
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

func raisesSketch(sketch, other []byte) bool {
	for i, rank := range sketch[:min(len(sketch), len(other))] {
		if other[i] > rank {
			return true
		}
	}
	return len(other) > len(sketch)
}

func estimateDistinct(sketch []byte) float64 {
	var sum, empty float64
	for _, rank := range sketch {
		sum += 1 / float64(uint64(1)<<min(rank, 63))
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

// mergeCommon adds up the rows of terms, and keeps those that have most. It changes
// neither map, and may return the first.
func mergeCommon(a, b map[int64]float64) map[int64]float64 {
	type entry struct {
		id   int64
		rows float64
	}
	order := func(x, y entry) int { return cmp.Or(cmp.Compare(y.rows, x.rows), cmp.Compare(x.id, y.id)) }
	entries := make([]entry, 0, 2*maxCommonTerms)
	var last entry
	for id, rows := range a {
		e := entry{id, rows + b[id]}
		if entries = append(entries, e); len(entries) == 1 || order(e, last) > 0 {
			last = e
		}
	}
	changed := false
	for id, rows := range b {
		if _, known := a[id]; known {
			changed = true
		} else if e := (entry{id, rows}); len(a) < maxCommonTerms || order(e, last) < 0 {
			entries, changed = append(entries, e), true
		}
	}
	if !changed {
		return a
	}
	if len(entries) > maxCommonTerms {
		slices.SortFunc(entries, order)
		entries = entries[:maxCommonTerms]
	}
	top := make(map[int64]float64, len(entries))
	for _, e := range entries {
		top[e.id] = e.rows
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

// statsKey identifies one entry of the statistics: some or all of the quads that a relation has in a table.
type statsKey struct {
	Table     int        `json:"table"`
	Relation  int        `json:"relation"`
	Scope     statsScope `json:"scope"`
	Predicate string     `json:"predicate,omitempty"`
}

var noQuads = &Stats{}

func (p *Schema) statsAt(key statsKey) *Stats { return cmp.Or(p.stats[key], noQuads) }

func (p *Schema) totalOf(t *Table, relation int) *Stats {
	return p.statsAt(statsKey{Table: t.Number, Relation: relation})
}

// keyFor returns the entry that counts a predicate's quads, or would do so.
func (p *Schema) keyFor(t *Table, relation int, predicate string) statsKey {
	key := statsKey{Table: t.Number, Relation: relation}
	if !t.Fixed[schema.Pre].IsZero() {
		return key
	}
	own := statsKey{t.Number, relation, onePredicate, predicate}
	if key.Scope = trackedCount; p.stats[own] != nil || p.statsAt(key).Rows < maxTrackedPredicates {
		return own
	}
	key.Scope = untrackedPredicates
	return key
}

// PredicateRows returns the number of quads with the predicate that are stored in t for a relation. If exact is
// false, the number is an upper bound.
func (p *Schema) PredicateRows(t *Table, relation int, predicate string) (rows int64, exact bool) {
	key := p.keyFor(t, relation, predicate)
	return p.statsAt(key).Rows, key.Scope != untrackedPredicates
}

// RelationRows returns the number of quads that are stored in t for a relation.
func (p *Schema) RelationRows(t *Table, relation int) int64 { return p.totalOf(t, relation).Rows }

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

// trackMisfits gives the predicates of a new table their own statistics in the remainder, even beyond
// maxTrackedPredicates. Queries can then tell that the remainder has none of their rows.
func (d *Draft) trackMisfits(t *Table) {
	if named := d.patterns.namedBy[t.Relation]; named[schema.Sub] || named[schema.Obj] {
		return
	}
	predicates := []string{t.Fixed[schema.Pre].Value}
	for _, column := range t.Columns {
		predicates = append(predicates, column.Predicate)
	}
	for _, predicate := range predicates {
		key := statsKey{remainderNumber, t.Relation, onePredicate, predicate}
		if predicate != "" && d.stats[key] == nil {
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

// RemainderGrowth returns the number of rows that the remainder has gained in this draft. It is summed by
// predicate, and predicates that lost rows count as zero.
func (d *Draft) RemainderGrowth() int64 {
	var growth int64
	for key, stats := range d.stats {
		if key.Table == remainderNumber && (key.Scope == onePredicate || key.Scope == untrackedPredicates) {
			growth += max(0, stats.Rows-d.rowsBefore(key))
		}
	}
	return growth
}

// RestartGrowth resets RemainderGrowth to zero.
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
