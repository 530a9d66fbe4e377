package plan

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Averages is a grouping in which each AVG has become a SUM and a COUNT.
type Averages struct {
	// Group computes the sums and counts. Whole is the complete plan, which divides them to give the averages.
	Group *Group
	Whole Node
}

// WithoutAverages replaces each AVG by a SUM and a COUNT, so that a database can do the grouping even if it
// cannot divide exactly. It returns nil if n has no AVG.
func WithoutAverages(n *Group) *Averages {
	group := &Group{Input: n.Input, Keys: n.Keys}
	var whole Node = group
	zero := sparql.Constant{Term: rdf.NewLiteral("0", rdf.XSDInteger)}
	for _, aggregate := range n.Aggregates {
		if aggregate.Function != sparql.Avg {
			group.Aggregates = append(group.Aggregates, aggregate)
			continue
		}
		sum, count := aggregate, aggregate
		sum.Function, sum.Var = sparql.Sum, aggregate.Var+"/sum"
		count.Function, count.Var = sparql.Count, aggregate.Var+"/count"
		group.Aggregates = append(group.Aggregates, sum, count)
		// With nothing to count, the sum is 0 for no rows and else an error.
		quotient := call(sparql.OpDivide, sum.Var, count.Var)
		mean := call(sparql.OpIf, call(sparql.OpEqual, count.Var, zero), sum.Var, quotient)
		whole = &Extend{Input: whole, Var: aggregate.Var, Expr: mean}
	}
	if whole == Node(group) {
		return nil
	}
	return &Averages{Group: group, Whole: whole}
}
