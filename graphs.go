package relrdf

import (
	"cmp"
	"context"
	"io"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/export"
	"github.com/relrdf/relrdf/internal/engine/query"
	"github.com/relrdf/relrdf/internal/fault"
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

// checkedGraph is like graphTerm, but refuses a name that no graph can have.
func checkedGraph(name string) (rdf.Term, error) {
	if name == DefaultGraph {
		return rdf.Term{}, nil
	}
	return engine.GraphNamed(name)
}

// scopeOf returns the scope of one graph, or of all graphs if the name is empty.
func scopeOf(graph string) export.Scope {
	if graph == "" {
		return export.Scope{}
	}
	return export.Scope{One: true, Graph: graphTerm(graph)}
}

// Restricted returns a cheap handle that behaves as a store with only the given graphs, which are IRIs or DefaultGraph,
// and with no prefixes. Its methods Name, Info, Guarded, Query, Export, ExportVersioned, HasGraph and Statistics work,
// as do Changes and reading through Quads, and all others return ErrForbidden. Restricting it again leaves the graphs
// that both lists have.
func (s *Store) Restricted(graphs []string) *Store {
	return &Store{s.handle.Restricted(convert(graphs, graphTerm)), s.counter}
}

// Guarded returns a cheap handle on which each write first calls check with a graph's version, under the store's lock.
// An error from check refuses the write. The graph is an IRI, DefaultGraph, or "" for all graphs together.
//
// The version is empty if the graph does not exist, and is otherwise the one that [Store.ExportVersioned] gives. It
// changes whenever the graph does. For a graph of more than about 20,000 quads it also changes with any other write
// to the store.
func (s *Store) Guarded(graph string, check func(version string) error) *Store {
	return &Store{s.handle.Guarded(scopeOf(graph).Guard(check)), s.counter}
}

// HasGraph reports whether a graph exists, even an empty one. DefaultGraph always does.
func (s *Store) HasGraph(ctx context.Context, graph string) (bool, error) {
	term, err := checkedGraph(graph)
	if err != nil {
		return false, err
	}
	return engine.Read(ctx, s.handle, func(state engine.Snapshot) (bool, error) { return state.HasGraph(ctx, term) })
}

// DropGraph removes a named graph, or returns ErrNotFound. For DefaultGraph, it removes only the quads. It is recorded
// as an update, with user as in UpdateOptions.
func (s *Store) DropGraph(ctx context.Context, graph, user string) error {
	term, err := checkedGraph(graph)
	if err != nil {
		return err
	}
	return query.DropGraph(ctx, s.handle, term, user)
}

// ExportOptions configures an export. The zero value gives all graphs as N-Quads.
type ExportOptions struct {
	Format rdf.Format
	// Graph limits the export to one graph: its IRI, or DefaultGraph. A format
	// that has named graphs keeps the graph's name; any other gives its triples.
	Graph string
}

// Export writes one snapshot of the store to w. If the format has no named graphs and the store has quads in one, it
// writes nothing and returns an error, unless a single graph is chosen.
func (s *Store) Export(ctx context.Context, w io.Writer, options ExportOptions) error {
	return s.ExportVersioned(ctx, w, options, nil)
}

// ExportVersioned is like Export, but before it writes anything it calls onVersion with the version of what it exports;
// see [Store.Guarded]. An error from onVersion ends the export. A large graph of a view or of a restricted handle has a
// new version each time.
func (s *Store) ExportVersioned(
	ctx context.Context, w io.Writer, options ExportOptions, onVersion func(version string) error,
) error {
	format, err := rdf.ParseFormat(string(cmp.Or(options.Format, rdf.NQuads)))
	if err != nil {
		return fault.Invalid(err)
	}
	return export.Write(ctx, s.handle, w, format, scopeOf(options.Graph), onVersion)
}

// Statistics are exact counts of quads, so a triple that is in two graphs counts twice.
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

// Statistics counts the quads of one snapshot, and cuts each list to limit. That reads the whole store, so a handle
// keeps the answer until the next write. A view and a restricted handle count anew each time.
func (s *Store) Statistics(ctx context.Context, limit int) (Statistics, error) {
	found, err := s.counter.Statistics(ctx, s.handle, limit)
	if err != nil {
		return Statistics{}, err
	}
	return Statistics{
		Quads: found.Quads, NamedGraphs: found.NamedGraphs, Truncated: found.Truncated,
		Graphs: convert(found.Graphs, newCount), Classes: convert(found.Classes, newCount),
		Predicates: convert(found.Predicates, newCount), Prefixes: copyPrefixes(found.Prefixes),
	}, nil
}

func newCount(c query.Count) Count {
	switch c.Term.Kind {
	case rdf.None:
		return Count{DefaultGraph, c.Quads}
	case rdf.IRI:
		return Count{c.Term.Value, c.Quads}
	}
	return Count{c.Term.String(), c.Quads}
}
