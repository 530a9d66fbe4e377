package querymap

import (
	"context"
	"fmt"

	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// maxFetched is the number of documents that Fetch reads. Each holds a buffer and a file until the update ends.
const maxFetched = 16

// document is all that a LOAD has read. It is read whole, so that a SILENT failure changes nothing.
type document struct {
	quads   *pending
	dropped input.DroppedKeys
	err     error
}

func fetch(ctx context.Context, op *sparql.Load, policy remote.Policy) document {
	d := document{quads: &pending{spool.Spool{Account: quota.TempOf(ctx)}}, dropped: input.DroppedKeys{}}
	d.err = policy.Read(ctx, op.Document.Value, d.dropped, func(quad rdf.Quad) error {
		if quad.Graph.IsZero() {
			quad.Graph = op.Into
		}
		return d.quads.add(quad)
	})
	return d
}

// Fetch reads the documents of the update's first LOADs, so that Apply does not wait for them under the store's lock.
// Apply reports what has gone wrong with one. The caller must call Close in the end.
func (u *Update) Fetch(ctx context.Context, policy remote.Policy) (err error) {
	defer catchPanic(&err)
	u.fetched = map[*sparql.Load]document{}
	for _, operation := range u.operations {
		if op, ok := operation.(*sparql.Load); ok && len(u.fetched) < maxFetched {
			if u.fetched[op] = fetch(ctx, op, policy); u.fetched[op].err != nil && !op.Silent {
				break
			}
		}
	}
	return ctx.Err()
}

// Close frees what Fetch has read.
func (u *Update) Close() {
	for _, d := range u.fetched {
		d.quads.Close()
	}
	u.fetched = nil
}

func (u *updater) load(op *sparql.Load) error {
	d, fetched := u.fetched[op]
	if delete(u.fetched, op); !fetched {
		d = fetch(u.ctx, op, u.policy)
	}
	defer d.quads.Close()
	switch {
	case d.err != nil && op.Silent && u.ctx.Err() == nil:
		u.warn(fmt.Sprintf("LOAD SILENT <%s> loaded nothing", remote.Redacted(op.Document.Value)))
		return nil
	case d.err != nil:
		return fmt.Errorf("LOAD <%s>: %w", remote.Redacted(op.Document.Value), remote.Blame(d.err))
	}
	u.warn(d.dropped.Warnings()...)
	if err := u.ensureGraph(op.Into); err != nil {
		return err
	}
	insert := u.writer.Load(u.ctx)
	return d.quads.drain(u.ctx, func(_ context.Context, batch []rdf.Quad) error { return insert(batch) })
}
