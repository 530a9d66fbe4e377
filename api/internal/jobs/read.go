package jobs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/migrations"
)

// Job returns a job of a store, or relrdf.ErrNotFound.
func (m *Manager) Job(ctx context.Context, store, id string) (Job, error) {
	if t := m.localTask(store, id); t != nil {
		return t.snapshot(), nil
	}
	row, err := m.catalog.Job(ctx, store, id)
	if err != nil {
		return Job{}, err
	}
	return m.fromRow(ctx, row)
}

// Jobs lists a store's jobs, the newest first. A limit of 0 means all that are kept.
func (m *Manager) Jobs(ctx context.Context, store string, limit int) ([]Job, error) {
	if limit <= 0 || limit > keptJobs {
		limit = keptJobs
	}
	// Memory comes first: a job leaves it only once its row is complete.
	jobs, local := []Job{}, map[string]bool{}
	for _, t := range m.localTasks() {
		if job := t.snapshot(); job.Store == store {
			jobs, local[job.ID] = append(jobs, job), true
		}
	}
	rows, err := m.catalog.Jobs(ctx, store, limit)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if local[row.ID] {
			continue
		}
		job, err := m.fromRow(ctx, row)
		if errors.Is(err, relrdf.ErrNotFound) {
			continue // pruned, or dropped with its store, just now
		} else if err != nil {
			return nil, err
		}
		jobs = append(jobs, job)
	}
	slices.SortFunc(jobs, func(a, b Job) int { return cmp.Or(b.Created.Compare(a.Created), cmp.Compare(b.ID, a.ID)) })
	return jobs[:min(len(jobs), limit)], nil
}

// fromRow returns the job of a row. If its owner died before recording the outcome, the store's history decides.
// That verdict is never written, since a commit may still be on its way, and a silent owner may come back.
func (m *Manager) fromRow(ctx context.Context, row migrations.Job) (Job, error) {
	row, err := m.checkOwner(ctx, row)
	if err != nil {
		return Job{}, err
	}
	var job Job
	if err := json.Unmarshal([]byte(row.Detail), &job); err != nil {
		return Job{}, fmt.Errorf("read job %s: %w", row.ID, err)
	}
	if job.Store = row.Store; !row.Unsettled { // The store may have been renamed.
		return job, nil
	}
	store, err := m.db.Store(ctx, row.Store)
	if err != nil {
		return Job{}, err
	}
	switch summary, err := store.LoadByReference(ctx, row.ID); {
	case err == nil:
		job.succeed(summary)
		job.Finished = summary.Started.Add(summary.Duration).UTC()
	case !errors.Is(err, relrdf.ErrNotFound):
		return Job{}, err
	case !row.Finished:
		job.State, job.Finished = Failed, time.UnixMicro(row.Heartbeat).UTC()
		job.Error = &Failure{Message: "the load was interrupted because its server stopped; nothing was loaded"}
	}
	return job, nil
}

// checkOwner returns a row as it is now, marked unsettled if its owner is dead.
func (m *Manager) checkOwner(ctx context.Context, row migrations.Job) (migrations.Job, error) {
	if row.Finished || row.Unsettled {
		return row, nil
	}
	alive, known := m.spool.probe(row.Owner)
	if known && alive {
		return row, nil
	}
	// Since the row was read, a sweep may have marked it and taken the lock file.
	row, err := m.catalog.Job(ctx, row.Store, row.ID)
	if known {
		m.requestSweep()
	}
	if !row.Finished && (known || time.Since(time.UnixMicro(row.Heartbeat)) > deadAfter) {
		row.Unsettled = true
	}
	return row, err
}
