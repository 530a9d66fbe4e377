package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// line puts writes in a known order behind a lock that the test holds.
type line struct {
	*testing.T
	h       *Handle
	holder  *datamap.Writer
	running sync.WaitGroup
	length  int
}

type outcome struct {
	counts datamap.Summary
	err    error
	ended  chan struct{}
}

func (l *line) check(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func newLine(t *testing.T, e *Engine) *line {
	l := &line{T: t}
	var err error
	if l.h, err = e.Store(t.Context(), "s"); err != nil {
		t.Fatal(err)
	}
	_, err = l.h.Commit(t.Context(), Change{User: "start", Apply: func(ctx context.Context, w *datamap.Writer) error {
		return w.DropAll(ctx)
	}})
	l.check(err)
	l.holder, err = l.h.Write(t.Context())
	l.check(err)
	return l
}

// add returns once a write is waiting.
func (l *line) add(ctx context.Context, h *Handle, change Change) *outcome {
	o, queues := &outcome{ended: make(chan struct{})}, &h.engine.writes
	l.running.Go(func() {
		defer close(o.ended)
		o.counts, o.err = h.Commit(ctx, change)
	})
	for l.length++; ; time.Sleep(100 * time.Microsecond) {
		queues.mutex.Lock()
		behind, led := queues.waiting["s"]
		queues.mutex.Unlock()
		if led && len(behind)+1 == l.length {
			return o
		}
	}
}

// run releases the lock, and returns the number of commits that the writes took.
func (l *line) run() int64 {
	before := l.holder.Base().Version
	l.check(l.holder.Rollback())
	l.running.Wait()
	after, err := ReadTables(l.Context(), l.h, func(s *datamap.Snapshot) (int64, error) {
		return s.Schema().Version, nil
	})
	l.check(err)
	return after - before
}

// expect compares the store's subjects, and its log since the start, as "user+inserted-deleted".
func (l *line) expect(subjects, log string) {
	l.Helper()
	var found, logged []string
	_, err := ReadTables(l.Context(), l.h, func(s *datamap.Snapshot) (any, error) {
		records, err := s.Updates(l.Context(), 100)
		for i := 0; err == nil && records[i].User != "start"; i++ {
			r := records[i]
			logged = slices.Insert(logged, 0, fmt.Sprintf("%s+%d-%d", r.User, r.Inserted, r.Deleted))
		}
		return nil, errors.Join(err, s.Export(l.Context(), func(q rdf.Quad) error {
			found = append(found, strings.TrimPrefix(q.Subject.Value, "urn:"))
			return nil
		}))
	})
	l.check(err)
	if slices.Sort(found); strings.Join(found, " ") != subjects || strings.Join(logged, " ") != log {
		l.Errorf("the store has %v and the log %v, want %s and %s", found, logged, subjects, log)
	}
}

func (l *line) fails(o *outcome, want error) {
	l.Helper()
	if !errors.Is(o.err, want) {
		l.Errorf("got the error %v, want %v", o.err, want)
	}
}

func about(subjects string) (quads []rdf.Quad) {
	for _, s := range strings.Fields(subjects) {
		quads = append(quads, rdf.Quad{
			Subject: rdf.NewIRI("urn:" + s), Predicate: rdf.NewIRI("urn:p"), Object: rdf.NewString(s),
		})
	}
	return quads
}

func inserts(user, subjects string) Change {
	return Change{User: user, Edits: []datamap.Edit{{Quads: about(subjects)}}}
}

func deletes(user, subjects string) Change {
	return Change{User: user, Edits: []datamap.Edit{{Quads: about(subjects), Delete: true}}}
}

// applies inserts quads, writes them to the tables, and then runs a function.
func applies(user, subjects string, then func(context.Context) error) Change {
	return Change{User: user, Apply: func(ctx context.Context, w *datamap.Writer) error {
		if err := w.Insert(ctx, about(subjects)); err != nil {
			return err
		}
		if _, err := w.HasGraph(ctx, rdf.NewIRI("urn:g")); err != nil {
			return err
		}
		return then(ctx)
	}}
}

var errRefused = errors.New("refused")

var groupCases = map[string]func(l *line, ctx context.Context){
	"edits share one commit and count in order": func(l *line, ctx context.Context) {
		l.add(ctx, l.h, inserts("1", "a b"))
		second := l.add(ctx, l.h, inserts("2", "b c c"))
		l.add(ctx, l.h, deletes("3", "a c z"))
		other, err := l.h.engine.Store(ctx, "s")
		l.check(err)
		l.add(ctx, other, inserts("4", "a"))
		if commits := l.run(); commits != 1 || second.counts != (datamap.Summary{Read: 3, New: 1, Duplicate: 2}) {
			l.Errorf("%d commits, and the counts %+v", commits, second.counts)
		}
		l.expect("a b", "1+2-0 2+1-0 3+0-2 4+1-0")
	},
	"a function that fails takes no other write with it": func(l *line, ctx context.Context) {
		l.add(ctx, l.h, inserts("1", "a"))
		refused := l.add(ctx, l.h, applies("2", "b", func(context.Context) error { return errRefused }))
		panicked := l.add(ctx, l.h, applies("3", "c", func(context.Context) error { panic("on purpose") }))
		l.add(ctx, l.h, applies("4", "a b", func(context.Context) error { return nil }))
		l.add(ctx, l.h, deletes("5", "b c"))
		l.run()
		if l.fails(refused, errRefused); panicked.err == nil {
			l.Error("a panic gave no error")
		}
		l.expect("a", "1+1-0 4+1-0 5+0-1")
	},
	"a quad that cannot be stored fails only its own write": func(l *line, ctx context.Context) {
		l.add(ctx, l.h, inserts("1", "a"))
		faulty := l.add(ctx, l.h, inserts("2", "b \xff"))
		l.add(ctx, l.h, inserts("3", "b"))
		l.run()
		l.fails(faulty, fault.ErrInvalid)
		l.expect("a b", "1+1-0 3+1-0")
	},
	"writes that are cancelled in line do not happen": func(l *line, ctx context.Context) {
		doomed, cancel := context.WithCancel(ctx)
		leader := l.add(doomed, l.h, inserts("1", "a"))
		l.add(ctx, l.h, inserts("2", "b"))
		follower := l.add(doomed, l.h, inserts("3", "c"))
		l.add(ctx, l.h, inserts("4", "d"))
		cancel()
		<-leader.ended
		<-follower.ended
		l.run()
		l.fails(leader, context.Canceled)
		l.fails(follower, context.Canceled)
		l.expect("b d", "2+1-0 4+1-0")
	},
	"a member that is cancelled is taken out": func(l *line, ctx context.Context) {
		doomed, cancel := context.WithCancel(ctx)
		l.add(ctx, l.h, inserts("1", "a"))
		member := l.add(doomed, l.h, inserts("2", "b"))
		// The group has taken the second write by the time that it asks for the third one's permit.
		l.add(precondition.WithPermit(ctx, func(group context.Context) error {
			if doomed.Err() == nil {
				cancel()
				<-group.Done()
			}
			return group.Err()
		}), l.h, inserts("3", "b c"))
		l.run()
		l.fails(member, context.Canceled)
		l.expect("a b c", "1+1-0 3+2-0")
	},
	"each write has its own permit and guard": func(l *line, ctx context.Context) {
		reads, guarded := 0, 0
		permit := func(err error) context.Context {
			return precondition.WithPermit(ctx, func(ctx context.Context) error {
				_, _ = precondition.Shared(ctx, "key", func(context.Context) (int, error) { reads++; return 0, nil })
				return err
			})
		}
		l.add(permit(nil), l.h, inserts("1", "a"))
		withdrawn := l.add(permit(errRefused), l.h, inserts("2", "b"))
		l.add(permit(nil), l.h, inserts("3", "c"))
		refused := l.add(ctx, l.h.Guarded(func(_ context.Context, w *datamap.Writer) error {
			if guarded++; w.Base().Quads != 2 {
				l.Errorf("the guard saw %d committed quads", w.Base().Quads)
			}
			return errRefused
		}), inserts("4", "d"))
		l.add(ctx, l.h, inserts("5", "e"))
		if l.run(); reads != 1 || guarded != 1 {
			l.Errorf("the permits read %d times, and the guard ran %d times", reads, guarded)
		}
		l.fails(withdrawn, errRefused)
		l.fails(refused, errRefused)
		l.expect("a c e", "1+1-0 3+1-0 5+1-0")
	},
	"a slow function does not hold up the writes before it": func(l *line, ctx context.Context) {
		first := l.add(ctx, l.h, inserts("1", "a"))
		l.add(ctx, l.h, applies("2", "b", func(ctx context.Context) error {
			select {
			case <-first.ended:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		}))
		l.run()
		l.expect("a b", "1+1-0 2+1-0")
	},
	"a write that must be alone is not repeated": func(l *line, ctx context.Context) {
		runs := 0
		once := applies("2", "b", func(context.Context) error { runs++; return nil })
		once.Alone = true
		l.add(ctx, l.h, inserts("1", "a"))
		l.add(ctx, l.h, once)
		l.add(ctx, l.h, inserts("3", "\xff"))
		if l.run(); runs != 1 {
			l.Errorf("it ran %d times", runs)
		}
		l.expect("a b", "1+1-0 2+1-0")
	},
}

func TestGroupCommit(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		e, err := Open(t.Context(), backend.NewURL(t))
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = e.Close() }()
		if _, err := e.CreateStore(t.Context(), StoreSpec{Name: "s"}); err != nil {
			t.Fatal(err)
		}
		for name, test := range groupCases {
			t.Run(name, func(t *testing.T) {
				if test(newLine(t, e), t.Context()); len(e.writes.waiting) > 0 {
					t.Error("the store still has a leader")
				}
			})
		}
	})
}
