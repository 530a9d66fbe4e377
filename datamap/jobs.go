package datamap

import (
	"context"
	"fmt"
	"slices"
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
