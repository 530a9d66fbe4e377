package datamap

import (
	"context"
	"encoding/hex"
	"errors"
	"strconv"
	"sync/atomic"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// limits bound a writer's memory.
type limits struct {
	batchQuads, batchBytes  int
	cacheBytes, filterBytes int
}

var defaultLimits = limits{batchQuads: 1 << 17, batchBytes: 32 << 20, cacheBytes: 96 << 20, filterBytes: 64 << 20}

var errWriterDone = errors.New("the transaction has ended")

// uncommittedVersion counts down, so that no plan cached for one state of a
// writer is taken for another.
var uncommittedVersion atomic.Int64

// Summary counts what a writer has done. Read = New + Duplicate + Excluded.
type Summary struct {
	Read, New, Duplicate, Excluded int64
	// Remainder counts the new quads that are held in the remainder table.
	Remainder     int64
	Deleted       int64
	TablesCreated int
}

// Writer is a transaction that changes a store. It is not safe for concurrent
// use. Statements may go on after a method has returned, under its context. After
// any error the writer can only be rolled back.
type Writer struct {
	store  *Store
	limits limits
	tx     *dialect.Tx
	loader loaders.Loader
	draft  *schema.Draft
	jobs   jobs

	batch *batch
	// deleting says what is to be done with the batch.
	deleting   bool
	dictionary dictionary
	// seen, if not nil, has every stored quad and clustered row. It spares a large
	// first load from searching the tables for duplicates.
	seen filter
	// source is the id of the load that this transaction is, or 0 for an update.
	source int64

	// names are those taken in the database; see takenNames.
	names   schema.Names
	created map[string]bool
	unbuilt []dialect.Index
	summary Summary
	failure error
}

func newWriter(s *Store, tx *dialect.Tx, draft *schema.Draft) *Writer {
	return &Writer{
		store: s, limits: s.limits, tx: tx, loader: loaders.For(tx), draft: draft,
		batch: newBatch(), dictionary: dictionary{complete: draft.Terms == 0}, created: map[string]bool{},
	}
}

// do runs one of the writer's operations, unless an earlier one has failed.
func (w *Writer) do(operation func() error) error {
	if w.failure == nil {
		func() {
			defer recoverAsError(&w.failure)
			w.failure = operation()
		}()
	}
	return w.failure
}

// Logical returns the store's logical schema.
func (w *Writer) Logical() *schema.Logical { return w.draft.Logical }

// Size returns the numbers of quads and of named graphs, less what is buffered.
func (w *Writer) Size() (quads, namedGraphs int64) { return w.draft.Quads, w.draft.NamedGraphs }

// Tx returns the transaction, once the statements under way have ended.
func (w *Writer) Tx() *dialect.Tx {
	_ = w.jobs.wait() // the next operation reports a failure
	return w.tx
}

// AddPrefixes records prefixes. One that the store has already keeps its IRI.
func (w *Writer) AddPrefixes(prefixes map[string]string) { w.draft.AddPrefixes(prefixes) }

// Definitions returns the store's definitions, which the caller must not change.
func (w *Writer) Definitions() schema.Definitions { return w.draft.Definitions }

// SetDefinitions replaces the store's definitions.
func (w *Writer) SetDefinitions(definitions schema.Definitions) { w.draft.SetDefinitions(definitions) }

// NewBlank returns a blank node that the store has never held.
func (w *Writer) NewBlank() rdf.Term {
	w.draft.Blanks++
	return rdf.NewBlank("b" + strconv.FormatInt(w.draft.Blanks, 10))
}

// Load returns the function that takes the batches of one file, whose blank
// nodes are its own. The function keeps no reference to a batch.
func (w *Writer) Load(ctx context.Context) func([]rdf.Quad) error {
	scope := w.NewBlank().Value
	relabel := func(t *rdf.Term) {
		switch {
		case t.Kind != rdf.Blank:
		case validLabel(t.Value):
			t.Value = scope + "_" + t.Value
		default:
			t.Value = scope + "x" + hex.EncodeToString([]byte(t.Value))
		}
	}
	return func(quads []rdf.Quad) error {
		return w.gather(ctx, false, quads, func(q rdf.Quad) error {
			relabel(&q.Subject)
			relabel(&q.Object)
			relabel(&q.Graph)
			return w.admit(&q)
		})
	}
}

// Insert adds quads, and the named graphs that they are in. Blank-node labels
// are stored as given: they must come from the store, or from NewBlank.
func (w *Writer) Insert(ctx context.Context, quads []rdf.Quad) error {
	return w.gather(ctx, false, quads, func(q rdf.Quad) error { return w.admit(&q) })
}

// Delete removes those of the quads that the store has. Their graphs remain.
func (w *Writer) Delete(ctx context.Context, quads []rdf.Quad) error {
	return w.gather(ctx, true, quads, func(q rdf.Quad) error {
		_ = w.batch.add(&q) // what cannot be stored is not there
		return nil
	})
}

func (w *Writer) admit(q *rdf.Quad) error {
	w.summary.Read++
	if w.draft.Excludes(q) {
		w.summary.Excluded++
		return nil
	}
	return w.batch.add(q)
}

func (w *Writer) gather(ctx context.Context, deleting bool, quads []rdf.Quad, add func(rdf.Quad) error) error {
	return w.do(func() error {
		if deleting != w.deleting {
			if err := w.applyBatch(ctx); err != nil {
				return err
			}
			w.deleting = deleting
		}
		for i := range quads {
			if err := add(quads[i]); err != nil {
				return err
			}
			if !w.fills(len(w.batch.quads)) {
				continue
			}
			if w.seen == nil && w.draft.Quads == 0 && !deleting {
				w.seen = newFilter(w.limits.filterBytes)
			}
			earlier := w.jobs.latest()
			if err := w.applyBatch(ctx); err != nil {
				return err
			}
			w.jobs.start(ctx)
			// So no more than two batches' rows are ever held.
			if err := w.jobs.waitFor(earlier); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// fills reports whether a batch with so many entries is full.
func (w *Writer) fills(entries int) bool {
	return entries >= w.limits.batchQuads || w.batch.bytes >= w.limits.batchBytes
}

// applyBatch turns the batch into jobs, and empties it.
func (w *Writer) applyBatch(ctx context.Context) error {
	defer w.batch.reset()
	switch {
	case len(w.batch.quads) == 0:
		return nil
	case w.deleting:
		return w.deleteBatch(ctx)
	default:
		return w.insertBatch(ctx)
	}
}

// settle brings the tables, their indexes and the planner's statistics up to date.
func (w *Writer) settle(ctx context.Context) error {
	if err := w.applyBatch(ctx); err != nil {
		return err
	}
	w.buildIndexes("", anyIndex)
	w.analyze()
	return w.jobs.finish(ctx)
}

// analyze refreshes the statistics of the tables that have changed by a fifth.
func (w *Writer) analyze() {
	d := w.tx.Dialect()
	due := func(changes, rows int64) bool { return changes > 100+rows/5 }
	if statement := d.Analyze(w.draft.TermsTable); statement != "" && due(w.draft.Terms-w.draft.AnalyzedTerms, w.draft.Terms) {
		w.refreshStatistics(statement)
		w.refreshStatistics(d.Analyze(w.draft.GraphsTable))
		w.draft.AnalyzedTerms = w.draft.Terms
	}
	if due(w.draft.SourcesChanges, w.draft.Quads) {
		if statement := d.Analyze(w.draft.SourcesTable); statement != "" {
			w.refreshStatistics(statement)
		}
		w.draft.SourcesChanges = 0
	}
	for _, t := range w.draft.AllTables() {
		if t.Changes > 0 && due(t.Changes, w.draft.Rows(t)) {
			for _, name := range t.Names() {
				w.refreshStatistics(d.Analyze(name))
			}
			t = t.Clone()
			t.Changes = 0
			w.draft.SetTable(t)
		}
	}
}

// Flush writes what is buffered, and returns the counts so far.
func (w *Writer) Flush(ctx context.Context) (Summary, error) {
	err := w.do(func() error {
		if err := w.applyBatch(ctx); err != nil {
			return err
		}
		return w.jobs.finish(ctx)
	})
	summary := w.summary
	summary.Remainder = min(summary.New, w.draft.RemainderGrowth())
	return summary, err
}

// reader reads the draft itself, so it must not outlive a change. The jobs must
// be finished.
func (w *Writer) reader() *Snapshot { return &Snapshot{tx: w.tx, physical: w.draft.Physical} }

// Snapshot flushes, and returns the uncommitted state. It is valid until the
// writer's next change, and its rows must be closed before that change.
func (w *Writer) Snapshot(ctx context.Context) (*Snapshot, error) {
	if err := w.do(func() error { return w.settle(ctx) }); err != nil {
		return nil, err
	}
	return &Snapshot{tx: w.tx, physical: w.draft.Publish(uncommittedVersion.Add(-1))}, nil
}

// Commit flushes and commits. If it fails, it rolls back.
func (w *Writer) Commit(ctx context.Context) error { return w.commit(ctx, w.refreshView) }

func (w *Writer) commit(ctx context.Context, prepare func() error) error {
	version := w.draft.Version + 1
	err := w.do(func() error {
		if err := w.settle(ctx); err != nil {
			return err
		}
		if err := w.addObjectCopies(ctx); err != nil {
			return err
		}
		if err := prepare(); err != nil {
			return err
		}
		if err := w.saveLayout(ctx, version); err != nil {
			return err
		}
		if err := w.tx.PrepareCommit(ctx); err != nil {
			return err
		}
		return w.tx.Commit()
	})
	// On a cluster, the next reader must find out that all workers have the version.
	if err == nil && w.draft.Sharding == nil {
		w.store.latest.Store(w.draft.Publish(version))
	}
	return errors.Join(err, w.Rollback())
}

func (w *Writer) saveLayout(ctx context.Context, version int64) error {
	parts, err := w.draft.ChangedParts()
	if err != nil {
		return err
	}
	table := schema.LayoutDefinition(w.store.name)
	rows := make([]loaders.Row, len(parts))
	for i, part := range parts {
		rows[i] = loaders.Row{{Text: part.Name}, {Int: version}, {Text: part.Body}}
	}
	w.jobs.add(func(ctx context.Context) error { return w.loader.Delete(ctx, table, keyOn("part"), nil, rows) })
	w.insertRows(table, rows)
	return w.jobs.finish(ctx)
}

// Rollback undoes all changes. After Commit it does nothing.
func (w *Writer) Rollback() error {
	w.jobs.abandon()
	w.failure, w.seen, w.dictionary, w.batch = errWriterDone, nil, dictionary{}, nil
	return w.tx.Rollback()
}
