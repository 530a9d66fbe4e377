package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/export"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
)

// ErrTxDone matches the refusal of a transaction that has ended.
var ErrTxDone = errors.New("the transaction has ended")

// Tx is a transaction of several queries and changes, which holds its store's lock until it ends. It is safe for
// concurrent use, and runs one statement at a time.
//
// A statement that is refused before it runs leaves the transaction as it was. Any other failure rolls it back, since
// a writer cannot undo a part of its work, and most databases end a transaction whose statement has been stopped.
type Tx struct {
	handle  *engine.Handle
	user    string
	started time.Time
	// life ends, with the reason as its cause, as soon as the transaction is to end. That stops a running statement.
	life context.Context
	stop context.CancelCauseFunc

	mutex sync.Mutex
	// writer is nil once the transaction has ended.
	writer *datamap.Writer
	// counts are the writer's after the last change, and changed is set if there has been one.
	counts  datamap.Summary
	changed bool
	// idle runs while no call is under way, and calls counts those.
	idle     *time.Timer
	idleTime time.Duration
	calls    int
}

// Begin waits for the store's lock. The transaction is rolled back when ctx ends, or when it is unused for idleTime.
func Begin(ctx context.Context, h *engine.Handle, user string, idleTime time.Duration) (*Tx, error) {
	writer, err := h.Write(ctx)
	if err != nil {
		return nil, engine.Cause(ctx, err)
	}
	t := &Tx{handle: h, user: user, started: time.Now(), writer: writer, idleTime: idleTime}
	t.life, t.stop = context.WithCancelCause(ctx)
	t.idle = time.AfterFunc(idleTime, func() {
		t.stop(fmt.Errorf("it was rolled back after %v without use", idleTime))
	})
	context.AfterFunc(t.life, func() { _ = t.Rollback() })
	return t, nil
}

// Err returns nil while the transaction is open, and then an error that says why it has ended.
func (t *Tx) Err() error {
	if t.life.Err() == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrTxDone, context.Cause(t.life))
}

// end releases the store. The caller holds the mutex.
func (t *Tx) end(reason error) (err error) {
	t.stop(reason)
	if t.idle.Stop(); t.writer != nil {
		err, t.writer = t.writer.Rollback(), nil
	}
	return err
}

// Rollback undoes all changes, and returns once the store is free. After the transaction has ended it does nothing.
func (t *Tx) Rollback() error {
	t.stop(errors.New("it was rolled back"))
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.end(nil)
}

// Commit keeps the changes, as one entry of the log of updates. If it fails, it rolls back.
func (t *Tx) Commit(ctx context.Context) error {
	defer t.busy()()
	return t.run(ctx, func(ctx context.Context) error {
		if t.changed {
			if err := t.writer.RecordUpdate(ctx, engine.UserOrDefault(t.user), t.started); err != nil {
				return err
			} else if err := t.writer.Commit(ctx); err != nil {
				return err
			}
		}
		_ = t.end(errors.New("it was committed")) // This has only the lock left to free.
		return nil
	})
}

// busy keeps the transaction from counting as idle, until the function that it returns is called.
func (t *Tx) busy() (done func()) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.calls++
	t.idle.Stop()
	return func() {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		if t.calls--; t.calls == 0 && t.writer != nil {
			t.idle.Reset(t.idleTime)
		}
	}
}

// refusal is the error of a statement that has not begun to run.
type refusal struct{ error }

// run does a statement's work in its turn. An error ends the transaction, unless it is a refusal.
func (t *Tx) run(ctx context.Context, work func(context.Context) error) error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if err := t.Err(); err != nil {
		return err
	}
	statement, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(t.life, cancel)()
	err := ctx.Err()
	if err == nil {
		err = work(statement)
	}
	if refused, ok := errors.AsType[refusal](err); ok {
		return refused.error
	} else if err == nil {
		return nil
	}
	reason := "it was rolled back when one of its statements failed"
	switch {
	case t.writer.MayHaveCommitted():
		reason = "its commit failed" // The error says whether the changes may have been kept.
	case t.life.Err() != nil && ctx.Err() == nil:
		err = t.Err()
	default:
		err = fmt.Errorf("%w; the transaction was rolled back", engine.Cause(ctx, err))
	}
	_ = t.end(errors.New(reason))
	return fault.Mark(err, ErrTxDone)
}

