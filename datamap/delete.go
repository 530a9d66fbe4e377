package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/schema"
)

func (w *Writer) deleteBatch(ctx context.Context) error {
	stored, err := w.findStored(ctx, w.batch.quads)
	if err != nil {
		return err
	}
	w.summary.Deleted += int64(len(stored))
	w.draft.Quads -= int64(len(stored))
	quads := slices.DeleteFunc(w.batch.quads, func(q quad) bool { return !stored[q] })
	if err := w.removeSources(ctx, quads); err != nil {
		return err
	}
	return w.remove(ctx, quads)
}

// remove takes stored quads out of every table that holds them.
func (w *Writer) remove(ctx context.Context, quads []quad) error {
	p := w.place(w.route(quads, false))
	if _, err := w.findIDs(ctx); err != nil {
		return err
	}
	for _, number := range p.numbers() {
		t, shares := w.draft.Table(number), p.tables[number]
		if !t.Clustered {
			w.deleteRows(t, w.batch.rowsOf(t, shares))
		} else if err := w.removeClustered(ctx, t, shares, p); err != nil {
			return err
		}
		w.countRemoved(t, shares)
	}
	remainder := w.closeRemainder(p)
	if _, err := w.findIDs(ctx); err != nil {
		return err
	}
	w.deleteRows(w.draft.Remainder, w.batch.rowsOf(w.draft.Remainder, remainder))
	w.countRemoved(w.draft.Remainder, remainder)
	return nil
}

func (w *Writer) countRemoved(t *schema.Table, shares []*share) {
	for _, s := range shares {
		w.count(t, s.relation, w.batch.terms[s.predicate].Term, &schema.Stats{Rows: -int64(len(s.quads))})
	}
}
