package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// DefaultGraph stands for the default graph among the names of graphs. It is not
// an absolute IRI, so no named graph has this name.
const DefaultGraph = "default"

func graphTerm(name string) rdf.Term {
	if name == DefaultGraph {
		return rdf.Term{}
	}
	return rdf.NewIRI(name)
}

func checkGraph(name string) error {
	if name == DefaultGraph {
		return nil
	}
	return checkGraphIRI(name)
}

func checkGraphIRI(name string) error {
	if err := iri.Check(name); err != nil {
		return fault.Invalidf("bad graph name: %w", err)
	}
	return nil
}

// Restricted returns a cheap handle that behaves as a store with only the given
// graphs, which are IRIs or DefaultGraph, and with no prefixes. It has Name, Info,
// Guarded, Query, Export, ExportVersioned, HasGraph and Statistics; all else
// returns ErrForbidden.
// Restricting it again leaves the graphs that both lists have.
func (s *Store) Restricted(graphs []string) *Store {
	terms := make([]rdf.Term, len(graphs))
	for i, graph := range graphs {
		terms[i] = graphTerm(graph)
	}
	restricted := *s
	restricted.grant = s.grant.Narrowed(terms)
	return &restricted
}

// HasGraph reports whether a graph exists, even an empty one. DefaultGraph always does.
func (s *Store) HasGraph(ctx context.Context, graph string) (bool, error) {
	if err := checkGraph(graph); err != nil {
		return false, err
	}
	snapshot, err := s.read(ctx)
	if err != nil {
		return false, err
	}
	defer func() { _ = snapshot.Close() }()
	exists, err := snapshot.HasGraph(ctx, graphTerm(graph))
	return exists, readFailure(ctx, snapshot, err)
}

// DropGraph removes a named graph, or returns ErrNotFound. It empties
// DefaultGraph. It is recorded as an update, with user as in UpdateOptions.
func (s *Store) DropGraph(ctx context.Context, graph, user string) error {
	if err := checkGraph(graph); err != nil {
		return err
	}
	_, err := s.update(ctx, user, func(writer *datamap.Writer) error {
		if exists, err := writer.HasGraph(ctx, graphTerm(graph)); err != nil {
			return err
		} else if !exists {
			return catalog.NotFound("graph", graph)
		}
		return writer.DropGraph(ctx, graphTerm(graph))
	})
	return contextCause(ctx, err)
}
