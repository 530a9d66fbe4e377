package api

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// slowClient is how long a task may wait for its client, in all, before another can have its place.
	slowClient = 250 * time.Millisecond
	// stalledClient is how long a client must have taken nothing before it can be dropped to make room.
	stalledClient = time.Second
	// asidePerPlace bounds the tasks that go on without a place. Each still has a connection to its database.
	asidePerPlace = 3
	roomInterval  = 50 * time.Millisecond
)

// places bounds how many tasks work at once. A task takes a place before it starts. If it then spends its time waiting
// for a slow client while another task is queued, it steps aside: it gives up its place, and goes on without one.
type places struct {
	// kind is a plural for messages.
	kind  string
	taken chan struct{}
	// queued counts the tasks that wait for a place.
	queued atomic.Int64

	mutex         sync.Mutex
	placed, aside map[*runningTask]struct{}
}

func newPlaces(kind string, count int) *places {
	return &places{
		kind: kind, taken: make(chan struct{}, count),
		placed: map[*runningTask]struct{}{}, aside: map[*runningTask]struct{}{},
	}
}

// take waits for a place. Tasks get theirs in the order of their arrival.
func (p *places) take(ctx context.Context, t *runningTask, patience time.Duration) error {
	select {
	case p.taken <- struct{}{}:
	default:
		waiting, stop := context.WithTimeoutCause(ctx, patience, problemf(http.StatusServiceUnavailable,
			"the server is at its limit of %d concurrent %s, and no place came free in %v",
			cap(p.taken), p.kind, patience))
		defer stop()
		p.queued.Add(1)
		defer p.queued.Add(-1)
		go p.seekRoom(waiting)
		select {
		case p.taken <- struct{}{}:
		case <-waiting.Done():
			return context.Cause(waiting)
		}
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.placed[t] = struct{}{}
	return nil
}

// count returns the number of tasks that run, with or without a place.
func (p *places) count() int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return len(p.placed) + len(p.aside)
}

func (p *places) leave(t *runningTask) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.vacate(t)
	delete(p.aside, t)
}

func (p *places) vacate(t *runningTask) {
	if _, placed := p.placed[t]; placed {
		delete(p.placed, t)
		<-p.taken
	}
}

// seekRoom frees places for as long as a task waits for one.
func (p *places) seekRoom(waiting context.Context) {
	ticker := time.NewTicker(roomInterval)
	defer ticker.Stop()
	for waiting.Err() == nil {
		p.makeRoom()
		select {
		case <-ticker.C:
		case <-waiting.Done():
		}
	}
}

// makeRoom frees the place of one task whose client is slow, if there is such a task.
func (p *places) makeRoom() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for t := range p.placed {
		// A task that is at work in the database keeps its place, however slow its client has been.
		if now, total := t.client.waited(); now == 0 || total < slowClient {
			continue
		}
		if len(p.aside) < asidePerPlace*cap(p.taken) || p.dropStalled() {
			p.vacate(t)
			p.aside[t] = struct{}{}
		}
		return
	}
}

// dropStalled stops the task whose client has taken nothing for the longest, of those that stand aside.
func (p *places) dropStalled() bool {
	var worst *runningTask
	longest := stalledClient
	for t := range p.aside {
		if now, _ := t.client.waited(); now > longest {
			worst, longest = t, now
		}
	}
	if worst != nil {
		delete(p.aside, worst)
		worst.stop(problemf(http.StatusServiceUnavailable,
			"the client stopped reading, and the server is at its limit of %d such clients",
			asidePerPlace*cap(p.taken)))
	}
	return worst != nil
}

// clientWait measures how long a task has waited for its client to take the answer.
type clientWait struct {
	// since is the start of the write under way, or nil. Ended is the time of the earlier ones.
	since atomic.Pointer[time.Time]
	ended atomic.Int64
}

// waited returns the time of the write under way, and that of all writes.
func (w *clientWait) waited() (now, total time.Duration) {
	if since := w.since.Load(); since != nil {
		now = time.Since(*since)
	}
	return now, now + time.Duration(w.ended.Load())
}

// measure times a write, until the function that it returns is called.
func (w *clientWait) measure() (end func()) {
	w.since.Store(new(time.Now()))
	return func() { w.ended.Add(int64(time.Since(*w.since.Swap(nil)))) }
}
