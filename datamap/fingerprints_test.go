package datamap

import (
	"slices"
	"testing"

	"github.com/relrdf/relrdf/dialect"
)

func TestFingerprintsNameEveryCandidate(t *testing.T) {
	var f fingerprints
	for i, hash := range []uint64{7, 8, 1<<40 + 7, 1<<21 + 7, 9} {
		f.add(hash, int64(100+i), 20)
	}
	if got, want := f.candidates([]uint64{9, 7, 5}), []int64{100, 102, 104}; !slices.Equal(got, want) {
		t.Errorf("the candidates are %v, want %v", got, want)
	}
	for range 2 {
		if f.add(10, 105, 20); !f.overflowed || f.values != nil {
			t.Errorf("past their limit the fingerprints are %+v", f)
		}
	}
}

func TestFirstLoadFindsEvictedTerms(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		for name, filterBytes := range map[string]int{"roomy": 1 << 16, "overflowing": 400} {
			s, w, err := Create(t.Context(), db, name, preset("triple", 1))
			check(t, err)
			w.limits = limits{batchQuads: 50, batchBytes: 1 << 20, cacheBytes: 400, filterBytes: filterBytes}
			quads := append(series(300, "p", number), series(300, "q", number)...)
			check(t, w.Insert(t.Context(), append(quads, quads[:100]...)))
			if summary := must(w.Flush(t.Context())); summary.Duplicate != 100 {
				t.Errorf("%s: the summary is %+v", name, summary)
			}
			want := name == "roomy" && !db.Dialect().DDLCommits() && !db.Dialect().Limits().NoIndexes
			if got := w.queue.awaitsIndex(w.draft.TermsTable, onColumn("hash")); got != want {
				t.Errorf("%s: the index on hashes waits: %v, want %v", name, got, want)
			}
			check(t, w.Commit(t.Context()))
			checkHolds(t, s, quads)
		}
	})
}
