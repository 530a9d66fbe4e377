// Package reference is an in-memory SPARQL 1.1 evaluator that serves as the
// oracle of tests. It follows the standard's definitions bottom-up, with lists
// and nested loops, and is meant to be plainly right rather than fast.
//
// The default graph is a graph of its own. A named graph exists from its first
// triple or CREATE until it is dropped or moved away.
//
// Inside EXISTS, the variables that the outer solution binds constrain the same
// variables wherever the pattern binds them, and are visible in its
// expressions. They do not reach into a subquery that does not project them,
// and do not count as shared for MINUS.
package reference

import (
	"errors"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// ErrTooMuchWork is returned when a request passes Store.MaxWork.
var ErrTooMuchWork = errors.New("the reference evaluator ran out of its budget of work")

// Store is an RDF dataset. The zero value is an empty one.
type Store struct {
	// MaxWork bounds the loop steps of one request. Zero is no bound.
	MaxWork int
	// Service answers the query of a SERVICE clause, which is a SELECT.
	Service func(endpoint rdf.Term, query *sparql.Query) (*Result, error)

	// graphs has the default graph under the zero term.
	graphs map[rdf.Term]*graph
	// blanks counts the blank nodes that updates have made.
	blanks int
}

type triple [3]rdf.Term

// graph is a set of triples that keeps their order, so that runs repeat.
type graph struct {
	triples []triple
	members map[triple]bool
}

func newGraph() *graph { return &graph{members: map[triple]bool{}} }

func (g *graph) add(triples ...triple) {
	for _, t := range triples {
		if !g.members[t] {
			g.members[t] = true
			g.triples = append(g.triples, t)
		}
	}
}

func (g *graph) remove(t triple) {
	if g.members[t] {
		delete(g.members, t)
		g.triples = slices.DeleteFunc(g.triples, func(other triple) bool { return other == t })
	}
}

// nodes returns each subject and object once.
func (g *graph) nodes() []rdf.Term {
	var nodes []rdf.Term
	for _, t := range g.triples {
		nodes = append(nodes, t[0], t[2])
	}
	return unique(nodes)
}

func (g *graph) quads(name rdf.Term) []rdf.Quad {
	quads := make([]rdf.Quad, len(g.triples))
	for i, t := range g.triples {
		quads[i] = rdf.Quad{Subject: t[0], Predicate: t[1], Object: t[2], Graph: name}
	}
	return quads
}

func tripleOf(q rdf.Quad) triple { return triple{q.Subject, q.Predicate, q.Object} }

// Add inserts quads, keeping the labels of their blank nodes.
func (s *Store) Add(quads ...rdf.Quad) {
	for _, q := range quads {
		s.ensure(q.Graph).add(tripleOf(q))
	}
}

func (s *Store) ensure(name rdf.Term) *graph {
	if s.graphs == nil {
		s.graphs = map[rdf.Term]*graph{}
	}
	if s.graphs[name] == nil {
		s.graphs[name] = newGraph()
	}
	return s.graphs[name]
}

func (s *Store) exists(name rdf.Term) bool { return name.IsZero() || s.graphs[name] != nil }

// triples returns nothing for a graph that does not exist.
func (s *Store) triples(name rdf.Term) []triple {
	if g := s.graphs[name]; g != nil {
		return g.triples
	}
	return nil
}

// Graphs returns the names of the named graphs, empty ones included, in order.
func (s *Store) Graphs() []rdf.Term {
	return slices.DeleteFunc(slices.SortedFunc(maps.Keys(s.graphs), eval.Compare), rdf.Term.IsZero)
}

// Quads returns the contents of all graphs.
func (s *Store) Quads() []rdf.Quad {
	var quads []rdf.Quad
	for _, name := range slices.SortedFunc(maps.Keys(s.graphs), eval.Compare) {
		quads = append(quads, s.graphs[name].quads(name)...)
	}
	return quads
}

// Clone returns a store that changes independently of s.
func (s *Store) Clone() *Store {
	clone := *s
	clone.graphs = nil
	for name, g := range s.graphs {
		clone.ensure(name).add(g.triples...)
	}
	return &clone
}

// unique keeps the first of each item.
func unique[T comparable](items []T) []T {
	return uniqueBy(items, func(item T) T { return item })
}

func uniqueBy[T any, K comparable](items []T, key func(T) K) []T {
	var kept []T
	seen := map[K]bool{}
	for _, item := range items {
		if k := key(item); !seen[k] {
			seen[k] = true
			kept = append(kept, item)
		}
	}
	return kept
}
