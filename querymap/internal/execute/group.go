package execute

import (
	"slices"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// entrySize is what a map spends on an entry, beside its key.
const entrySize = 48

// rowSet remembers rows by their digests.
type rowSet map[spool.Digest]struct{}

// add reports whether the row is new.
func (s rowSet) add(row []rdf.Term, held *holding) (bool, error) {
	key := spool.DigestOf(row)
	if _, seen := s[key]; seen {
		return false, nil
	}
	s[key] = struct{}{}
	return true, held.add(spool.DigestEntrySize)
}

func distinct(input *Operator) *Operator {
	return &Operator{Vars: input.Vars, run: func(r *Run, emit Emit) error {
		seen, held := rowSet{}, &holding{run: r, what: "DISTINCT"}
		defer held.release()
		return input.run(r, func(row []rdf.Term) error {
			if isNew, err := seen.add(row, held); err != nil || !isNew {
				return err
			}
			return emit(row)
		})
	}}
}

// groupState holds the key of one group, and the state of its aggregates.
type groupState struct {
	key          []rdf.Term
	accumulators []eval.Accumulator
	seen         []rowSet
	// longest has the size of the longest text that each aggregate may have kept.
	longest []int
}

type grouper struct {
	aggregates []sparql.Aggregate
	// programs has nil for COUNT(*).
	programs []*eval.Program
	// keys and written are positions in the input's rows.
	keys, written []int
}

func (c *Compiler) group(n *plan.Group, input *Operator) (*Operator, error) {
	g := grouper{
		aggregates: n.Aggregates,
		programs:   make([]*eval.Program, len(n.Aggregates)),
		keys:       positions(n.Keys, input.Vars),
		written:    positions(slices.DeleteFunc(slices.Clone(input.Vars), sparql.Var.Hidden), input.Vars),
	}
	vars := slices.Clone(n.Keys)
	for i, aggregate := range n.Aggregates {
		if vars = append(vars, aggregate.Var); aggregate.Expr != nil {
			var err error
			if g.programs[i], err = c.program(aggregate.Expr, input.Vars); err != nil {
				return nil, err
			}
		}
	}
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error { return g.run(r, input, emit) }}, nil
}

func (g *grouper) run(r *Run, input *Operator, emit Emit) error {
	const accumulatorSize = 256
	var groups []*groupState
	index, held := map[string]*groupState{}, &holding{run: r, what: "GROUP BY"}
	defer held.release()
	find := func(key []rdf.Term) (*groupState, error) {
		name := keyOf(key)
		if group, ok := index[name]; ok {
			return group, nil
		}
		group := &groupState{key: key, seen: make([]rowSet, len(g.aggregates)), longest: make([]int, len(g.aggregates))}
		for _, aggregate := range g.aggregates {
			accumulator := eval.NewAccumulator(aggregate.Function, aggregate.Separator)
			group.accumulators = append(group.accumulators, accumulator)
		}
		index[name], groups = group, append(groups, group)
		return group, held.add(len(name) + entrySize + spool.Size(key) + len(g.aggregates)*accumulatorSize)
	}
	err := input.run(r, func(row []rdf.Term) error {
		group, err := find(pick(nil, row, g.keys))
		for i := 0; i < len(g.aggregates) && err == nil; i++ {
			err = g.feed(r, group, i, row, held)
		}
		return err
	})
	if err == nil && len(g.keys) == 0 {
		_, err = find(nil)
	}
	for i := 0; i < len(groups) && err == nil; i++ {
		row := groups[i].key
		for _, accumulator := range groups[i].accumulators {
			term, err := accumulator.Result()
			if err != nil {
				return err
			}
			row = append(row, term)
		}
		err = emit(row)
	}
	return err
}

// feed gives a row to one aggregate of its group.
func (g *grouper) feed(r *Run, group *groupState, i int, row []rdf.Term, held *holding) (err error) {
	term := rdf.NewString("a row")
	if g.programs[i] != nil {
		if term, err = g.programs[i].Eval(&r.env, row); err != nil {
			return err
		}
	}
	if g.aggregates[i].Distinct {
		identity := []rdf.Term{term}
		if g.programs[i] == nil {
			identity = pick(nil, row, g.written)
		}
		if group.seen[i] == nil {
			group.seen[i] = rowSet{}
		}
		if isNew, err := group.seen[i].add(identity, held); err != nil || !isNew {
			return err
		}
	}
	group.accumulators[i].Add(term)
	switch more := len(term.Value) - group.longest[i]; g.aggregates[i].Function {
	case sparql.GroupConcat:
		// Every group's text is kept, but only one at a time is on its way out.
		group.longest[i] += len(term.Value) + len(g.aggregates[i].Separator)
		if quota.Copies*group.longest[i] > r.Memory {
			return held.overLimit()
		}
		return held.add(len(term.Value) + len(g.aggregates[i].Separator))
	case sparql.Min, sparql.Max, sparql.Sample:
		if more > 0 {
			group.longest[i] += more
			return held.add(more)
		}
	}
	return nil
}
