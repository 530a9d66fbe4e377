package physical

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMergeCommonKeepsTheLargestSums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var common map[int64]float64
	for round := range 2000 {
		if round%20 == 0 {
			common = nil
		}
		change := map[int64]float64{}
		for range 1 + random.IntN(1<<random.IntN(7)) {
			change[random.Int64N(200)] = float64(1 + random.IntN(4))
		}
		before, want := maps.Clone(common), maps.Clone(change)
		for id, rows := range common {
			want[id] += rows
		}
		ids := slices.SortedFunc(maps.Keys(want),
			func(a, b int64) int { return cmp.Or(cmp.Compare(want[b], want[a]), cmp.Compare(a, b)) })
		for _, id := range ids[min(len(ids), maxCommonTerms):] {
			delete(want, id)
		}
		merged := mergeCommon(common, change)
		if !maps.Equal(merged, want) || !maps.Equal(common, before) {
			t.Fatalf("%v and %v give %v, want %v", before, change, merged, want)
		}
		common = merged
	}
}

func TestSketchMergedInPartsEqualsTheWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var whole, merged PositionStats
	const parts, each = 1000, 5
	for range parts {
		var part PositionStats
		for range each {
			hash := random.Uint64()
			part.Observe(hash)
			whole.Observe(hash)
		}
		merged = merged.merged(part)
	}
	if !slices.Equal(merged.Sketch, whole.Sketch) {
		t.Errorf("the sketch is %v, want %v", merged.Sketch, whole.Sketch)
	}
	if ratio := merged.Distinct / (parts * each); ratio < 0.7 || ratio > 1.3 {
		t.Errorf("%d terms are estimated as %v", parts*each, merged.Distinct)
	}
}
