package spool

import (
	"strconv"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func numberedRow(n int) []rdf.Term { return []rdf.Term{rdf.NewString(strconv.Itoa(n))} }

func TestSetHasWhatWasAdded(t *testing.T) {
	for _, size := range []int{0, 1, setBlock + 1, inMemory/len(Digest{}) + 100} {
		var set Set
		for i := range 2 * size {
			if err := set.Add(DigestOf(numberedRow(i - i%2))); err != nil {
				t.Fatal(err)
			}
		}
		for i := range 2*size + 1 {
			if want := i%2 == 0 && i < 2*size; set.Has(DigestOf(numberedRow(i))) != want || set.Err() != nil {
				t.Fatalf("of %d, Has(%d) is not %v: %v", size, i, want, set.Err())
			}
		}
		set.Close()
	}
}

func TestRowsAreFoundByOffset(t *testing.T) {
	var s Spool
	defer s.Close()
	var offsets []uint64
	for s.Offset() < inMemory+1000 {
		offsets = append(offsets, s.Offset())
		if err := s.Add(numberedRow(len(offsets) - 1)); err != nil {
			t.Fatal(err)
		}
	}
	for i, offset := range offsets {
		if row, err := s.At(offset); err != nil || row[0] != numberedRow(i)[0] {
			t.Fatalf("row %d is %v: %v", i, row, err)
		}
	}
}
