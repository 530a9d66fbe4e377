package plancache

import (
	"math/bits"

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
		return p.bySkeleton.get(skew.key(s))
	}
	return shared, false
}

// PutShared keeps the plan of a skeleton. The root is the plan's tree of operators, and size is that of its SQL.
func (p *Plans[P]) PutShared(s *Skeleton, shared P, root plan.Node, size int) {
	skew := skewOf(root, s.ids)
	p.skews.put(s.key, skew, 0)
	p.bySkeleton.put(skew.key(s), shared, size)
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

// key extends a skeleton's key by the order of magnitude of each argument's rows.
func (s skew) key(skeleton *Skeleton) Key {
	magnitudes := make([]byte, len(s))
	for i, columns := range s {
		rows := 0.0
		for _, common := range columns {
			rows += common[skeleton.Values[skeleton.ids[i]].(int64)]
		}
		magnitudes[i] = byte(bits.Len64(uint64(rows)))
	}
	key := skeleton.key
	key.Text += string(magnitudes)
	return key
}
