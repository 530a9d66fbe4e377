package query

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
)

// Statistics are exact counts of the quads of a snapshot. Each list has the largest count first.
type Statistics struct {
	Quads, NamedGraphs          int64
	Graphs, Classes, Predicates []Count
	// Truncated is set if a list was cut.
	Truncated bool
	Prefixes  map[string]string

	version string
	limit   int
}

// Count is the number of quads that have a term as their graph, class or predicate. The zero term is the default graph.
type Count struct {
	Term  rdf.Term
	Quads int64
}

// Counter computes the statistics of one store, and keeps the latest for as long as they hold. The zero value is ready,
// and is safe for concurrent use.
type Counter struct{ latest atomic.Pointer[Statistics] }

// Statistics returns counts whose lists are cut to limit. The caller must not change them.
func (c *Counter) Statistics(ctx context.Context, h *engine.Handle, limit int) (*Statistics, error) {
	return engine.Read(ctx, h, func(snapshot engine.Snapshot) (*Statistics, error) {
		if err := snapshot.HoldAll(ctx); err != nil {
			return nil, err
		}
		version, limit := snapshot.Version(), min(max(limit, 0), math.MaxInt32-1)
		if latest := c.latest.Load(); latest != nil && latest.version == version && latest.limit == limit {
			return latest, nil
		}
		s := &Statistics{Prefixes: snapshot.Prefixes(), version: version, limit: limit}
		err := s.count(func(text string, visit func(Count)) error {
			return eachCount(ctx, snapshot, h.Plans(), text, visit)
		})
		if err == nil && version != "" {
			c.latest.Store(s)
		}
		return s, err
	})
}

// These queries do the counting, so that the statistics see just what a query would.
const (
	namedGraphsQuery = `SELECT ?name (COUNT(?s) AS ?n) { { GRAPH ?name {} } UNION { GRAPH ?name { ?s ?p ?o } } }
		GROUP BY ?name ORDER BY DESC(?n) ?name`
	defaultGraphQuery = "SELECT ?name ?n { { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } } }"
	largestQuery      = `SELECT ?name (COUNT(*) AS ?n) { { %s } UNION { GRAPH ?g { %[1]s } } }
		GROUP BY ?name ORDER BY DESC(?n) ?name LIMIT %d`
)

// count fills in the statistics. It asks for one more count than the limit, to learn whether a list is cut.
func (s *Statistics) count(each func(text string, visit func(Count)) error) error {
	steps := []struct {
		text  string
		visit func(Count)
	}{
		{namedGraphsQuery, s.addNamedGraph},
		{defaultGraphQuery, s.addDefaultGraph},
		{fmt.Sprintf(largestQuery, "?s a ?name", s.limit+1), func(c Count) { s.Classes = append(s.Classes, c) }},
		{fmt.Sprintf(largestQuery, "?s ?name ?o", s.limit+1), func(c Count) { s.Predicates = append(s.Predicates, c) }},
	}
	for _, step := range steps {
		if err := each(step.text, step.visit); err != nil {
			return err
		}
	}
	for _, list := range []*[]Count{&s.Graphs, &s.Classes, &s.Predicates} {
		if len(*list) > s.limit {
			*list, s.Truncated = (*list)[:s.limit], true
		}
	}
	return nil
}

func (s *Statistics) addNamedGraph(graph Count) {
	s.Quads, s.NamedGraphs = s.Quads+graph.Quads, s.NamedGraphs+1
	if len(s.Graphs) < s.limit {
		s.Graphs = append(s.Graphs, graph)
	}
}

func (s *Statistics) addDefaultGraph(graph Count) {
	larger := 0
	for larger < len(s.Graphs) && s.Graphs[larger].Quads > graph.Quads {
		larger++
	}
	s.Quads, s.Graphs = s.Quads+graph.Quads, slices.Insert(s.Graphs, larger, graph)
}

// eachCount runs a query whose solutions are a term and a number.
func eachCount(ctx context.Context, s engine.Snapshot, plans *querymap.Cache, text string, visit func(Count)) error {
	planned, err := plans.Prepare(ctx, s, text, querymap.Settings{})
	if err != nil {
		return err
	}
	return planned.Rows(ctx, s, remote.Policy{}, func(row []rdf.Term) error {
		quads, err := strconv.ParseInt(row[1].Value, 10, 64)
		visit(Count{row[0], quads})
		return err
	})
}
