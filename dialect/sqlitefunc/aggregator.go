package sqlitefunc

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// aggregator computes one aggregate of one group. The driver finds its two
// methods by name.
type aggregator struct {
	function    sparql.SetFunction
	accumulator eval.Accumulator
	seen        map[rdf.Term]struct{}
}

// Step takes a row.
func (a *aggregator) Step(arg any, distinct bool, separator string) error {
	term, err := unpack(arg)
	if err != nil {
		return err
	}
	if a.accumulator == nil {
		a.accumulator = eval.NewAccumulator(a.function, separator)
	}
	if distinct {
		if _, ok := a.seen[term]; ok {
			return nil
		}
		if a.seen == nil {
			a.seen = map[rdf.Term]struct{}{}
		}
		a.seen[term] = struct{}{}
	}
	a.accumulator.Add(term)
	return nil
}

// Done gives the result.
func (a *aggregator) Done() (any, error) {
	if a.accumulator == nil {
		a.accumulator = eval.NewAccumulator(a.function, "")
	}
	return pack(a.accumulator.Result())
}

// doubleSum adds doubles one by one.
type doubleSum struct {
	total   float64
	started bool
}

// Step takes a row.
func (s *doubleSum) Step(arg any) {
	if summand, ok := arg.(float64); ok {
		s.total, s.started = s.total+summand, true
	}
}

// Done gives the sum, or NULL if there was nothing to add.
func (s *doubleSum) Done() any {
	if !s.started {
		return nil
	}
	return s.total
}
