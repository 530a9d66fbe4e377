package datamap

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// limits bound a writer's memory.
type limits struct {
	batchQuads, batchBytes  int
	cacheBytes, filterBytes int
}

var defaultLimits = limits{batchQuads: 1 << 17, batchBytes: 32 << 20, cacheBytes: 96 << 20, filterBytes: 64 << 20}

// fills reports whether a batch is full when it has the given number of entries.
func (l *limits) fills(b *batch, entries int) bool {
	return entries >= l.batchQuads || b.bytes >= l.batchBytes
}

var errWriterDone = errors.New("the transaction has ended")

// uncommittedVersion counts down, so that no plan cached for one state of a writer is taken for another.
var uncommittedVersion atomic.Int64

// Summary counts what a writer has done. Read = New + Duplicate + Excluded.
type Summary struct {
	Read, New, Duplicate, Excluded int64
	// Remainder counts the new quads that are held in the remainder table.
	Remainder     int64
	Deleted       int64
	TablesCreated int
}

// Writer is a transaction that changes a store. It is not safe for concurrent use. SQL statements may still be running
// after a method has returned, under the context that the method was given. After any error, the writer can only be
// rolled back.
type Writer struct {
	store  *Store
	limits limits
	// draft is the physical schema as the transaction has changed it so far.
	draft *physical.Draft
	// failure is the first error of any operation.
	failure    error
	commitSent bool
	// swept is when the handle last searched for the tables that a dead writer has left.
	swept *time.Time

	batch      *batch
	queue      *sqlQueue
	dictionary *dictionary
	grower     *grower
	graphs     *graphWriter
	provenance *provenanceWriter
	pipeline   *pipeline
	publisher  *publisher
	views      *viewKeeper
}

// shared is what the parts of a writer have in common.
type shared struct {
	queue  *sqlQueue
	draft  *physical.Draft
	batch  *batch
	limits *limits
}

// newWriter connects the parts of a writer. Each part uses only those that are made before it.
func newWriter(s *Store, tx *dialect.Tx, draft *physical.Draft) *Writer {
	loader := loaders.For(tx).Deferring()
	queue := &sqlQueue{store: s, tx: tx, loader: loader, draft: draft, created: map[string]bool{}}
	w := &Writer{store: s, limits: s.limits, draft: draft, batch: newBatch(), queue: queue}
	all := shared{queue, draft, w.batch, &w.limits}
	routes, stats := &router{draft, w.batch}, &statistics{all}
	w.dictionary = &dictionary{shared: all, complete: draft.Terms == 0}
	tables := &tableSet{
		shared: all, dictionary: w.dictionary, router: routes, statistics: stats,
		narrow: narrowWriter{all}, wide: wideWriter{shared: all},
	}
	w.grower = &grower{shared: all, dictionary: w.dictionary, router: routes, tables: tables}
	w.provenance = &provenanceWriter{shared: all, dictionary: w.dictionary}
	changes := &ChangeWriter{shared: all}
	w.graphs = &graphWriter{
		shared: all, dictionary: w.dictionary, statistics: stats, provenance: w.provenance, changes: changes,
	}
	w.views = &viewKeeper{shared: all}
	w.pipeline = &pipeline{
		shared: all, tables: tables, grower: w.grower, graphs: w.graphs, provenance: w.provenance, statistics: stats,
		changes: changes, views: w.views,
	}
	w.publisher = &publisher{all}
	return w
}

// Do runs an operation as a part of the transaction, unless an earlier one has failed. If the operation returns an
// error or panics, Do returns an error, and the writer can only be rolled back.
func (w *Writer) Do(operation func() error) error {
	if w.failure == nil {
		func() {
			defer recoverAsError(&w.failure)
			if err := operation(); err != nil { // An operation that it has run may have failed already.
				w.failure = err
			}
		}()
	}
	return w.failure
}

// Base returns the physical schema that the writer started from.
func (w *Writer) Base() *physical.Schema { return w.draft.Base() }

// Draft returns the physical schema that the writer will commit. Its counts leave out the quads that are still
// buffered. The caller may change what concerns no table, such as the prefixes and the definitions.
func (w *Writer) Draft() *physical.Draft { return w.draft }

// Budget returns the rows that one statement may carry, and the bytes that a set of ids may take in memory.
func (w *Writer) Budget() (rows, bytes int) { return w.limits.batchQuads, w.limits.filterBytes }

