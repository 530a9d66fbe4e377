package lower

import "github.com/relrdf/relrdf/querymap/internal/plan"

// manyDistinct is where an index of the rows seen so far becomes slower than a sort.
const manyDistinct = 50_000

// sortsDuplicates reports whether to find duplicates by sorting. That is quicker for
// many different rows, but gives none until it has read them all.
func (l *lowerer) sortsDuplicates(n *plan.Distinct, s scope) bool {
	if !l.Dialect.SlowDistinct || l.plain || !l.readsAll || len(s.hints) > 0 || len(s.filters) > 0 {
		return false
	}
	for _, count := range l.estimate(n).distinct {
		if count >= manyDistinct {
			return true
		}
	}
	return false
}

func readsAll(n plan.Node) bool {
	all := true
	plan.Walk(n, func(n plan.Node) {
		switch n := n.(type) {
		case *plan.Slice, *plan.Mark, *plan.Minus, *plan.Apply:
			all = false
		case *plan.LeftJoin:
			all = all && len(n.Tests) == 0
		}
	})
	return all
}
