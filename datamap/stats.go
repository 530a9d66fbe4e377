package datamap

import (
	"hash/fnv"
	"math"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/schema"
)

// statsOf describes the quads of a share.
func (b *batch) statsOf(s *share) *schema.Stats {
	stats := &schema.Stats{Rows: int64(len(s.quads))}
	var columns [3]*schema.Column
	for _, column := range s.columns() {
		columns[column.Position] = column
	}
	var distinct []int32
	for position, column := range columns {
		at := &stats.Positions[position]
		distinct = distinct[:0]
		for _, q := range s.quads {
			t := &b.terms[q[position]]
			if t.tally++; t.tally == 1 {
				distinct = append(distinct, q[position])
			}
		}
		// A term is common if it has a thousandth of the rows, and so few are.
		threshold := int32(len(s.quads) / 1000)
		for _, index := range distinct {
			t := &b.terms[index]
			at.Profile = at.Profile.Union(t.profile)
			switch {
			case column == nil:
			case column.Datatype != "":
				at.Observe(valueHash(&t.coded))
			default:
				at.Observe(mix(uint64(t.id)))
				if column.Position != schema.Sub && t.tally > threshold {
					if at.Common == nil {
						at.Common = map[int64]float64{}
					}
					at.Common[t.id] = float64(t.tally)
				}
			}
			t.tally = 0
		}
	}
	return stats
}

// valueHash is the same in every process. It serves estimates, so the ends of a
// long text can stand for all of it.
func valueHash(c *termcode.Coded) uint64 {
	if !termcode.Strings.Has(c.Class) && c.Class != termcode.IRI {
		return mix(mix(uint64(c.Unscaled)+1) + math.Float64bits(c.Double))
	}
	const end = 24
	var sample [2 * end]byte
	copy(sample[:end], c.Lexical)
	copy(sample[end:], c.Lexical[max(0, len(c.Lexical)-end):])
	hash := fnv.New64a()
	_, _ = hash.Write(sample[:])
	return mix(hash.Sum64() + uint64(len(c.Lexical)))
}
