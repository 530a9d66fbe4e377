package engine

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/schema/view"
	"github.com/relrdf/relrdf/sparql"
)

// maxExportedSources keeps a statement within every backend's limits on columns, unions and parameters.
const maxExportedSources = 100

const (
	triplesQuery    = "SELECT ?s ?p ?o { ?s ?p ?o }"
	namedQuadsQuery = "SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o } }"
)

// viewPart is a view whose sources for each pattern are narrowed by a function.
type viewPart struct {
	*ViewSnapshot
	alpha func(schema.Pattern) source.Choice
}

func (p viewPart) Sources() source.Set {
	set := p.ViewSnapshot.Sources()
	set.Alpha = p.alpha
	return set
}

// eachQuad runs a query whose columns are a subject, a predicate, an object and perhaps a graph.
func (p viewPart) eachQuad(
	ctx context.Context, text string, settings querymap.Settings, visit func(rdf.Quad) error,
) error {
	// The view's own cache must not see the plans of a part.
	planned, err := new(querymap.Cache).Prepare(ctx, p, text, settings)
	if err != nil {
		return err
	}
	return planned.Rows(ctx, p, remote.Policy{}, func(row []rdf.Term) error {
		q := rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2]}
		if len(row) > 3 {
			q.Graph = row[3]
		}
		return visit(q)
	})
}

// TriplesWithout visits each triple of the default graph that the settings choose, but reads none of the omitted
// sources. HoldAll must come before it.
func (s *ViewSnapshot) TriplesWithout(
	ctx context.Context, omit func(source.Source) bool, settings querymap.Settings, visit func(rdf.Quad) error,
) error {
	return viewPart{s, func(pattern schema.Pattern) source.Choice {
		choice := s.View().Alpha(pattern)
		choice.Sources = slices.DeleteFunc(slices.Clone(choice.Sources), omit)
		return choice
	}}.eachQuad(ctx, triplesQuery, settings, visit)
}

// disjointParts splits sources so that no quad can come from two parts. Sources of the same rows stay together where
// they can, and so are read in one pass.
func disjointParts(sources []source.Source) (parts [][]source.Source) {
	type kin struct{ clash, rowSet int }
	filling := map[kin]int{}
	for _, src := range sources {
		key := kin{clash: src.Clash}
		if src.Clash == 0 {
			key.rowSet = src.RowSet
		}
		i, started := filling[key]
		if !started || src.Clash == 0 && len(parts[i]) == maxExportedSources {
			i, filling[key], parts = len(parts), len(parts), append(parts, nil)
		}
		parts[i] = append(parts[i], src)
	}
	return parts
}

// eachQuad runs a query for the pattern ?s ?p ?o on each part of the sources. A LIMIT in it holds for each part.
func (s *ViewSnapshot) eachQuad(
	ctx context.Context, sources []source.Source, text string, dataset *sparql.Dataset, visit func(rdf.Quad) error,
) error {
	for _, sources := range disjointParts(sources) {
		part := viewPart{s, func(schema.Pattern) source.Choice { return source.Choice{Sources: sources} }}
		if err := part.eachQuad(ctx, text, querymap.Settings{Dataset: dataset}, visit); err != nil {
			return err
		}
	}
	return nil
}

// exportSources visits the quads of some sources in all graphs. The limit is a LIMIT clause, or empty.
func (s *ViewSnapshot) exportSources(
	ctx context.Context, sources []source.Source, limit string, visit func(rdf.Quad) error,
) error {
	if err := s.eachQuad(ctx, sources, triplesQuery+limit, nil, visit); err != nil || !s.View().HasNamedGraphs {
		return err
	}
	return s.eachQuad(ctx, sources, namedQuadsQuery+limit, nil, visit)
}

// Export implements Snapshot.
func (s *ViewSnapshot) Export(ctx context.Context, visit func(rdf.Quad) error) error {
	if err := s.HoldAll(ctx); err != nil {
		return err
	}
	return s.exportSources(ctx, s.View().Sources, "", visit)
}

// ExportGraph implements Snapshot.
func (s *ViewSnapshot) ExportGraph(ctx context.Context, graph rdf.Term, visit func(rdf.Quad) error) error {
	if err := s.HoldAll(ctx); err != nil {
		return err
	}
	var dataset *sparql.Dataset
	if !graph.IsZero() {
		dataset = &sparql.Dataset{Default: []rdf.Term{graph}}
	}
	return s.eachQuad(ctx, s.View().Sources, triplesQuery, dataset, func(q rdf.Quad) error {
		q.Graph = graph
		return visit(q)
	})
}

// HasGraph implements Snapshot. A named graph of a view exists only while it has a quad.
func (s *ViewSnapshot) HasGraph(ctx context.Context, graph rdf.Term) (bool, error) {
	if graph.IsZero() {
		return true, nil
	}
	found, err := s.namedGraphIn(ctx, &sparql.Dataset{Named: []rdf.Term{graph}})
	return !found.IsZero(), err
}

// SomeNamedGraph implements Snapshot.
func (s *ViewSnapshot) SomeNamedGraph(ctx context.Context) (rdf.Term, error) {
	return s.namedGraphIn(ctx, nil)
}

func (s *ViewSnapshot) namedGraphIn(ctx context.Context, dataset *sparql.Dataset) (rdf.Term, error) {
	if !s.View().HasNamedGraphs {
		return rdf.Term{}, nil
	} else if err := s.HoldAll(ctx); err != nil {
		return rdf.Term{}, err
	}
	return firstNamedGraph(func(visit func(rdf.Quad) error) error {
		return s.eachQuad(ctx, s.View().Sources, namedQuadsQuery+" LIMIT 1", dataset, visit)
	})
}

// sample visits up to limit quads of one table, with the joins by which its rows refer to others. If the name of the
// table is empty, they may be of any table.
func (s *ViewSnapshot) sample(ctx context.Context, table string, limit int, visit func(rdf.Quad) error) error {
	sources := s.View().Sources
	if table != "" {
		sources = slices.DeleteFunc(slices.Clone(sources), func(src source.Source) bool {
			return src.Table != table && !strings.HasPrefix(src.Table, table+" join ")
		})
		named := func(t view.TableOutline) bool { return t.Name == table }
		if len(sources) == 0 && !slices.ContainsFunc(s.View().Outline, named) {
			return fault.Invalidf("the view has no table %q", table)
		}
	}
	if limit <= 0 {
		return nil
	}
	err := s.exportSources(ctx, sources, " LIMIT "+strconv.Itoa(limit), func(q rdf.Quad) error {
		err := visit(q)
		if limit--; err == nil && limit == 0 {
			return ErrStopped
		}
		return err
	})
	if errors.Is(err, ErrStopped) {
		return nil
	}
	return err
}
