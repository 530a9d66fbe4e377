package api

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/internal/redact"
)

// shownText is the most characters of a query that are listed or logged.
const shownText = 4000

// task is work in a store's database.
type task struct {
	// kind is a word for messages, such as "query" or "export".
	kind, text string
	// timeout is 0 for none.
	timeout time.Duration
	writes  bool
	// grouped is set for a small write that the engine may commit together with others.
	grouped bool
	// follows is set for a stream that follows a change log.
	follows bool
}

// timedTask returns a task that is stopped at the server's limit for queries.
func (c *call) timedTask(kind, text string) task {
	return task{kind: kind, text: text, timeout: c.server.config.Limits.QueryTime}
}

// runningQuery describes a task under way.
type runningQuery struct {
	ID      string    `json:"id"`
	Store   string    `json:"store"`
	User    string    `json:"user" jsonschema:"Empty for an anonymous caller"`
	Kind    string    `json:"kind"`
	Text    string    `json:"text" jsonschema:"The start of the SPARQL"`
	Started time.Time `json:"started"`
	Waiting bool      `json:"waiting" jsonschema:"Whether it still waits for its turn"`
}

type runningTask struct {
	runningQuery
	writes   bool
	admitted atomic.Bool
	stop     context.CancelCauseFunc
	client   *clientWait
}

// runningQueries lists the tasks of one server, and bounds how many run at once.
type runningQueries struct {
	// Writes have places of their own, since they may wait long for a database's lock.
	reads, writes *places
	followers     *places
	mutex         sync.Mutex
	tasks         map[string]*runningTask
	writers       map[string]*writeTurns
}

func newRunningQueries(count int) *runningQueries {
	return &runningQueries{
		reads: newPlaces("queries", count), writes: newPlaces("writes", count),
		followers: newPlaces("followers", followersPerPlace*count),
		tasks:     map[string]*runningTask{}, writers: map[string]*writeTurns{},
	}
}

// add lists a task, and returns its store's entry in writers.
func (q *runningQueries) add(t *runningTask) *writeTurns {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.tasks[t.ID] = t
	if q.writers[t.Store] == nil {
		q.writers[t.Store] = newWriteTurns(q.writes)
	}
	return q.writers[t.Store]
}

func (q *runningQueries) remove(t *runningTask) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	delete(q.tasks, t.ID)
}

// list returns the tasks that keep accepts, the oldest first.
func (q *runningQueries) list(keep func(*runningTask) bool) []*runningTask {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	var tasks []*runningTask
	for _, t := range q.tasks {
		if keep(t) {
			tasks = append(tasks, t)
		}
	}
	slices.SortFunc(tasks, func(a, b *runningTask) int {
		return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.ID, b.ID))
	})
	return tasks
}

// waits reports whether a task has yet to get its turn. A write that was admitted with an older one is behind that.
func (q *runningQueries) waits(t *runningTask) bool {
	ahead := func(other *runningTask) bool {
		return other.writes && other.Store == t.Store && other.admitted.Load() && other.Started.Before(t.Started)
	}
	return !t.admitted.Load() || t.writes && len(q.list(ahead)) > 0
}

func shown(text string) string { return redact.Passwords(fmt.Sprintf("%.*s", shownText, text)) }

// stopCause replaces the error of work that was stopped by the reason why it was.
func stopCause(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// run does a task in its turn. It ends when the client leaves, at its timeout,
// or when someone kills it.
func (c *call) run(t task, work func(context.Context) error) error {
	if c.transaction != nil {
		return runInTransaction(c, t, work)
	}
	return c.runTask(t, work)
}

func (c *call) runTask(t task, work func(context.Context) error) error {
	ctx, stop := context.WithCancelCause(c.ctx)
	defer stop(nil)
	if t.timeout > 0 {
		timer := time.AfterFunc(t.timeout, func() {
			stop(problemf(http.StatusServiceUnavailable, "timeout: the %s was stopped at the limit of %v",
				t.kind, t.timeout))
		})
		defer timer.Stop()
	}
	running := c.server.running
	entry := &runningTask{writes: t.writes, stop: stop, client: &c.w.wait, runningQuery: runningQuery{
		ID: rand.Text(), Store: c.storeName(), User: c.who.Name, Kind: t.kind, Text: t.text, Started: time.Now(),
	}}
	turns, patience := running.add(entry), c.server.config.Limits.QueueTime
	defer running.remove(entry)
	if t.writes {
		if err := turns.take(ctx, entry, t.grouped, patience); err != nil {
			return err
		}
		defer turns.leave(t.grouped)
	} else {
		places := running.reads
		if t.follows {
			places = running.followers
		}
		if err := places.take(ctx, entry, patience); err != nil {
			return err
		}
		defer places.leave(entry)
	}
	entry.admitted.Store(true)
	began := time.Now()
	err := stopCause(ctx, work(ctx))
	c.recordTask(t, time.Since(began), err)
	return err
}

// compute is call.run for work that has a result.
func compute[T any](c *call, t task, work func(context.Context) (T, error)) (result T, err error) {
	err = c.run(t, func(ctx context.Context) (err error) {
		result, err = work(ctx)
		return err
	})
	return result, err
}

func (c *call) mayStop(t *runningTask) bool {
	role, _ := c.rightsOn(t.Store)
	return t.User == c.who.Name || role >= requirements[storeAdmin].role
}

func listQueries(c *call) ([]runningQuery, error) {
	queries := []runningQuery{}
	for _, t := range c.server.running.list(c.mayStop) {
		query := t.runningQuery
		query.Text, query.Waiting = shown(query.Text), c.server.running.waits(t)
		queries = append(queries, query)
	}
	return queries, nil
}

func killQuery(c *call) error {
	id := c.r.PathValue("id")
	tasks := c.server.running.list(func(t *runningTask) bool { return t.ID == id && c.mayStop(t) })
	if len(tasks) == 0 {
		return problemf(http.StatusNotFound, "no such query is running on this server")
	}
	tasks[0].stop(problemf(http.StatusServiceUnavailable, "the %s was killed by %s", tasks[0].Kind, c.who.Name))
	return nil
}
