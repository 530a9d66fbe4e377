package termfunc

import (
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Aggregator computes one aggregate of one group. SQLite's driver finds its two
// methods by name.
type Aggregator struct {
	function    sparql.SetFunction
	accumulator eval.Accumulator
	seen        map[spool.Digest]struct{}
	memory      *quota.Account
	taken       int64
}

// NewAggregator starts a group. What it keeps is charged to memory, unless that is nil, until Done.
func NewAggregator(function sparql.SetFunction, memory *quota.Account) *Aggregator {
	return &Aggregator{function: function, memory: memory}
}

// Step takes a row.
func (a *Aggregator) Step(arg any, distinct bool, separator string) error {
	term, err := unpack(arg)
	if err != nil {
		return err
	}
	if a.accumulator == nil {
		a.accumulator = eval.NewAccumulator(a.function, separator)
	}
	var bytes int64
	if distinct {
		digest := spool.DigestOf([]rdf.Term{term})
		if _, ok := a.seen[digest]; ok {
			return nil
		}
		if a.seen == nil {
			a.seen = map[spool.Digest]struct{}{}
		}
		a.seen[digest], bytes = struct{}{}, spool.DigestEntrySize
	}
	if a.function == sparql.GroupConcat {
		bytes += quota.Copies * int64(len(term.Value)+len(separator))
	}
	if a.memory != nil {
		if err := a.memory.Take(bytes); err != nil {
			a.accumulator = nil // SQLite still asks for the result
			return err
		}
		a.taken += bytes
	}
	a.accumulator.Add(term)
	return nil
}

// Done gives the result.
func (a *Aggregator) Done() (any, error) {
	a.memory.Give(a.taken)
	if a.accumulator == nil {
		a.accumulator = eval.NewAccumulator(a.function, "")
	}
	return pack(a.accumulator.Result())
}
