package engine

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/precondition"
)

// These bound a group, so that no write waits long for the others in it.
const (
	groupWrites = 256
	groupQuads  = 10_000
	// groupTime is the time from which a group takes no further write.
	groupTime = 25 * time.Millisecond
	// followerTime is the time after which a function that is not the first of its group is undone, to run alone.
	followerTime = 250 * time.Millisecond
	// groupAttempts is the number of failed groups after which a write runs alone.
	groupAttempts = 2
)

// Change is a write that gets an entry in the store's log of updates. It has either Edits or Apply.
type Change struct {
	// User goes into the log. If it is empty, it is the account that runs this process.
	User string
	// Edits share their SQL statements with those of the changes beside them.
	Edits []datamap.Edit
	// Apply makes any other change. It must use the context that it is given, and may run on another caller's
	// goroutine. Unless Alone is set, its work may be rolled back, and it is then called again.
	Apply func(context.Context, *datamap.Writer) error
	// Alone gives the change a transaction of its own. That is for one which has effects outside the store.
	Alone bool
	// Prepare, unless it is nil, runs before the change lines up for the lock, while other changes go ahead. To bound
	// their memory, a store's changes prepare one at a time.
	Prepare func() error
}

// Commit makes a change, all or nothing, and returns once it is durable.
//
// The changes that wait for a store in this process are committed together, as a group. Each sees those before it, and
// fails alone: if anything goes wrong before the commit, the group is rolled back, and its other changes are tried
// again. No change is tried again once the commit has been sent, since it may then have been kept.
func (h *Handle) Commit(ctx context.Context, change Change) (datamap.Summary, error) {
	tables, err := h.Tables(ErrReadOnly)
	if err != nil {
		return datamap.Summary{}, err
	}
	if change.Prepare != nil {
		if err := h.engine.preparing.inTurn(ctx, tables.name, change.Prepare); err != nil {
			return datamap.Summary{}, Cause(ctx, err)
		}
	}
	w := &write{Change: change, ctx: ctx, guard: h.guard, wake: make(chan struct{}, 1)}
	for _, edit := range change.Edits {
		w.quads += len(edit.Quads)
	}
	// A guard is the caller's own code, which is asked once, and about a committed state.
	w.Alone = w.Alone || w.guard != nil || w.quads > groupQuads
	queues := &h.engine.writes
	queues.join(tables.name, w)
	for queues.await(tables.name, w); !w.ended; queues.await(tables.name, w) {
		(&group{tables: tables, queues: queues, members: []*write{w}}).lead()
	}
	if w.err != nil {
		return datamap.Summary{}, w.err
	}
	return w.counts, nil
}

// group is one transaction for some writes.
type group struct {
	tables *Tables
	queues *writeQueues
	// members has the leader first.
	members []*write
	quads   int
	// room is the number of writes that may still join. Those that came after the lock wait for the next group.
	room   int
	writer *datamap.Writer
	log    []datamap.UpdateRecord
	// stop ends the context of the group's statements, and unwatch takes it off the contexts of the members.
	stop    context.CancelFunc
	unwatch []func() bool
}

// lead runs the group, and ends each member or puts it back in line.
func (g *group) lead() {
	err := errInterrupted // The others must not wait for ever if the leader panics.
	defer func() { g.queues.handOver(g.tables.name, g.conclude(err)) }()
	err = g.commit()
}

var errInterrupted = errors.New("internal error: the write was interrupted")

// conclude ends the members if the outcome is final. Otherwise it returns them, to be tried again.
func (g *group) conclude(err error) (again []*write) {
	if g.writer != nil && g.writer.MayHaveCommitted() {
		for _, w := range g.members {
			w.end(err)
		}
		return nil
	}
	leader := g.members[0]
	if again = g.members; len(again) == 1 || errors.Is(err, errInterrupted) {
		leader.end(Cause(leader.ctx, err))
		again = again[1:]
	}
	// If no member is to blame, each must find out alone whether the failure is its own.
	blamed := slices.ContainsFunc(again, func(w *write) bool { return w.Alone || w.ctx.Err() != nil })
	for _, w := range again {
		w.undone++
		w.Alone = w.Alone || !blamed || w.undone >= groupAttempts
	}
	return again
}

