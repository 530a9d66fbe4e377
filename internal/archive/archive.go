// Package archive saves the tables behind a view as two files of N-Triples, and restores such files as tables on any
// backend.
//
// The file schema.nt describes the tables, with their columns and keys, and has the checksums of both files. The file
// data.nt has the view's own triples. Where those do not tell a row or a value exactly, it has further triples in the
// namespace urn:relrdf:archive: that do. An archive may hold only a part of the view, which a query chooses.
package archive

import (
	"context"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// Write archives one snapshot of a view in a folder. If the text of a query is given, it archives only the part that
// the query selects; name and base are that query's options for the parser.
func Write(ctx context.Context, h *engine.Handle, dir, text, name, base string) (Summary, error) {
	if err := h.CheckUnrestricted(); err != nil {
		return Summary{}, err
	}
	snapshot, err := h.ReadView(ctx)
	if err != nil {
		return Summary{}, err
	}
	defer func() { _ = snapshot.Close() }()
	if err := snapshot.HoldAll(ctx); err != nil {
		return Summary{}, snapshot.Cause(ctx, err)
	}
	w := &writer{tx: snapshot.Tx(), view: snapshot.View()}
	settings := querymap.Settings{Name: name, Base: base, StoreEntailment: true}
	settings.UnionDefaultGraph = w.view.HasNamedGraphs
	var none remote.Policy // SERVICE may reach nothing.
	w.all = func(omit func(source.Source) bool, visit func(rdf.Quad) error) error {
		return snapshot.TriplesWithout(ctx, omit, settings, visit)
	}
	if text != "" {
		switch part, err := h.Plans().Prepare(ctx, snapshot, text, settings); {
		case err != nil:
			return Summary{}, err
		case part.Form == sparql.Ask:
			return Summary{}, fault.Invalidf("an ASK selects nothing to archive; use SELECT, CONSTRUCT or DESCRIBE")
		case part.Form == sparql.Select:
			w.partRows = func(visit func([]rdf.Term) error) error { return part.Rows(ctx, snapshot, none, visit) }
		default:
			w.partTriples = func(visit func(rdf.Quad) error) error { return part.Triples(ctx, snapshot, none, visit) }
		}
	}
	summary, err := w.write(ctx, dir)
	return summary, engine.Cause(ctx, err)
}
