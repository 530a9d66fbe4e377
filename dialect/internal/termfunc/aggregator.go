package termfunc

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Aggregator computes one aggregate of one group. SQLite's driver finds its two
// methods by name.
type Aggregator struct {
	function    sparql.SetFunction
	accumulator eval.Accumulator
	seen        map[rdf.Term]struct{}
}

// NewAggregator starts a group.
func NewAggregator(function sparql.SetFunction) *Aggregator { return &Aggregator{function: function} }

// Step takes a row.
func (a *Aggregator) Step(arg any, distinct bool, separator string) error {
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
func (a *Aggregator) Done() (any, error) {
	if a.accumulator == nil {
		a.accumulator = eval.NewAccumulator(a.function, "")
	}
	return pack(a.accumulator.Result())
}
