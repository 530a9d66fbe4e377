package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"sync"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/redact"
	"github.com/relrdf/relrdf/migrations"
)

// task is a job of this server.
type task struct {
	store   *relrdf.Store
	upload  *Upload
	request Request
	cancel  context.CancelCauseFunc
	// These are closed when the job may load, has a row, and is done.
	turn, recorded, ended chan struct{}

	mu        sync.Mutex
	job       Job
	unsettled bool
}

func (t *task) snapshot() Job {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.job
}

func (t *task) change(edit func(*Job)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	edit(&t.job)
}

// write passes the task's row to a method of catalog.Editor. It runs under the catalog's lock, so an older state never
// overwrites a newer one.
func (t *task) write(owner string, method func(migrations.Job) error) error {
	t.mu.Lock()
	job, unsettled := t.job, t.unsettled
	t.mu.Unlock()
	detail, err := json.Marshal(job)
	if err != nil {
		return err
	}
	return method(migrations.Job{
		Store: job.Store, ID: job.ID, Owner: owner, Created: job.Created.UnixMicro(), Heartbeat: now().UnixMicro(),
		Finished: job.Done(), Unsettled: unsettled, Detail: string(detail),
	})
}

// work takes a job from the queue to its last entry in the catalog.
func (m *Manager) work(ctx context.Context, t *task) {
	defer m.forget(t)
	defer t.cancel(nil)
	var result outcome
	if result.err = m.begin(ctx, t); result.err == nil {
		result = m.load(ctx, t)
	}
	if t.upload != nil {
		t.upload.file.Close()
	}
	job := t.finish(result, context.Cause(ctx))
	m.logEnd(job)
	if m.finished != nil {
		m.finished(job)
	}
	close(t.ended)
	m.recordEnd(t)
}

// begin writes the job's row, and waits for its turn.
func (m *Manager) begin(ctx context.Context, t *task) error {
	err := m.catalog.ChangeAccounts(ctx, func(e *catalog.Editor) error { return t.write(m.owner, e.AddJob) })
	if err != nil {
		return err
	}
	close(t.recorded)
	select {
	case <-t.turn:
	case <-ctx.Done():
		return ctx.Err()
	}
	return m.catalog.ChangeAccounts(ctx, func(e *catalog.Editor) error {
		t.change(func(job *Job) { job.State, job.Started = Running, now() })
		return t.write(m.owner, e.UpdateJob)
	})
}

// finish records a load's outcome in the job. If the job was asked to stop, stop is the cause.
func (t *task) finish(result outcome, stop error) Job {
	t.mu.Lock()
	defer t.mu.Unlock()
	job := &t.job
	job.Finished, t.unsettled = now(), result.unsettled
	switch {
	case result.err == nil:
		job.succeed(result.summary)
		job.Rejects = result.rejects
	case errors.Is(stop, errStopping):
		job.State, job.Error = Cancelled, &Failure{Message: "the server was shut down; nothing was loaded"}
	case stop != nil:
		job.State = Cancelled
	default:
		job.State, job.Error = Failed, describe(result.err, result.line)
	}
	return *job
}

func (j *Job) succeed(summary relrdf.LoadSummary) {
	j.State, j.Summary, j.Error = Succeeded, &summary, nil
	var size int64
	for _, input := range summary.Sources {
		size += input.Bytes
	}
	size = max(size, j.Progress.TotalBytes)
	j.Progress = relrdf.LoadProgress{
		Quads: summary.Read, Bytes: size, TotalBytes: size, TablesCreated: summary.TablesCreated,
	}
}

func (m *Manager) logEnd(job Job) {
	attributes := []any{"job", job.ID, "store", job.Store, "user", job.User, "state", job.State}
	attributes = append(attributes, "quads", job.Progress.Quads)
	if job.Error != nil {
		attributes = append(attributes, "error", job.Error.Message)
	}
	m.logger.Info("load ended", attributes...)
}

// recordEnd writes a job's last row. It retries, since until then other servers see the job as running.
func (m *Manager) recordEnd(t *task) {
	for pause := time.Second; ; pause = min(2*pause, deadAfter/2) {
		err := m.catalog.ChangeAccounts(m.life, func(e *catalog.Editor) error {
			if !isClosed(t.recorded) {
				if err := t.write(m.owner, e.AddJob); err != nil {
					return err
				}
			}
			if err := t.write(m.owner, e.UpdateJob); err != nil {
				return err
			}
			return e.PruneJobs(t.store.Name(), keptJobs, now().Add(-pruneSilentAfter).UnixMicro())
		})
		if err == nil || errors.Is(err, catalog.ErrNotFound) || m.life.Err() != nil {
			return
		}
		m.logger.Warn("cannot record the end of a job", "job", t.snapshot().ID, "error", redact.Passwords(err.Error()))
		select {
		case <-time.After(pause):
		case <-m.life.Done():
			return
		}
	}
}
