package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/schema/source"
)

// A database may compute the whole of a subquery with DISTINCT, or of a union, before it gives the first row. The
// functions here keep such subqueries out of the way of a LIMIT.

const (
	// earlyShare is the greatest share of a union's rows for which a LIMIT is copied into its branches.
	earlyShare = 0.125
	// maxCopiesPerRead bounds the tests that a read gets, on average, in place of DISTINCT.
	maxCopiesPerRead = 4
)

// demand says what is wanted of a node's solutions.
type demand struct {
	// few is set if the node may be stopped after its first solutions, or be asked for only some of them.
	few bool
	// set is set if it does not matter how often a solution occurs. It implies few.
	set bool
}

// stopEarly removes or replaces the DISTINCTs below n that would be computed whole for a few solutions.
func (d Database) stopEarly(n plan.Node, wanted demand) plan.Node {
	// Duplicates would multiply in a join.
	first, others := wanted, demand{few: wanted.few}
	switch n := n.(type) {
	case *plan.Slice:
		if n.Limit < 0 {
			return plan.WithInput(n, d.stopEarly(n.Input, others))
		}
		input := d.stopEarly(n.Input, demand{few: true, set: n.Offset == 0 && n.Limit == 1})
		if end := n.Offset + n.Limit; !d.Lateral && end >= n.Limit {
			input = d.limitBranches(input, end)
		}
		return plan.WithInput(n, input)
	case *plan.Distinct:
		if wanted.set {
			return d.stopEarly(n.Input, wanted)
		} else if scan, ok := n.Input.(*plan.Scan); ok && wanted.few && !d.Sharded {
			if kept := firstCopies(scan); kept != nil {
				return kept
			}
		}
		first = demand{}
		if _, projects := n.Input.(*plan.Project); projects && wanted.few {
			first = demand{few: true, set: true}
		}
	case *plan.Union:
		others = wanted
	case *plan.Project, *plan.Extend, *plan.Filter:
		first.set = wanted.set && !slices.ContainsFunc(plan.Exprs(n), plan.Volatile)
	case *plan.Join:
		// Without lateral joins, no subquery can be asked for just the rows that match.
		first = demand{few: wanted.few || !d.Lateral}
		others = first
	case *plan.LeftJoin, *plan.Minus, *plan.Mark:
		first, others = others, demand{few: wanted.few || !d.Lateral}
	default:
		first, others = demand{}, demand{}
	}
	inputs := slices.Clone(plan.Inputs(n))
	for i := range inputs {
		inputs[i], first = d.stopEarly(inputs[i], first), others
	}
	return plan.WithInputs(n, inputs...)
}

// firstCopies returns a scan of a store that gives each solution once, because it skips a row if an earlier graph or an
// earlier read has the same triple. It returns nil if that cannot be found out by a few look-ups.
func firstCopies(scan *plan.Scan) *plan.Scan {
	reads := slices.Clone(scan.Reads)
	// A table of many predicates goes first, so that it needs no test for each of the others.
	slices.SortStableFunc(reads, func(a, b plan.Read) int {
		return int(b.Source.Predicate.Kind) - int(a.Source.Predicate.Kind)
	})
	kept, copies := slices.Clone(reads), 0
	for i, read := range reads {
		src := read.Source
		if src.Table == "" || src.Relation != nil || src.Repeats || len(read.Columns) > 0 ||
			src.Subject.Kind != source.Constant && !src.Subject.Indexed {
			return nil
		}
		for _, earlier := range reads[:i] {
			if mayShare(&earlier, &read) {
				kept[i].Unless = append(kept[i].Unless, earlier)
			}
		}
		kept[i].FirstGraph = read.Repeats && src.Graph.Kind == source.Dictionary
		if copies += len(kept[i].Unless); copies > maxCopiesPerRead*len(reads) {
			return nil
		}
	}
	return scan.With(kept)
}

// mayShare reports whether two reads of one pattern may give the same triple.
func mayShare(a, b *plan.Read) bool {
	if !a.Repeats && !b.Repeats && (a.Clash == 0 || a.Clash != b.Clash) {
		return false
	}
	for position, m := range a.Source.Triple() {
		other := b.Source.Triple()[position]
		if m.Kind == source.Constant && other.Kind == source.Constant && m.Term != other.Term {
			return false
		}
	}
	return true
}

// limitBranches gives the branches of a large union a LIMIT of their own, if only its first solutions are wanted.
func (d Database) limitBranches(n plan.Node, limit int64) plan.Node {
	var branches []plan.Node
	switch n := n.(type) {
	case *plan.Project, *plan.Extend:
		return plan.WithInput(n, d.limitBranches(plan.Inputs(n)[0], limit))
	case *plan.Union:
		branches = slices.Clone(n.Inputs)
	case *plan.Scan:
		for i := range n.Reads {
			branches = append(branches, n.With(n.Reads[i:i+1]))
		}
	}
	if len(branches) < 2 || float64(limit) > earlyShare*d.Estimate(n).Rows {
		return n
	}
	for i, branch := range branches {
		branches[i] = &plan.Slice{Input: d.limitBranches(branch, limit), Limit: limit}
	}
	return &plan.Union{Inputs: branches}
}
