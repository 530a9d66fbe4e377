package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/relrdf/relrdf/datamap"
)

// write is a Change on its way to a commit.
type write struct {
	Change
	ctx   context.Context
	guard Guard
	// quads counts those of the edits, and undone the times that the write has been rolled back with a group.
	quads, undone int

	// wake gets a value when the write has ended, or else when it is to lead a group.
	wake   chan struct{}
	ended  bool
	counts datamap.Summary
	err    error
}

func (w *write) end(err error) {
	w.ended, w.err = true, err
	w.wake <- struct{}{}
}

// writeQueues keeps the writes of this process in line, for each store. One write at a time is the leader. It runs its
// own change and those behind it on its caller's goroutine, and then hands over to the first that is still waiting.
type writeQueues struct {
	mutex sync.Mutex
	// waiting has an entry for each store that has a leader.
	waiting map[string][]*write
}

// join adds a write to a store's line. If there is no leader, the write is woken at once.
func (q *writeQueues) join(store string, w *write) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if line, led := q.waiting[store]; led {
		q.waiting[store] = append(line, w)
		return
	}
	if q.waiting == nil {
		q.waiting = map[string][]*write{}
	}
	q.waiting[store] = nil
	w.wake <- struct{}{}
}

// await returns when a write has ended or is to lead. A write whose context ends leaves the line. But once a group has
// taken it, only that group can tell whether it has happened.
func (q *writeQueues) await(store string, w *write) {
	select {
	case <-w.wake:
	case <-w.ctx.Done():
		q.mutex.Lock()
		if i := slices.Index(q.waiting[store], w); i >= 0 {
			q.waiting[store] = slices.Delete(q.waiting[store], i, i+1)
			w.end(w.ctx.Err())
		}
		q.mutex.Unlock()
		<-w.wake
	}
}

// length returns the number of writes behind a store's leader.
func (q *writeQueues) length(store string) int {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return len(q.waiting[store])
}

// take removes the first write of a store's line, if it is wanted. Otherwise it returns nil.
func (q *writeQueues) take(store string, wanted func(*write) bool) *write {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	line := q.waiting[store]
	if len(line) == 0 || !wanted(line[0]) {
		return nil
	}
	first := line[0]
	line[0], q.waiting[store] = nil, line[1:]
	return first
}

// handOver ends a leader's turn. The writes that must be tried again go back to the front of the line, unless their
// contexts have ended.
func (q *writeQueues) handOver(store string, again []*write) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	var line []*write
	for _, w := range again {
		if err := w.ctx.Err(); err != nil {
			w.end(err)
		} else {
			line = append(line, w)
		}
	}
	if line = append(line, q.waiting[store]...); len(line) == 0 {
		delete(q.waiting, store)
		return
	}
	line[0].wake <- struct{}{}
	q.waiting[store] = slices.Delete(line, 0, 1)
}

// inTurn runs work once all that was in a store's line before it has ended.
func (q *writeQueues) inTurn(ctx context.Context, store string, work func() error) error {
	w := &write{ctx: ctx, wake: make(chan struct{}, 1)}
	q.join(store, w)
	if q.await(store, w); w.ended {
		return w.err
	}
	defer q.handOver(store, nil)
	return work()
}
