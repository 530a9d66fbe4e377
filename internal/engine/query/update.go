package query

import (
	"cmp"
	"context"
	"time"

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
	apply := func(writer *datamap.Writer) error { return update.Apply(ctx, writer, h.Plans(), r.Policy) }
	counts, err = logged(ctx, h, user, apply)
	return counts, update, engine.Cause(ctx, err)
}

// DropGraph is the update DROP for one graph, but it returns catalog.ErrNotFound if the graph does not exist.
func DropGraph(ctx context.Context, h *engine.Handle, graph rdf.Term, user string) error {
	_, err := logged(ctx, h, user, func(writer *datamap.Writer) error {
		if exists, err := writer.HasGraph(ctx, graph); err != nil || !exists {
			return cmp.Or(err, catalog.NotFound("graph", graph.Value))
		}
		return writer.DropGraph(ctx, graph)
	})
	return engine.Cause(ctx, err)
}

// logged makes a change and its entry in the store's log of updates, in one transaction.
func logged(
	ctx context.Context, h *engine.Handle, user string, change func(*datamap.Writer) error,
) (datamap.Summary, error) {
	writer, err := h.Write(ctx)
	if err != nil {
		return datamap.Summary{}, err
	}
	defer func() { _ = writer.Rollback() }()
	started := time.Now() // This is under the lock, so that the log is in order of time.
	if err := change(writer); err != nil {
		return datamap.Summary{}, err
	}
	counts, err := writer.Flush(ctx)
	if err == nil {
		err = writer.RecordUpdate(ctx, engine.UserOrDefault(user), started)
	}
	if err == nil {
		err = writer.Commit(ctx)
	}
	return counts, err
}
