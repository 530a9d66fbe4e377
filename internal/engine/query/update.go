package query

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
)

// Update carries out a SPARQL Update request, all or nothing, and logs it under the user's name. The alias, unless it
// is empty, is an IRI that means the default graph. Besides the counts, it returns the request with its warnings.
func Update(
	ctx context.Context, h *engine.Handle, r Request, alias, user string,
) (counts datamap.Summary, update *querymap.Update, err error) {
	r.Settings.UnionDefaultGraph = r.Settings.UnionDefaultGraph || h.UnionDefaultGraph()
	ctx = quota.WithTemp(ctx, r.Temp)
	if update, err = querymap.ParseUpdate(ctx, r.Text, alias, r.Settings); err != nil {
		return counts, nil, err
	}
	change := engine.Change{User: user, Edits: update.Edits(), Alone: update.ReachesOut()}
	if change.Edits == nil {
		change.Apply = func(ctx context.Context, writer *datamap.Writer) error {
			return update.Apply(ctx, writer, h.Plans(), r.Policy)
		}
	}
	if change.Alone {
		defer update.Close()
		change.Prepare = func() error { return update.Fetch(ctx, r.Policy) }
	}
	counts, err = h.Commit(ctx, change)
	return counts, update, err
}

// DropGraph is the update DROP for one graph, but it returns catalog.ErrNotFound if the graph does not exist.
func DropGraph(ctx context.Context, h *engine.Handle, graph rdf.Term, user string) error {
	drop := func(ctx context.Context, writer *datamap.Writer) error {
		if exists, err := writer.HasGraph(ctx, graph); err != nil || !exists {
			return cmp.Or(err, catalog.NotFound("graph", graph.Value))
		}
		return writer.DropGraph(ctx, graph)
	}
	_, err := h.Commit(ctx, engine.Change{User: user, Apply: drop})
	return err
}
