package datamap

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
)

// jobs runs a writer's statements in order. One batch's statements can run in
// the background while the rest of it, and the next batch, are prepared.
type jobs struct {
	queued []func(context.Context) error
	// running has the oldest run first. Each waits for the one before it.
	running []*run
	failure error
}

// run is some jobs in the background. Its err may be read once done is closed.
type run struct {
	done   chan struct{}
	err    error
	cancel context.CancelFunc
}

func (j *jobs) add(job func(context.Context) error) { j.queued = append(j.queued, job) }

// latest returns the run that was started last, or nil if all have been waited for.
func (j *jobs) latest() *run {
	if len(j.running) == 0 {
		return nil
	}
	return j.running[len(j.running)-1]
}

// waitFor returns when a run has ended.
func (j *jobs) waitFor(r *run) error {
	for range slices.Index(j.running, r) + 1 {
		oldest := j.running[0]
		<-oldest.done
		oldest.cancel()
		j.failure, j.running = oldest.err, j.running[1:]
	}
	return j.failure
}

// wait returns when nothing runs in the background.
func (j *jobs) wait() error { return j.waitFor(j.latest()) }

// start has the queued jobs run in the background, once the earlier ones are done.
func (j *jobs) start(ctx context.Context) {
	if len(j.queued) == 0 || j.failure != nil {
		return
	}
	queued, earlier, r := j.queued, j.latest(), &run{done: make(chan struct{})}
	ctx, r.cancel = context.WithCancel(ctx)
	j.queued, j.running = nil, append(j.running, r)
	go func() {
		defer close(r.done)
		if earlier != nil {
			<-earlier.done
			r.err = earlier.err
		}
		if r.err == nil {
			r.err = runJobs(ctx, queued)
		}
	}()
}

// finish runs all jobs, after which the transaction is free for a query.
func (j *jobs) finish(ctx context.Context) error {
	if j.wait() == nil {
		j.failure, j.queued = runJobs(ctx, j.queued), nil
	}
	return j.failure
}

func (j *jobs) abandon() {
	for _, r := range j.running {
		r.cancel()
	}
	_ = j.wait()
	j.queued = nil
}

func runJobs(ctx context.Context, queued []func(context.Context) error) (err error) {
	defer recoverAsError(&err)
	for i, job := range queued {
		queued[i] = nil // frees its rows
		if err := job(ctx); err != nil {
			return err
		}
	}
	return nil
}

func recoverAsError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error while writing: %v", cause)
	}
}

// overlap starts the jobs so far, if the batch is large enough to gain by it.
func (w *Writer) overlap(ctx context.Context) {
	if w.fills(len(w.batch.quads)) {
		w.jobs.start(ctx)
	}
}

func (w *Writer) execute(statement string) {
	w.jobs.add(func(ctx context.Context) error {
		_, err := w.tx.Exec(ctx, statement)
		return err
	})
}

// createTable leaves the indexes for buildIndexes, as they are quicker to build
// than to keep up.
func (w *Writer) createTable(table dialect.Table, indexes []dialect.Index) {
	if w.tx.Dialect().DDLCommits() {
		w.createUnpublished(table, indexes)
		return
	}
	w.jobs.add(func(ctx context.Context) error {
		// After a rollback, another writer may give the name to a table with other columns.
		w.tx.Assume(rand.Text())
		_, err := w.tx.Exec(ctx, w.tx.Dialect().CreateTable(table))
		return err
	})
	if statement := w.draft.Distribution(table.Name); statement != "" {
		w.execute(statement)
	}
	w.created[table.Name] = true
	w.unbuilt = append(w.unbuilt, indexes...)
}

// buildIndexes builds those indexes that wait and are wanted, of one table or,
// for "", of all.
func (w *Writer) buildIndexes(table string, wanted func(dialect.Index) bool) {
	w.unbuilt = slices.DeleteFunc(w.unbuilt, func(index dialect.Index) bool {
		if table != "" && index.Table != table || !wanted(index) {
			return false
		}
		w.jobs.add(func(ctx context.Context) error { return w.tx.BuildIndex(ctx, index) })
		return true
	})
}

func (w *Writer) awaitsIndex(table string, wanted func(dialect.Index) bool) bool {
	return slices.ContainsFunc(w.unbuilt, func(index dialect.Index) bool { return index.Table == table && wanted(index) })
}

func anyIndex(dialect.Index) bool { return true }

func onColumn(column string) func(dialect.Index) bool {
	return func(index dialect.Index) bool { return index.Parts[0].Column == column }
}

// leadingWith picks the indexes that can seek by one of the columns.
func leadingWith(columns []string) func(dialect.Index) bool {
	return func(index dialect.Index) bool {
		parts := index.Parts
		if len(parts) > 1 && parts[0].Column == schema.TagColumn {
			parts = parts[1:]
		}
		return slices.Contains(columns, parts[0].Column)
	}
}

func (w *Writer) buildLookup(t *schema.Table) {
	w.buildIndexes(t.Name, func(index dialect.Index) bool { return slices.Equal(index.Parts, t.Lookup) })
}

func (w *Writer) insertRows(table dialect.Table, rows []loaders.Row) {
	fresh := w.created[table.Name]
	w.jobs.add(func(ctx context.Context) error { return w.loader.Insert(ctx, table, rows, fresh) })
}

// deleteRows removes the stored rows that equal the given ones; those of a
// clustered table are known by their subject and graph.
func (w *Writer) deleteRows(t *schema.Table, rows []loaders.Row) {
	if len(rows) == 0 {
		return
	}
	var further []string
	for _, column := range t.Definition().Columns {
		inKey := slices.ContainsFunc(t.Lookup, func(part dialect.IndexPart) bool { return part.Column == column.Name })
		if !inKey && !column.Nullable {
			further = append(further, column.Name)
		}
	}
	w.buildLookup(t)
	for _, name := range t.Names() {
		w.jobs.add(func(ctx context.Context) error {
			return w.loader.Delete(ctx, t.DefinitionAs(name), t.Lookup, further, rows)
		})
	}
}

// fetchRows visits the stored rows that agree with the given ones on t.Lookup.
func (w *Writer) fetchRows(ctx context.Context, t *schema.Table, rows []loaders.Row, visit func(loaders.Row)) error {
	if len(rows) == 0 {
		return nil
	}
	w.buildLookup(t)
	if err := w.jobs.finish(ctx); err != nil {
		return err
	}
	return w.loader.Fetch(ctx, t.Definition(), t.Lookup, rows, visit)
}