// Query runs a query to its end, so that its answer does not depend on what the transaction does next.
func (t *Tx) Query(ctx context.Context, r Request) (a *Answer, err error) {
	defer t.busy()()
	r.Settings.UnionDefaultGraph = r.Settings.UnionDefaultGraph || t.handle.UnionDefaultGraph()
	err = t.run(quota.WithTemp(ctx, r.Temp), func(ctx context.Context) (err error) {
		if a, err = planPending(ctx, t.handle, t.writer, r); errors.Is(err, fault.ErrInvalid) && ctx.Err() == nil {
			return refusal{err}
		} else if err != nil {
			return err
		}
		return a.hold()
	})
	if err != nil {
		return nil, err
	}
	a.ctx = ctx
	return a, nil
}

// planPending plans a query on a writer's uncommitted state.
func planPending(ctx context.Context, h *engine.Handle, writer *datamap.Writer, r Request) (*Answer, error) {
	snapshot, err := engine.Pending(ctx, writer)
	if err != nil {
		return nil, err
	}
	a := &Answer{ctx: ctx, snapshot: snapshot, policy: r.Policy}
	a.Query, err = snapshot.Plan(ctx, h.Plans(), r.Text, r.Settings)
	return a, err
}

// hold runs the query, and keeps all its rows. If that fails, it closes the answer.
func (a *Answer) hold() (err error) {
	a.held = &spool.Spool{Account: quota.TempOf(a.ctx)}
	if a.isGraph() {
		err = a.Query.Triples(a.ctx, a.snapshot, a.policy, export.AsRows(a.held.Add))
	} else {
		err = a.Query.Rows(a.ctx, a.snapshot, a.policy, a.held.Add)
	}
	if err != nil {
		a.Close()
	}
	return err
}

// Update is the function [Update] within the transaction.
func (t *Tx) Update(ctx context.Context, r Request, alias string) (datamap.Summary, *querymap.Update, error) {
	defer t.busy()()
	r.Settings.UnionDefaultGraph = r.Settings.UnionDefaultGraph || t.handle.UnionDefaultGraph()
	update, err := querymap.ParseUpdate(ctx, r.Text, alias, r.Settings)
	if err != nil {
		return datamap.Summary{}, nil, errors.Join(t.Err(), err)
	}
	counts, err := t.change(quota.WithTemp(ctx, r.Temp), func(ctx context.Context) error {
		return update.Apply(ctx, t.writer, t.handle.Plans(), r.Policy)
	})
	return counts, update, err
}

// ChangeQuads is the function [ChangeQuads] within the transaction.
func (t *Tx) ChangeQuads(ctx context.Context, c QuadChange) (datamap.Summary, error) {
	ctx = quota.WithTemp(ctx, c.Temp)
	// Only an item counts as use, since a source that gives none may be waiting for this transaction's lock.
	s, err := c.stage(ctx, func() error {
		t.busy()()
		return cmp.Or(t.life.Err(), ctx.Err())
	})
	defer s.close()
	if err != nil {
		return datamap.Summary{}, cmp.Or(t.Err(), err)
	}
	defer t.busy()()
	return t.change(ctx, func(ctx context.Context) error { return s.apply(ctx, t.handle, t.writer) })
}

// change runs a statement that writes, and returns its own counts.
func (t *Tx) change(ctx context.Context, apply func(context.Context) error) (own datamap.Summary, err error) {
	err = t.run(ctx, func(ctx context.Context) error {
		if err := apply(ctx); err != nil {
			return err
		}
		now, err := t.writer.Flush(ctx)
		own, t.counts, t.changed = now.Since(t.counts), now, true
		return err
	})
	return own, err
}

// Prefixes returns the store's prefixes as the transaction sees them. The caller must not change them.
func (t *Tx) Prefixes(ctx context.Context) (prefixes map[string]string, err error) {
	defer t.busy()()
	err = t.run(ctx, func(context.Context) error {
		prefixes = t.writer.Draft().Prefixes
		return nil
	})
	return prefixes, err
}
