package feed

import (
	"context"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// These bound the edits that are gathered in memory.
const editedQuads, editedBytes = 10_000, 8 << 20

// follower applies some transactions of a patch in one transaction of a store.
type follower struct {
	store  string
	force  bool
	writer *datamap.Writer

	// edits has the changes to quads that the writer has not been given yet.
	edits        []datamap.Edit
	quads, bytes int

	applied, skipped  int64
	position, warning string
	refusal           error
}

// applyAll stops at the first transaction that is refused. It returns errNothingToApply if there is nothing to commit.
func (f *follower) applyAll(ctx context.Context, w *datamap.Writer, transactions []*transaction) error {
	f.writer = w
	for _, t := range transactions {
		empty, err := f.isEmptyFor(ctx, t)
		if err != nil {
			return err
		}
		if had, problem := f.judge(t, empty); problem != "" {
			f.refusal = positionf("%s", t.describe(problem))
			break
		} else if had {
			f.skipped++
		} else if err := f.apply(ctx, t); err != nil {
			return err
		}
	}
	if f.position = w.Draft().Follows; f.applied == 0 {
		return errNothingToApply
	}
	return f.writeEdits(ctx)
}

// isEmptyFor reports whether the store has no quads, where that matters to a transaction.
func (f *follower) isEmptyFor(ctx context.Context, t *transaction) (bool, error) {
	draft := f.writer.Draft()
	if !t.reset && (t.id.isZero() || draft.Follows != "") {
		return false, nil
	} else if err := f.writeEdits(ctx); err != nil {
		return false, err
	}
	_, err := f.writer.Flush(ctx)
	return draft.Quads == 0, err
}

// judge reports whether the store has had a transaction already, or else why it must not be applied.
func (f *follower) judge(t *transaction, empty bool) (had bool, problem string) {
	draft := f.writer.Draft()
	at, follows := parseID(draft.Follows)
	switch {
	case t.id.isZero() && !t.reset:
	case f.force:
		f.force = false
	case draft.Changes.Kept() && t.id.log == namerOf(draft.Changes.ID, nil).log:
		problem = fmt.Sprintf("the patch comes from the change log of store %q itself", f.store)
	case follows && t.id == at:
		had = true
	case t.reset && empty:
	case t.reset && (!follows || t.id.log != at.log):
		problem = fmt.Sprintf("the patch would replace all %d quads of store %q, which does not follow its change log",
			draft.Quads, f.store)
	case !follows:
		f.warnOfStart(t, empty)
	case t.id.log != at.log:
		problem = fmt.Sprintf("store %q follows another change log than the one that the patch comes from", f.store)
	case t.id.position < at.position && t.reset:
		problem = fmt.Sprintf("the patch would take store %q back from position %d to %d",
			f.store, at.position, t.id.position)
	case t.id.position < at.position:
		had = true
	case t.previous.position > at.position:
		problem = fmt.Sprintf("changes are missing: the patch goes on from position %d, and store %q is at %d",
			t.previous.position, f.store, at.position)
	case t.id.position == at.position, t.previous.position == at.position && !t.previous.isZero() && t.previous != at:
		problem = fmt.Sprintf("the commit at position %d is not the one that store %q has had, so the leader may "+
			"have been restored from an older copy", at.position, f.store)
	}
	return had, problem
}

// warnOfStart is for the first transaction from a change log. Only the user can know whether the store has the data
// that it goes on from.
func (f *follower) warnOfStart(t *transaction, empty bool) {
	if t.previous.isZero() && empty {
		return
	}
	f.warning = fmt.Sprintf("store %q starts to follow a change log after position %d, and is a copy of its leader "+
		"only if it had that position's data; a patch of the full state would make sure of it",
		f.store, t.previous.position)
}

func (f *follower) apply(ctx context.Context, t *transaction) error {
	w := f.writer
	prefixes := map[string]*string{}
	if t.reset {
		if err := w.DropAll(ctx); err != nil {
			return err
		}
		for name := range w.Draft().Prefixes {
			prefixes[name] = nil
		}
	}
	if !t.id.isZero() {
		w.Draft().Follows = t.id.String()
		w.Draft().AvoidCommonBlanks()
	}
	err := t.changes.Each(func(row []rdf.Term) error {
		switch operation := rdf.PatchOperation(row[4].Value); operation {
		case rdf.PatchAddPrefix:
			prefixes[row[0].Value] = &row[2].Value
		case rdf.PatchDeletePrefix:
			prefixes[row[0].Value] = nil
		default:
			return f.edit(ctx, row[:4], operation == rdf.PatchDelete)
		}
		if len(prefixes) >= editedQuads {
			w.Draft().EditPrefixes(prefixes)
			clear(prefixes)
		}
		return nil
	})
	if w.Draft().EditPrefixes(prefixes); err != nil {
		return err
	}
	f.applied++
	return f.changeGraphs(ctx, t)
}

func (f *follower) edit(ctx context.Context, row []rdf.Term, deletes bool) error {
	if len(f.edits) == 0 || f.edits[len(f.edits)-1].Delete != deletes {
		f.edits = append(f.edits, datamap.Edit{Delete: deletes})
	}
	last := &f.edits[len(f.edits)-1]
	last.Quads = append(last.Quads, spool.QuadOf(row))
	if f.quads, f.bytes = f.quads+1, f.bytes+spool.Size(row); f.quads < editedQuads && f.bytes < editedBytes {
		return nil
	}
	return f.writeEdits(ctx)
}

// writeEdits lets a long run of one operation gather in the writer, as a load does.
func (f *follower) writeEdits(ctx context.Context) (err error) {
	edits := f.edits
	switch f.edits, f.quads, f.bytes = nil, 0, 0; {
	case len(edits) > 1:
		_, err = f.writer.Edit(ctx, edits)
	case len(edits) == 0:
	case edits[0].Delete:
		err = f.writer.Delete(ctx, edits[0].Quads)
	default:
		err = f.writer.Insert(ctx, edits[0].Quads)
	}
	return err
}

// changeGraphs creates and drops empty graphs. It never drops one that has quads.
func (f *follower) changeGraphs(ctx context.Context, t *transaction) error {
	if t.created.Offset() == 0 && t.dropped.Offset() == 0 {
		return nil
	} else if err := f.writeEdits(ctx); err != nil {
		return err
	}
	err := t.created.Batches(func(rows [][]rdf.Term) error {
		graphs := make([]rdf.Term, len(rows))
		for i, row := range rows {
			graphs[i] = row[0]
		}
		return f.writer.CreateGraph(ctx, graphs...)
	})
	if err != nil {
		return err
	}
	return t.dropped.Each(func(row []rdf.Term) error {
		snapshot, err := f.writer.Snapshot(ctx)
		if err == nil {
			err = snapshot.ExportGraph(ctx, row[0], func(rdf.Quad) error { return engine.ErrStopped })
		}
		if errors.Is(err, engine.ErrStopped) {
			return nil
		} else if err != nil {
			return err
		}
		return f.writer.DropGraph(ctx, row[0])
	})
}
