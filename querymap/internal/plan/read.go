package plan

import (
	"slices"

	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// skipFactor is how many rows a term must have, on average, for a seek to the next
// term to cost less than reading them.
const skipFactor = 32

// IsWhole reports whether the read gives one solution for every quad that its source has in the graphs being
// read. Such a read has no constant except the predicate, no repeated variable and no other condition.
func (r *Read) IsWhole() bool {
	if len(r.Among) > 0 || len(r.Columns) > 0 {
		return false
	}
	src := r.Source
	if slices.ContainsFunc(r.Where[len(src.Where):], func(w Restriction) bool { return w.Column != src.Graph.Column }) {
		return false
	}
	for i, binding := range r.Bindings {
		m := binding.Map
		free := binding.Node.IsVar() && (m == &src.Subject || m == &src.Object || m == &src.Graph)
		if binding.Optional || m != &src.Predicate && !free {
			return false
		}
		for _, earlier := range r.Bindings[:i] {
			if earlier.Map == m || earlier.Node == binding.Node {
				return false
			}
		}
	}
	return true
}

// MapOf returns the first term map that binds v, or nil.
func (r *Read) MapOf(v sparql.Var) *source.TermMap {
	for _, binding := range r.Bindings {
		if binding.Node.Var == v {
			return binding.Map
		}
	}
	return nil
}

// CanSkip reports whether the distinct terms of v are best found by a skip scan, which seeks in an index from
// each term to the next. There must be few terms, and no other index that suits the read better.
func (r *Read) CanSkip(v sparql.Var) bool {
	m, src := r.MapOf(v), r.Source
	if m == nil || m.Kind != source.Dictionary || !m.Indexed || m == &src.Graph ||
		m.Distinct*skipFactor > r.Rows || !r.IsWhole() {
		return false
	}
	// Named graphs alone are found by the index on the graph.
	if slices.ContainsFunc(r.Where, func(w Restriction) bool { return w.Negated }) {
		return false
	}
	return m == &src.Predicate || src.Predicate.Kind == source.Constant && len(src.Where) == 0
}

// With returns a scan of the same patterns that has the given reads.
func (s *Scan) With(reads []Read) *Scan {
	return &Scan{Reads: reads, Patterns: s.Patterns, Reasons: s.Reasons}
}

// MayRepeat reports whether the reads may give one solution twice.
func (s *Scan) MayRepeat() bool {
	clashes := map[int]bool{}
	for i := range s.Reads {
		read := &s.Reads[i]
		if read.Repeats || clashes[read.Clash] {
			return true
		} else if read.Clash != 0 {
			clashes[read.Clash] = true
		}
	}
	return false
}
