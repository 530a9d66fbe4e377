package trial

import (
	"slices"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
)

// answerDigest stands for a bag of rows, in any order.
type answerDigest struct {
	spool.Bag
	// floats is set if a row has a float or a double.
	floats bool
}

// add does nothing to a nil digest.
func (d *answerDigest) add(row []rdf.Term) error {
	if d != nil {
		d.Add(row...)
		isFloat := func(t rdf.Term) bool { return t.Datatype == rdf.XSDDouble || t.Datatype == rdf.XSDFloat }
		d.floats = d.floats || slices.ContainsFunc(row, isFloat)
	}
	return nil
}

// compareAnswers returns the value for Outcome.Answers.
func compareAnswers(query *sparql.Query, virtual []schema.VirtualGraph, before, after answerDigest) string {
	open := func(q *sparql.Query) bool { return leavesOpen(q, before.floats || after.floats) }
	switch {
	case before == after:
		return "same"
	case slices.ContainsFunc(unfolded(query, virtual), open):
		return "open"
	}
	return "different"
}

// unfolded returns a query, and those of the virtual graphs that it may read.
func unfolded(query *sparql.Query, virtual []schema.VirtualGraph) []*sparql.Query {
	queries, unread := []*sparql.Query{query}, slices.Clone(virtual)
	for i := 0; i < len(queries); i++ {
		unread = slices.DeleteFunc(unread, func(graph schema.VirtualGraph) bool {
			if !mayRead(queries[i], rdf.NewIRI(graph.IRI)) {
				return false
			}
			if parsed, err := sparql.ParseQuery(graph.Query, sparql.Options{Base: graph.Base}); err == nil {
				queries = append(queries, parsed)
			}
			return true
		})
	}
	return queries
}

func mayRead(query *sparql.Query, graph rdf.Term) bool {
	reads := query.Dataset != nil && slices.Contains(query.Dataset.Default, graph)
	sparql.WalkPattern(query.Pattern, func(pattern sparql.Pattern) bool {
		p, isGraph := pattern.(*sparql.Graph)
		reads = reads || isGraph && (p.Name.IsVar() || p.Name.Term == graph)
		return !reads
	})
	return reads
}

// leavesOpen reports whether a query may have several right answers. A sum of
// floats depends on the order of its terms, and MIN on which of equal values is first.
func leavesOpen(query *sparql.Query, floats bool) bool {
	open := slices.ContainsFunc(query.Template, func(t sparql.TriplePattern) bool {
		return t.Subject.Term.Kind == rdf.Blank || t.Object.Term.Kind == rdf.Blank
	})
	sparql.WalkPattern(query.Pattern, func(pattern sparql.Pattern) bool {
		switch p := pattern.(type) {
		case *sparql.Slice, *sparql.Reduced:
			open = true
		case *sparql.Group:
			open = open || slices.ContainsFunc(p.Aggregates, func(a sparql.Aggregate) bool {
				return a.Function != sparql.Count && (floats || a.Function != sparql.Sum && a.Function != sparql.Avg)
			})
		}
		for _, e := range sparql.Exprs(pattern) {
			sparql.WalkExpr(e, func(e sparql.Expr) bool {
				call, isCall := e.(*sparql.Call)
				open = open || isCall && (call.Op.Volatile() || call.Op == sparql.OpNow)
				return !open
			})
		}
		return !open
	})
	return open
}
