package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/rdf"
)

// pipeline gathers quads into a batch, takes each batch through the steps that the package comment lists, and counts
// the outcome.
type pipeline struct {
	shared
	tables     *tableSet
	grower     *grower
	graphs     *graphWriter
	provenance *provenanceWriter
	statistics *statistics
	changes    *ChangeWriter
	views      *viewKeeper

	// deleting is set if the quads of the batch are to be deleted, and not inserted.
	deleting bool
	// summary lacks Remainder and TablesCreated, which Writer.Flush fills in.
	summary Summary
}

// admit counts a quad as read, and adds it to the batch unless the schema excludes it.
func (p *pipeline) admit(q *rdf.Quad) error {
	p.summary.Read++
	if p.draft.Excludes(q) {
		p.summary.Excluded++
		return nil
	}
	reserveLabels(p.draft, q)
	return p.batch.add(q)
}

// insert adds quads to the batch, to be stored.
func (p *pipeline) insert(ctx context.Context, quads []rdf.Quad) error {
	return p.gather(ctx, false, quads, func(q rdf.Quad) error { return p.admit(&q) })
}

// delete adds quads to the batch, to be removed from the store.
func (p *pipeline) delete(ctx context.Context, quads []rdf.Quad) error {
	return p.gather(ctx, true, quads, func(q rdf.Quad) error {
		_ = p.batch.add(&q) // A quad that cannot be stored is not in the store.
		return nil
	})
}

// gather passes each quad to add, which puts it in the batch. It applies the batch whenever that is full, and when the
// caller changes between inserting and deleting.
func (p *pipeline) gather(ctx context.Context, deleting bool, quads []rdf.Quad, add func(rdf.Quad) error) error {
	if deleting != p.deleting {
		if err := p.applyBatch(ctx); err != nil {
			return err
		}
		p.deleting = deleting
	}
	for i := range quads {
		if err := add(quads[i]); err != nil {
			return err
		}
		if !p.limits.fills(p.batch, len(p.batch.quads)) {
			continue
		}
		if p.tables.seen == nil && p.draft.Quads == 0 && !deleting {
			p.tables.setSeen(newFilter(p.limits.filterBytes))
		}
		earlier := p.queue.latest()
		if err := p.applyBatch(ctx); err != nil {
			return err
		}
		p.queue.start(ctx)
		// Waiting for the previous batch means that memory never holds the rows of more than two.
		if err := p.queue.waitFor(earlier); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// applyBatch queues the statements that insert or delete the quads of the batch, and empties the batch.
func (p *pipeline) applyBatch(ctx context.Context) error {
	defer p.batch.reset()
	switch {
	case len(p.batch.quads) == 0:
		return nil
	case p.deleting:
		return p.deleteBatch(ctx)
	default:
		return p.insertBatch(ctx)
	}
}

// insertBatch stores those quads of the batch that the store does not have yet.
func (p *pipeline) insertBatch(ctx context.Context) error {
	b := p.batch
	stored, err := p.tables.findStored(ctx, p.tables.markSeen(b.quads))
	if err != nil {
		return err
	}
	if err := p.provenance.add(ctx, b.quads, stored); err != nil {
		return err
	}
	quads := b.quads
	if len(stored) > 0 {
		quads = slices.DeleteFunc(quads, func(q quad) bool { return stored[q] })
	}
	p.summary.Duplicate += b.repeats + int64(len(stored))
	p.summary.New += int64(len(quads))
	if err := p.graphs.add(ctx, quads); err != nil {
		return err
	}
	return p.store(ctx, quads)
}

// store writes quads of the batch that the store does not have.
func (p *pipeline) store(ctx context.Context, quads []quad) error {
	if len(quads) == 0 {
		return nil
	}
	p.draft.Quads += int64(len(quads))
	p.changes.noteBatch(QuadAdded, quads)
	shares, err := p.grower.grow(ctx, quads)
	if err != nil {
		return err
	}
	if err := p.tables.add(ctx, shares); err != nil {
		return err
	}
	return p.views.note(quads)
}

// deleteBatch removes those quads of the batch that the store has.
func (p *pipeline) deleteBatch(ctx context.Context) error {
	stored, err := p.tables.findStored(ctx, p.batch.quads)
	if err != nil {
		return err
	}
	p.summary.Deleted += int64(len(stored))
	return p.remove(ctx, slices.DeleteFunc(p.batch.quads, func(q quad) bool { return !stored[q] }))
}

// remove takes out quads of the batch that the store has.
func (p *pipeline) remove(ctx context.Context, quads []quad) error {
	if len(quads) == 0 {
		return nil
	}
	p.draft.Quads -= int64(len(quads))
	p.changes.noteBatch(QuadRemoved, quads)
	if err := p.provenance.remove(ctx, quads); err != nil {
		return err
	}
	return p.tables.remove(ctx, quads)
}

// settle brings the tables, their indexes and the database's statistics up to date, so that they can be queried.
func (p *pipeline) settle(ctx context.Context) error {
	if err := p.applyBatch(ctx); err != nil {
		return err
	}
	p.queue.buildIndexes("", anyIndex)
	p.statistics.analyze()
	return p.queue.finish(ctx)
}
