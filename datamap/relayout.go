package datamap

import (
	"context"

	"github.com/relrdf/relrdf/schema"
)

// Progress is told how many of a store's quads a stage has dealt with. The stages
// are "reading", "writing" and "verifying".
type Progress func(stage string, done, total int64)

// Counter returns the function to call for each quad of a stage.
func (p Progress) Counter(stage string, total int64) func() {
	const interval = 1 << 13
	var done int64
	p(stage, 0, total)
	return func() {
		if done++; done%interval == 0 {
			p(stage, done, total)
		}
	}
}

// Relayout puts the store's quads into new tables of another logical schema,
// verifies them, and retires the old tables. It must be the writer's first change.
func (w *Writer) Relayout(ctx context.Context, logical *schema.Logical, progress Progress) error {
	return w.Do(func() error {
		logical, err := asStored(logical)
		if err != nil {
			return err
		}
		names, err := w.queue.takenNames(ctx)
		if err != nil {
			return err
		}
		c := &copier{from: &Snapshot{tx: w.queue.tx, physical: w.draft.Base()}, to: w, progress: progress}
		w.draft.Restart(logical, names)
		w.queue.execute("DELETE FROM " + w.store.layoutTable)
		if err := w.grower.createDataTables(ctx); err != nil {
			return err
		}
		// The provenance table stays as it is, since the dictionary's ids do.
		sources := w.draft.ProvenanceTable
		w.draft.ProvenanceTable = ""
		quads, err := c.copyQuads(ctx)
		if w.draft.ProvenanceTable = sources; err != nil {
			return err
		}
		return c.verify(ctx, QuadSection, quads)
	})
}
