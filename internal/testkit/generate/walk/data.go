// Package walk generates queries by walking through given data, so that most
// of them have answers, and few have many.
package walk

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// Data is a set of quads, indexed for walking.
type Data struct {
	// graphs has the zero term for the default graph.
	graphs, named []rdf.Term
	// predicates lists those of each graph.
	predicates map[rdf.Term][]rdf.Term
	// matches is keyed by patterns with a graph, where other zero terms match anything.
	matches map[rdf.Quad][]rdf.Quad
	// floating has the predicates whose sums may depend on the order of their terms.
	floating  map[rdf.Term]bool
	hasBlanks bool
}

// NewData indexes quads, of which there must be some in the default graph. Their order does not matter.
func NewData(quads []rdf.Quad) *Data {
	d := &Data{predicates: map[rdf.Term][]rdf.Term{}, matches: map[rdf.Quad][]rdf.Quad{}, floating: map[rdf.Term]bool{}}
	for _, q := range slices.SortedFunc(slices.Values(quads), compareQuads) {
		g, s, p, o := q.Graph, q.Subject, q.Predicate, q.Object
		if d.predicates[g] == nil {
			if d.graphs = append(d.graphs, g); !g.IsZero() {
				d.named = append(d.named, g)
			}
		}
		if d.matches[rdf.Quad{Graph: g, Predicate: p}] == nil {
			d.predicates[g] = append(d.predicates[g], p)
		}
		for _, key := range []rdf.Quad{
			{Subject: s}, {Predicate: p}, {Object: o}, {Subject: s, Predicate: p}, {Predicate: p, Object: o},
		} {
			key.Graph = g
			d.matches[key] = append(d.matches[key], q)
		}
		d.floating[p] = d.floating[p] || o.Datatype == rdf.XSDDouble || o.Datatype == rdf.XSDFloat
		d.hasBlanks = d.hasBlanks || s.Kind == rdf.Blank || o.Kind == rdf.Blank
	}
	return d
}

func compareQuads(a, b rdf.Quad) int {
	for _, pair := range [][2]rdf.Term{
		{a.Graph, b.Graph}, {a.Predicate, b.Predicate}, {a.Subject, b.Subject}, {a.Object, b.Object},
	} {
		if x, y := pair[0], pair[1]; x.Value != y.Value {
			return strings.Compare(x.Value, y.Value)
		} else if x != y {
			return strings.Compare(x.String(), y.String())
		}
	}
	return 0
}
