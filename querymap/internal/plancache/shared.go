package plancache

import (
	"math/bits"
	"sync"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
)

// MayShare reports whether the queries of a skeleton may share a plan, as far as is known.
func (p *Plans[P]) MayShare(s *Skeleton) bool {
	skew, planned := p.skews.get(s.key)
	return s.key != Key{} && (!planned || skew != nil)
}

// NeverShare records that each query of a skeleton needs a plan of its own.
func (p *Plans[P]) NeverShare(s *Skeleton) { p.skews.put(s.key, nil, 0) }

// GetShared returns the plan that suits a skeleton's arguments, which must have been resolved.
func (p *Plans[P]) GetShared(s *Skeleton) (shared P, ok bool) {
	if skew, _ := p.skews.get(s.key); skew != nil {
		return p.bySkeleton.get(skew.key(s, &p.frequent))
	}
	return shared, false
}

// PutShared keeps the plan of a skeleton. The root is the plan's tree of operators, and size is that of its SQL.
func (p *Plans[P]) PutShared(s *Skeleton, shared P, root plan.Node, size int) {
	skew := skewOf(root, s.ids)
	p.skews.put(s.key, skew, 0)
	p.bySkeleton.put(skew.key(s, &p.frequent), shared, size)
}

// FrequentIDs stands in for a look-up in the dictionary. It gives the ids of the terms that have been frequent
// arguments, and 0 for any other.
func (p *Plans[P]) FrequentIDs(terms []rdf.Term) ([]int64, error) {
	ids := make([]int64, len(terms))
	for i, term := range terms {
		if id, ok := p.frequent.Load(term); ok {
			ids[i] = id.(int64)
		}
	}
	return ids, nil
}

// skew has, for each parameter that goes by id and each column that it is matched with, the number of rows for each of
// that column's frequent ids. A frequent argument may call for another join order, so it gets a plan of its own.
type skew [][]map[int64]float64

func skewOf(root plan.Node, numbers []int) skew {
	places := map[rdf.Term]int{}
	for i, number := range numbers {
		places[plan.Placeholder(number)] = i
	}
	s := make(skew, len(numbers))
	for read := range plan.Reads(root) {
		for _, binding := range read.Bindings {
			if i, ok := places[binding.Node.Term]; ok && len(binding.Map.Common) > 0 {
				s[i] = append(s[i], binding.Map.Common)
			}
		}
	}
	return s
}

// key extends a skeleton's key by the order of magnitude of each argument's rows, and notes the frequent ones.
func (s skew) key(skeleton *Skeleton, frequent *sync.Map) Key {
	magnitudes := make([]byte, len(s))
	for i, columns := range s {
		rows, number := 0.0, skeleton.ids[i]
		for _, common := range columns {
			rows += common[skeleton.Values[number].(int64)]
		}
		if magnitudes[i] = byte(bits.Len64(uint64(rows))); magnitudes[i] > 0 {
			frequent.LoadOrStore(skeleton.terms[number], skeleton.Values[number])
		}
	}
	key := skeleton.key
	key.Text += string(magnitudes)
	return key
}
