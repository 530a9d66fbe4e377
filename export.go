package relrdf

import (
	"cmp"
	"context"
	"io"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
)

// ExportOptions configures an export. The zero value gives all graphs as N-Quads.
type ExportOptions struct {
	Format rdf.Format
	// Graph limits the export to one graph: its IRI, or DefaultGraph. A format
	// that has named graphs keeps the graph's name; any other gives its triples.
	Graph string
}

// Export writes one snapshot of the store to w. If the format has no named
// graphs and the store has quads in one, it writes nothing and returns an error,
// unless a single graph is chosen.
func (s *Store) Export(ctx context.Context, w io.Writer, options ExportOptions) error {
	return s.ExportVersioned(ctx, w, options, nil)
}

// ExportVersioned is Export, but before it writes anything it calls onVersion with the version of what it exports; see
// [Store.Guarded]. An error from onVersion ends the export. A large graph of a view or of a restricted handle has a
// new version each time.
func (s *Store) ExportVersioned(
	ctx context.Context, w io.Writer, options ExportOptions, onVersion func(version string) error,
) error {
	format, err := rdf.ParseFormat(string(cmp.Or(options.Format, rdf.NQuads)))
	if err != nil {
		return fault.Invalid(err)
	}
	snapshot, err := s.read(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = snapshot.Close() }()

	writer := newGraphWriter(w, format, snapshot.Prefixes())
	write := func(q rdf.Quad) error {
		if !format.HasGraphs() {
			q.Graph = rdf.Term{}
		}
		return writer.Write(q)
	}
	if options.Graph != "" {
		err = requireGraph(ctx, snapshot, options.Graph)
	} else {
		err = checkFormatFits(ctx, snapshot, format)
	}
	if err == nil && onVersion != nil {
		err = readVersionedGraph(ctx, snapshot, options.Graph, onVersion, write)
	} else if err == nil {
		err = readGraph(ctx, snapshot, options.Graph, write)
	}
	if err != nil {
		return readFailure(ctx, snapshot, err)
	}
	return writer.Close()
}

func requireGraph(ctx context.Context, snapshot snapshot, name string) error {
	exists, err := snapshot.HasGraph(ctx, graphTerm(name))
	switch {
	case err != nil || exists:
		return err
	case checkGraph(name) != nil:
		return fault.Invalid(catalog.NotFound("graph", name))
	}
	return catalog.NotFound("graph", name)
}

// checkFormatFits looks for a quad, since a named graph may be empty.
func checkFormatFits(ctx context.Context, snapshot snapshot, format rdf.Format) error {
	if format.HasGraphs() {
		return nil
	}
	refuse := func(graph rdf.Term) error {
		if graph.IsZero() {
			return nil
		}
		return fault.Invalidf("the store has named graphs, such as %s, which the format %s cannot hold; "+
			"use nq, trig or jsonld, or export one graph (%q is the default graph)", graph, format, DefaultGraph)
	}
	if view, ok := snapshot.(*viewSnapshot); ok {
		graph, err := view.someNamedGraph(ctx, nil)
		return cmp.Or(err, refuse(graph))
	}
	if snapshot.Sources().Graphs.Rows == 0 {
		return nil
	}
	return snapshot.Export(ctx, func(q rdf.Quad) error { return refuse(q.Graph) })
}
