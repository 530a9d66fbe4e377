package spool

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSorterOrdersAnyNumberOfRuns(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{0, 1, 99, 100, 101, 200, 5003, 60_000} {
		sorter := Sorter{Run: 100}
		if count > 10_000 {
			sorter.Run = count - 100 // Such a run has piles whose digests agree in all bytes.
		}
		var want, got []Mark
		for range count {
			mark := Mark{Digest{0: byte(random.IntN(256)), 15: byte(random.IntN(3))}, random.Uint64N(4)}
			want = append(want, mark)
			if err := sorter.Add(mark); err != nil {
				t.Fatal(err)
			}
		}
		err := sorter.Each(func(mark Mark) error {
			got = append(got, mark)
			return nil
		})
		sorter.Close()
		if slices.SortFunc(want, compareMarks); err != nil || !slices.Equal(got, want) {
			t.Errorf("%d marks came back as %d, or out of order: %v", count, len(got), err)
		}
	}
}
