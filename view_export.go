package relrdf

import (
	"context"
	"errors"
	"strconv"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// maxExportedSources keeps a statement within every backend's limits on columns,
// unions and parameters.
const maxExportedSources = 100

const (
	triplesQuery    = "SELECT ?s ?p ?o { ?s ?p ?o }"
	namedQuadsQuery = "SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o } }"
)

// viewPart is a view cut down to some sources, for the pattern ?s ?p ?o only.
type viewPart struct {
	*viewSnapshot
	sources []source.Source
}

func (p viewPart) Sources() source.Set {
	layout := p.viewSnapshot.Sources()
	layout.Alpha = func(schema.Pattern) source.Choice {
		return source.Choice{Sources: p.sources}
	}
	return layout
}

// disjointParts splits sources so that no quad can come from two parts. Those of
// the same rows stay together where they can, and so are read in one pass.
func disjointParts(sources []source.Source) [][]source.Source {
	type kin struct{ clash, rowSet int }
	var parts [][]source.Source
	filling := map[kin]int{}
	for _, source := range sources {
		key := kin{clash: source.Clash}
		if source.Clash == 0 {
			key.rowSet = source.RowSet
		}
		i, started := filling[key]
		if !started || source.Clash == 0 && len(parts[i]) == maxExportedSources {
			i, filling[key], parts = len(parts), len(parts), append(parts, nil)
		}
		parts[i] = append(parts[i], source)
	}
	return parts
}

// eachQuad runs one of the queries above on each part of the sources. A limit
// of 0 is none; any other holds for each part.
func (v *viewSnapshot) eachQuad(ctx context.Context, sources []source.Source, text string, dataset *sparql.Dataset, limit int, visit func(rdf.Quad) error) error {
	if limit > 0 {
		text += " LIMIT " + strconv.Itoa(limit)
	}
	for _, sources := range disjointParts(sources) {
		part := viewPart{v, sources}
		// The view's own cache must not see the plans of a part.
		query, err := new(querymap.Cache).Prepare(ctx, part, text, querymap.Settings{Dataset: dataset})
		if err != nil {
			return err
		}
		err = query.Rows(ctx, part, remote.Policy{}, func(row []rdf.Term) error {
			q := rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2]}
			if len(row) > 3 {
				q.Graph = row[3]
			}
			return visit(q)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *viewSnapshot) exportSources(ctx context.Context, sources []source.Source, limit int, visit func(rdf.Quad) error) error {
	if err := v.eachQuad(ctx, sources, triplesQuery, nil, limit, visit); err != nil || !v.View().HasNamedGraphs {
		return err
	}
	return v.eachQuad(ctx, sources, namedQuadsQuery, nil, limit, visit)
}

// Export calls visit with each quad, once.
func (v *viewSnapshot) Export(ctx context.Context, visit func(rdf.Quad) error) error {
	if err := v.settleAll(ctx); err != nil {
		return err
	}
	return v.exportSources(ctx, v.View().Sources, 0, visit)
}

// ExportGraph calls visit with each quad of a graph, once.
func (v *viewSnapshot) ExportGraph(ctx context.Context, graph rdf.Term, visit func(rdf.Quad) error) error {
	if err := v.settleAll(ctx); err != nil {
		return err
	}
	var dataset *sparql.Dataset
	if !graph.IsZero() {
		dataset = &sparql.Dataset{Default: []rdf.Term{graph}}
	}
	return v.eachQuad(ctx, v.View().Sources, triplesQuery, dataset, 0, func(q rdf.Quad) error {
		q.Graph = graph
		return visit(q)
	})
}

// HasGraph reports whether a graph is the default graph or has a quad.
func (v *viewSnapshot) HasGraph(ctx context.Context, graph rdf.Term) (bool, error) {
	if graph.IsZero() {
		return true, nil
	}
	found, err := v.someNamedGraph(ctx, &sparql.Dataset{Named: []rdf.Term{graph}})
	return !found.IsZero(), err
}

// someNamedGraph returns a named graph with a quad, or the zero term. A nil
// dataset has all graphs.
func (v *viewSnapshot) someNamedGraph(ctx context.Context, dataset *sparql.Dataset) (graph rdf.Term, err error) {
	if !v.View().HasNamedGraphs {
		return graph, nil
	} else if err := v.settleAll(ctx); err != nil {
		return graph, err
	}
	err = v.eachQuad(ctx, v.View().Sources, namedQuadsQuery, dataset, 1, func(q rdf.Quad) error {
		graph = q.Graph
		return errStopped
	})
	if errors.Is(err, errStopped) {
		err = nil
	}
	return graph, err
}