// Tx returns the transaction, once the statements under way have ended.
func (w *Writer) Tx() *dialect.Tx {
	_ = w.queue.wait() // The next operation reports a failure.
	return w.queue.tx
}

// NewBlank returns a blank node that the store has never held.
func (w *Writer) NewBlank() rdf.Term {
	w.draft.Blanks++
	return rdf.NewBlank("b" + strconv.FormatInt(w.draft.Blanks, 10))
}

// Load returns a function that inserts the quads of one file, a slice at a time. It relabels their blank nodes, so that
// no other file shares them. The function keeps no reference to the slice.
func (w *Writer) Load(ctx context.Context) func([]rdf.Quad) error {
	relabel := w.newScope()
	return func(quads []rdf.Quad) error {
		return w.Do(func() error {
			return w.pipeline.gather(ctx, false, quads, func(q rdf.Quad) error {
				relabel(&q)
				return w.pipeline.admit(&q)
			})
		})
	}
}

// Insert adds quads, and the named graphs that they are in. Blank-node labels are stored as given, and NewBlank will
// not give them out.
func (w *Writer) Insert(ctx context.Context, quads []rdf.Quad) error {
	return w.Do(func() error { return w.pipeline.insert(ctx, quads) })
}

// Delete removes those of the quads that the store has. Their graphs remain.
func (w *Writer) Delete(ctx context.Context, quads []rdf.Quad) error {
	return w.Do(func() error { return w.pipeline.delete(ctx, quads) })
}

// Flush writes what is buffered, and returns the counts so far.
func (w *Writer) Flush(ctx context.Context) (Summary, error) {
	err := w.Do(func() error {
		if err := w.pipeline.applyBatch(ctx); err != nil {
			return err
		}
		return w.queue.finish(ctx)
	})
	summary := w.pipeline.summary
	summary.TablesCreated = w.TablesCreated()
	summary.Remainder = min(summary.New, w.draft.RemainderGrowth())
	return summary, err
}

// Snapshot writes what is buffered, and returns the uncommitted state. The snapshot is valid until the writer's next
// change, and its rows must be closed before that change.
func (w *Writer) Snapshot(ctx context.Context) (*Snapshot, error) {
	if err := w.Do(func() error { return w.pipeline.settle(ctx) }); err != nil {
		return nil, err
	}
	return &Snapshot{tx: w.queue.tx, physical: w.draft.Publish(uncommittedVersion.Add(-1))}, nil
}

// Commit flushes and commits. If it fails, it rolls back.
func (w *Writer) Commit(ctx context.Context) error {
	version := w.draft.Version + 1
	err := w.Do(func() error {
		if err := w.pipeline.settle(ctx); err != nil {
			return err
		}
		if err := w.pipeline.changes.commit(ctx); err != nil {
			return err
		}
		if err := w.publisher.addObjectCopies(ctx); err != nil {
			return err
		}
		if err := w.views.refresh(ctx); err != nil {
			return err
		}
		if err := w.publisher.saveLayout(ctx, version); err != nil {
			return err
		}
		if err := w.queue.tx.PrepareCommit(ctx); err != nil {
			return err
		}
		if err := cmp.Or(w.queue.tx.FlushLast(ctx), ctx.Err()); err != nil {
			return err
		}
		w.commitSent = true
		return w.queue.tx.Commit()
	})
	// On a cluster, the next reader must find out that all workers have the version.
	if err == nil && w.draft.Sharding == nil {
		w.store.remember(w.draft.Publish(version))
		w.store.swept.Store(w.swept)
	}
	return errors.Join(err, w.Rollback())
}

// MayHaveCommitted reports whether Commit has got as far as asking the database. If so, its changes must not be made
// again, whatever it has returned.
func (w *Writer) MayHaveCommitted() bool { return w.commitSent }

// Rollback undoes all changes. After Commit it does nothing.
func (w *Writer) Rollback() error {
	w.queue.abandon()
	w.failure = errWriterDone
	// The caller may keep the writer, so its large buffers are released now.
	*w.dictionary, *w.batch, *w.pipeline.changes = dictionary{}, batch{}, ChangeWriter{}
	w.pipeline.tables.setSeen(nil)
	w.views.close()
	return w.queue.tx.Rollback()
}

// settled runs an operation that queries the tables, after bringing them up to date.
func (w *Writer) settled(ctx context.Context, operation func() error) error {
	return w.Do(func() error {
		if err := w.pipeline.settle(ctx); err != nil {
			return err
		}
		return operation()
	})
}