// commit takes the store's lock, lets the waiting writes join, and commits them all.
func (g *group) commit() error {
	leader := g.members[0]
	ctx := leader.ctx
	locked, err := g.tables.Lock(precondition.WithPermit(ctx, nil))
	if err != nil {
		return err
	}
	g.writer, g.quads = locked.Writer, leader.quads
	defer g.close()
	if !leader.Alone {
		g.room = min(g.queues.length(g.tables.name), groupWrites-1)
	}
	if g.room > 0 {
		ctx, g.stop = context.WithCancel(precondition.Together(ctx))
	}
	if err := precondition.PermitOf(leader.ctx)(ctx); err != nil {
		return err
	}
	if leader.guard != nil {
		if err := leader.guard(ctx, g.writer); err != nil {
			return err
		}
	}
	for began := time.Now(); len(g.log) < len(g.members); {
		if next := g.members[len(g.log)]; next.Apply != nil {
			err = g.apply(ctx, next)
		} else {
			g.admit(ctx, func(w *write) bool { return w.Apply == nil })
			err = g.edit(ctx, g.members[len(g.log):])
		}
		if err != nil {
			return err
		}
		if time.Since(began) < groupTime {
			g.admit(ctx, func(*write) bool { return len(g.members) == len(g.log) })
		}
	}
	if err := g.writer.RecordUpdates(ctx, g.log); err != nil {
		return err
	}
	return g.writer.Commit(ctx)
}

func (g *group) close() {
	_ = g.writer.Rollback()
	for _, unwatch := range g.unwatch {
		unwatch()
	}
	if g.stop != nil {
		g.stop()
	}
}

// admit makes members of the writes at the front of the line, for as long as they fit and are wanted. A member whose
// context ends stops the whole group, since its work cannot be taken out in another way.
func (g *group) admit(ctx context.Context, wanted func(*write) bool) {
	for ; g.room > 0 && ctx.Err() == nil; g.room-- {
		w := g.queues.take(g.tables.name, func(w *write) bool {
			return !w.Alone && g.quads+w.quads <= groupQuads && wanted(w)
		})
		if w == nil {
			return
		}
		if err := w.ctx.Err(); err != nil {
			w.end(err)
			continue
		}
		g.unwatch = append(g.unwatch, context.AfterFunc(w.ctx, g.stop))
		g.members, g.quads = append(g.members, w), g.quads+w.quads
		// A refusal needs no rollback. If the group has been stopped meanwhile, it is no refusal.
		if err := precondition.PermitOf(w.ctx)(ctx); err != nil && ctx.Err() == nil {
			g.unwatch[len(g.unwatch)-1]()
			g.members = g.members[:len(g.members)-1]
			w.end(Cause(w.ctx, err))
		}
	}
}

// edit makes the edits of some members with the same statements.
func (g *group) edit(ctx context.Context, members []*write) error {
	started, changes := time.Now(), make([][]datamap.Edit, len(members))
	for i, w := range members {
		changes[i] = w.Edits
	}
	counts, err := g.writer.Edit(ctx, changes...)
	if err != nil {
		return err
	}
	for i, w := range members {
		g.record(w, counts[i], started)
	}
	return nil
}

// apply runs a member's function, under a context that has the member's own values.
func (g *group) apply(ctx context.Context, w *write) error {
	before, err := g.writer.Flush(ctx)
	if err != nil {
		return err
	}
	own, started := ctx, time.Now() // This is under the lock, so that the log is in order of time.
	if w != g.members[0] {
		var stop context.CancelFunc
		own, stop = context.WithTimeout(w.ctx, followerTime)
		defer stop()
		defer context.AfterFunc(ctx, stop)()
	}
	var after datamap.Summary
	if err = g.writer.Do(func() error { return w.Apply(own, g.writer) }); err == nil {
		after, err = g.writer.Flush(own)
	}
	if err != nil {
		// It may have failed because of a change that is now undone, so the failure counts only once it is alone.
		w.Alone = w.Alone || ctx.Err() == nil
		return err
	}
	g.record(w, after.Since(before), started)
	return nil
}

func (g *group) record(w *write, counts datamap.Summary, started time.Time) {
	w.counts = counts
	g.log = append(g.log, datamap.UpdateRecord{
		User: UserOrDefault(w.User), Started: started, Duration: time.Since(started),
		Inserted: counts.New, Deleted: counts.Deleted,
	})
}
