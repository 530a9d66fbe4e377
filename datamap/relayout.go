package datamap

import (
	"context"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Progress is told how many of a store's quads a stage has dealt with. The stages
// are "reading", "writing" and "verifying".
type Progress func(stage string, done, total int64)

// counter returns the function to call for each quad of a stage.
func (p Progress) counter(stage string, total int64) func() {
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
	return w.do(func() error {
		logical, err := asStored(logical)
		if err != nil {
			return err
		}
		names, err := w.takenNames(ctx)
		if err != nil {
			return err
		}
		old := &Snapshot{tx: w.tx, physical: w.draft.Base()}
		w.draft.Restart(logical, names)
		w.execute("DELETE FROM " + w.store.layoutTable)
		if err := w.createDataTables(ctx); err != nil {
			return err
		}
		// The table of sources stays as it is, since the dictionary's ids do.
		sources := w.draft.SourcesTable
		w.draft.SourcesTable = ""
		quads, err := w.copyQuads(ctx, old, progress)
		if w.draft.SourcesTable = sources; err != nil {
			return err
		}
		return w.verifyQuads(ctx, quads, progress)
	})
}

// copyQuads goes through a temporary file, since a query must end before its
// transaction can write.
func (w *Writer) copyQuads(ctx context.Context, from *Snapshot, progress Progress) (sum spool.Bag, err error) {
	quads := quadFile{bySubject: slices.ContainsFunc(w.draft.Logical.Relations, func(r schema.Relation) bool {
		return r.AutoCluster || r.Clustered()
	})}
	defer quads.close()
	if err := w.jobs.finish(ctx); err != nil {
		return sum, err
	}
	total := from.physical.Quads
	count := progress.counter("reading", total)
	err = from.Export(ctx, func(q rdf.Quad) error {
		if w.draft.Excludes(&q) {
			return fault.Invalidf("the schema %q excludes triples that the store has, such as %s %s %s; delete them first, or choose another schema",
				w.draft.Logical.Name, describe(q.Subject), describe(q.Predicate), describe(q.Object))
		}
		count()
		sum.Add(spool.RowOf(q)...)
		return quads.add(q)
	})
	if err != nil {
		return sum, err
	}
	if sum.Rows != total {
		return sum, fmt.Errorf("the store is damaged: it should have %d quads, and its tables have %d", total, sum.Rows)
	}
	count = progress.counter("writing", total)
	err = quads.each(func(q rdf.Quad) error {
		count()
		return w.Insert(ctx, []rdf.Quad{q})
	})
	if err != nil {
		return sum, err
	}
	return sum, w.applyBatch(ctx)
}

// verifyQuads reads the new tables as an export does.
func (w *Writer) verifyQuads(ctx context.Context, want spool.Bag, progress Progress) error {
	if err := w.settle(ctx); err != nil {
		return err
	}
	var got spool.Bag
	count := progress.counter("verifying", want.Rows)
	err := w.reader().Export(ctx, func(q rdf.Quad) error {
		count()
		got.Add(spool.RowOf(q)...)
		return nil
	})
	if err != nil {
		return err
	}
	return compareBags(got, want, "quads")
}

func compareBags(got, want spool.Bag, what string) error {
	if got != want {
		return fmt.Errorf("the verification failed: the %d %s of the copy are not the %d of the store", got.Rows, what, want.Rows)
	}
	return nil
}
