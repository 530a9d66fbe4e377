package api

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// groupedWrites is the number of a store's small updates that go ahead at once, and groupedText the size up to
	// which an update is small. Together they bound the memory of the updates that are parsed and waiting.
	groupedWrites = 256
	groupedText   = 64 << 10
)

// writeTurns lets the writes of one store go ahead in their order of arrival. The others wait here, holding neither a
// connection nor a place. Small updates go ahead together, so that they can share a commit. They share one place too,
// since they use one connection between them.
type writeTurns struct {
	places *places
	turns  *semaphore.Weighted
	// lock guards the writes that are ahead, and the task in whose name they hold their place.
	lock   chan struct{}
	ahead  int
	placed *runningTask
}

func newWriteTurns(p *places) *writeTurns {
	return &writeTurns{places: p, turns: semaphore.NewWeighted(groupedWrites), lock: make(chan struct{}, 1)}
}

func turnsFor(grouped bool) int64 {
	if grouped {
		return 1
	}
	return groupedWrites
}

// take waits for a write's turn, and then for a place. Only the second wait is bounded by patience.
func (w *writeTurns) take(ctx context.Context, t *runningTask, grouped bool, patience time.Duration) (err error) {
	// While another write wants a place, this one lets those ahead end first. A busy store would else keep its place.
	first := turnsFor(grouped && w.places.queued.Load() == 0)
	if w.turns.Acquire(ctx, first) != nil {
		return context.Cause(ctx)
	}
	w.turns.Release(first - turnsFor(grouped))
	select {
	case w.lock <- struct{}{}:
		if w.ahead == 0 {
			w.placed, err = t, w.places.take(ctx, t, patience)
		}
		if err == nil {
			w.ahead++
		}
		<-w.lock
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	if err != nil {
		w.turns.Release(turnsFor(grouped))
	}
	return err
}

func (w *writeTurns) leave(grouped bool) {
	w.lock <- struct{}{}
	if w.ahead--; w.ahead == 0 {
		w.places.leave(w.placed)
		w.placed = nil
	}
	<-w.lock
	w.turns.Release(turnsFor(grouped))
}
