package execute

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func TestSorterIsStableAcrossSpills(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var rows [][]rdf.Term
	for i := range 3000 {
		rows = append(rows, []rdf.Term{{Value: strconv.Itoa(random.IntN(50))}, rdf.NewString(strconv.Itoa(i))})
	}
	want := slices.Clone(rows)
	slices.SortStableFunc(want, compareKeys)
	for _, count := range []int64{-1, 7, 1000} {
		s := sorter{count: count, memory: 20 << 10}
		for _, row := range rows {
			if err := s.add(row); err != nil {
				t.Fatal(err)
			}
		}
		var got [][]rdf.Term
		if err := s.each(func(row []rdf.Term) error { got = append(got, row); return nil }); err != nil {
			t.Fatal(err)
		}
		wanted := len(want)
		if count >= 0 {
			wanted = int(count)
		}
		if count != 7 && len(s.runs) < 3 {
			t.Errorf("count %d: only %d runs were spilled", count, len(s.runs))
		}
		if s.close(); len(got) < wanted || !reflect.DeepEqual(got[:wanted], want[:wanted]) {
			t.Errorf("count %d: the first %d rows are not the sorted ones", count, wanted)
		}
	}
}
