package relrdf

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
)

// Statistics are exact counts of quads: a triple that two graphs have counts twice.
type Statistics struct {
	Quads       int64 `json:"quads"`
	NamedGraphs int64 `json:"namedGraphs"`
	// Graphs has DefaultGraph and the empty graphs too. Classes counts the quads of
	// rdf:type by their object. Each list has the largest first.
	Graphs     []Count `json:"graphs"`
	Classes    []Count `json:"classes"`
	Predicates []Count `json:"predicates"`
	// Truncated is set if a list was cut.
	Truncated bool `json:"truncated"`
	// Prefixes is as in StoreDescription.
	Prefixes map[string]string `json:"prefixes"`
}

// Count is the number of quads of a graph, a class or a predicate.
type Count struct {
	// Name is an IRI, DefaultGraph, or another term as N-Triples spells it.
	Name  string `json:"name"`
	Count int64  `json:"count"`
}

// statisticsCache holds the latest statistics of the whole store.
type statisticsCache = atomic.Pointer[cachedStatistics]

type cachedStatistics struct {
	key statisticsKey
	Statistics
}

type statisticsKey struct {
	instance string
	version  int64
	limit    int
}

// Statistics counts the quads of one snapshot, and cuts each list to limit. It
// reads them all, unless the handle is not restricted and has the answer from a
// call since the last write. A view is always read.
func (s *Store) Statistics(ctx context.Context, limit int) (Statistics, error) {
	snapshot, err := s.read(ctx)
	if err != nil {
		return Statistics{}, err
	}
	defer func() { _ = snapshot.Close() }()
	if view, ok := snapshot.(*viewSnapshot); ok {
		if err := view.settleAll(ctx); err != nil {
			return Statistics{}, view.failure(ctx, err)
		}
	}
	layout := snapshot.Sources()
	key := statisticsKey{layout.Instance, layout.Version, min(max(limit, 0), math.MaxInt32-1)}
	cacheable := snapshot.Grant() == nil && s.view == nil
	if cached := s.statistics.Load(); cacheable && cached != nil && cached.key == key {
		return cached.clone(), nil
	}
	statistics, err := census{ctx, snapshot, s.plans, key.limit}.take()
	if err != nil {
		return Statistics{}, readFailure(ctx, snapshot, err)
	}
	if cacheable {
		s.statistics.Store(&cachedStatistics{key, statistics})
	}
	return statistics.clone(), nil
}

func (s Statistics) clone() Statistics {
	for _, list := range []*[]Count{&s.Graphs, &s.Classes, &s.Predicates} {
		*list = orEmpty(slices.Clone(*list))
	}
	s.Prefixes = copyPrefixes(s.Prefixes)
	return s
}

// census counts by queries, so that it sees just what a query would.
type census struct {
	ctx      context.Context
	snapshot snapshot
	plans    *querymap.Cache
	limit    int
}

func (c census) take() (s Statistics, err error) {
	s.Prefixes = c.snapshot.Prefixes()
	if err := c.countGraphs(&s); err != nil {
		return s, err
	}
	if s.Classes, err = c.largest("?s a ?name"); err != nil {
		return s, err
	}
	if s.Predicates, err = c.largest("?s ?name ?o"); err != nil {
		return s, err
	}
	for _, list := range []*[]Count{&s.Graphs, &s.Classes, &s.Predicates} {
		if len(*list) > c.limit {
			*list, s.Truncated = (*list)[:c.limit], true
		}
	}
	return s, nil
}

func (c census) countGraphs(s *Statistics) error {
	const named = `SELECT ?name (COUNT(?s) AS ?n) { { GRAPH ?name {} } UNION { GRAPH ?name { ?s ?p ?o } } }
		GROUP BY ?name ORDER BY DESC(?n) ?name`
	err := c.each(named, func(graph Count) {
		s.Quads, s.NamedGraphs = s.Quads+graph.Count, s.NamedGraphs+1
		if len(s.Graphs) < c.limit {
			s.Graphs = append(s.Graphs, graph)
		}
	})
	if err != nil {
		return err
	}
	return c.each("SELECT ?name ?n { { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } } }", func(graph Count) {
		larger := 0
		for larger < len(s.Graphs) && s.Graphs[larger].Count > graph.Count {
			larger++
		}
		s.Quads, s.Graphs = s.Quads+graph.Count, slices.Insert(s.Graphs, larger, graph)
	})
}

// largest returns one more than the limit, if there are as many.
func (c census) largest(pattern string) (counts []Count, err error) {
	query := fmt.Sprintf("SELECT ?name (COUNT(*) AS ?n) { { %s } UNION { GRAPH ?g { %[1]s } } } GROUP BY ?name ORDER BY DESC(?n) ?name LIMIT %d",
		pattern, c.limit+1)
	err = c.each(query, func(count Count) { counts = append(counts, count) })
	return counts, err
}

// each runs a query for a name, which is unbound for the default graph, and a number.
func (c census) each(text string, visit func(Count)) error {
	query, err := c.plans.Prepare(c.ctx, c.snapshot, text, querymap.Settings{})
	if err != nil {
		return err
	}
	return query.Rows(c.ctx, c.snapshot, remote.Policy{}, func(row []rdf.Term) error {
		count, err := strconv.ParseInt(row[1].Value, 10, 64)
		visit(Count{countName(row[0]), count})
		return err
	})
}

func countName(term rdf.Term) string {
	switch term.Kind {
	case rdf.None:
		return DefaultGraph
	case rdf.IRI:
		return term.Value
	default:
		return term.String()
	}
}
