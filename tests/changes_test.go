package tests

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// logging creates a store that keeps its changes.
func (f fixture) logging(name string, options relrdf.StoreOptions) *relrdf.Store {
	f.t.Helper()
	store, err := f.CreateStore(f.t.Context(), name, options)
	f.check(err)
	f.check(store.KeepChanges(f.t.Context(), time.Hour))
	return store
}

func (f fixture) write(store *relrdf.Store, update string) {
	f.t.Helper()
	_, err := store.Update(f.t.Context(), fixturePrefix+update, relrdf.UpdateOptions{})
	f.check(err)
}

func (f fixture) changes(store *relrdf.Store, since string) string {
	f.t.Helper()
	var text strings.Builder
	_, err := store.Changes(f.t.Context(), &text, relrdf.ChangesOptions{Since: since})
	f.check(err)
	return text.String()
}

func (f fixture) changeLog(store *relrdf.Store) relrdf.ChangeLog {
	f.t.Helper()
	log, err := store.ChangeLog(f.t.Context())
	f.check(err)
	return log
}

func (f fixture) patch(store, text string) (relrdf.PatchSummary, error) {
	return f.Patch(f.t.Context(), store, strings.NewReader(text), relrdf.PatchOptions{})
}

func (f fixture) patched(store, text string) relrdf.PatchSummary {
	f.t.Helper()
	summary, err := f.patch(store, text)
	f.check(err)
	return summary
}

// contentsOf lists a store's quads, with the labels of their blank nodes, and its graphs, empty ones too.
func (f fixture) contentsOf(store *relrdf.Store) []string {
	f.t.Helper()
	var text strings.Builder
	f.check(store.Export(f.t.Context(), &text, relrdf.ExportOptions{}))
	statistics, err := store.Statistics(f.t.Context(), 1000)
	f.check(err)
	lines := slices.Collect(strings.Lines(text.String()))
	for _, graph := range statistics.Graphs {
		lines = append(lines, "graph "+graph.Name+"\n")
	}
	slices.Sort(lines)
	return lines
}

func (f fixture) sameContents(follower, leader *relrdf.Store) {
	f.t.Helper()
	if got, want := f.contentsOf(follower), f.contentsOf(leader); !slices.Equal(got, want) {
		f.t.Fatalf("the follower has\n%.3000s\nand the leader\n%.3000s", strings.Join(got, ""), strings.Join(want, ""))
	}
}

var positionHeaders = regexp.MustCompile(`(?m)^H (id|prev|position|time) .*\n`)

// rowsOf shortens a patch to one line, without the headers that differ from run to run.
func rowsOf(patch string) string {
	return strings.NewReplacer("http://e/", "", " .\n", "; ").Replace(positionHeaders.ReplaceAllString(patch, ""))
}

func TestChangeLogHasOnlyRealChangesUntilTheyExpire(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx, store := t.Context(), f.logging("s", relrdf.StoreOptions{})
		f.write(store, "INSERT DATA { :a :p :b }")
		first := f.changeLog(store).ID
		f.write(store, "INSERT DATA { :a :p :b }; DELETE DATA { :a :p :c }")
		f.write(store, "DELETE { ?s ?p ?o } INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }")
		f.write(store, "MOVE DEFAULT TO :g; CREATE GRAPH :e")
		f.write(store, "DROP GRAPH :g")
		later := "H graph-created <e>; TX; D <a> <p> <b>; A <a> <p> <b> <g>; TC; H graph-dropped <g>; TX; D <a> <p> <b> <g>; TC; "
		for since, want := range map[string]string{"": "TX; A <a> <p> <b>; TC; " + later, "1": later, first: later, "3": ""} {
			if got := rowsOf(f.changes(store, since)); got != want {
				t.Errorf("since %q: %s\nwant %s", since, got, want)
			}
		}

		refused := func(since, want string) {
			t.Helper()
			_, err := store.Changes(ctx, io.Discard, relrdf.ChangesOptions{Since: since})
			if f.refused(err, want); !errors.Is(err, relrdf.ErrPosition) {
				t.Errorf("%v is no ErrPosition", err)
			}
		}
		refused("4", "lies in the future")
		f.check(store.KeepChanges(ctx, time.Nanosecond))
		refused("2", "has expired")
		last := f.changeLog(store).ID
		f.write(store, "INSERT DATA { :a :p :c }")
		if got := rowsOf(f.changes(store, last)); got != "TX; A <a> <p> <c>; TC; " {
			t.Errorf("after the oldest position: %s", got)
		}
		f.write(store, "INSERT DATA { :a :p :d }")
		refused(last, "has expired")

		tables := f.sqlNames("rdf_s__changes")
		f.check(store.KeepChanges(ctx, 0))
		_, err := store.Changes(ctx, io.Discard, relrdf.ChangesOptions{})
		f.refused(err, "keeps no change log")
		_, err = store.Compact(ctx)
		if f.check(err); tables == 0 || f.sqlNames("rdf_s__changes") > 0 {
			t.Error("the table of the log is not dropped")
		}
		f.check(store.KeepChanges(ctx, time.Hour))
		refused(first, "another store")
	})
}

func TestOnlyAStoreWithAChangeLogIsClosedToOlderPrograms(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	store := f.logging("s", relrdf.StoreOptions{})
	for _, want := range []int{2, 1} {
		var format int
		f.check(f.plainSQL().SQL().QueryRow("SELECT body ->> 'format' FROM rdf_s__layout WHERE part = 'stamp'").Scan(&format))
		if format != want {
			t.Errorf("the format is %d, want %d", format, want)
		}
		f.check(store.KeepChanges(t.Context(), 0))
	}
}

// pausedReader does something else before it takes each part of a text.
type pausedReader struct {
	meanwhile func()
	text      []byte
}

func (r *pausedReader) Write(p []byte) (int, error) {
	r.meanwhile()
	r.text = append(r.text, p...)
	return len(p), nil
}

// The commits are large enough to be read in several snapshots.
func TestASlowFollowerHoldsNoSnapshot(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader, plain := f.logging("leader", relrdf.StoreOptions{}), f.plainSQL().SQL()
	for i := range 3 {
		f.patched("leader", fmt.Sprintf("A <urn:a> <urn:p> \"%d%s\" .", i, strings.Repeat("\\u0007", 750_000)))
	}
	reader := &pausedReader{meanwhile: func() {
		var busy, pages, moved int
		f.write(leader, "INSERT DATA { :a :p [] }")
		if f.check(plain.QueryRow("PRAGMA wal_checkpoint").Scan(&busy, &pages, &moved)); moved < pages {
			t.Fatal("a snapshot keeps SQLite from emptying its log")
		}
	}}
	_, err := leader.Changes(t.Context(), reader, relrdf.ChangesOptions{})
	f.check(err)
	if got := f.changes(leader, ""); len(reader.text) < 12<<20 || !strings.HasPrefix(got, string(reader.text)) {
		t.Errorf("the slow reader gets other text, of %d bytes", len(reader.text))
	}
}

func TestChangesUnderAGrant(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader := f.logging("leader", relrdf.StoreOptions{})
	granted := leader.Restricted([]string{"http://e/g", "http://e/empty"})
	f.load("leader", relrdf.LoadOptions{}, trigInput("PREFIX secret: <urn:s:> :secret :p 1 . :g { :a :p :b }"))
	f.write(leader, "CREATE GRAPH :secret; INSERT DATA { GRAPH :secrets { :a :p 1 } }")
	f.write(leader, "CREATE GRAPH :empty")
	f.write(leader, "DROP GRAPH :secrets")
	if got := rowsOf(f.changes(granted, "")); got != "TX; A <a> <p> <b> <g>; TC; H graph-created <empty>; TX; TC; TX; TC; " {
		t.Errorf("the reader gets %s", got)
	}
	for name, since := range map[string]string{"by_log": "", "by_state": relrdf.NoPosition} {
		patch := f.changes(granted, since)
		if f.patched(name, patch); strings.Contains(patch, "secret") {
			t.Errorf("the reader gets %s", patch)
		}
		f.sameContents(f.store(name), granted)
	}
	// The position has moved on with the other graphs, so it does not expire.
	position := f.changeLog(f.store("by_log")).Follows
	f.check(leader.KeepChanges(t.Context(), time.Nanosecond))
	f.write(leader, "INSERT DATA { GRAPH :g { :a :p :c } }")
	f.patched("by_log", f.changes(granted, position))
	f.sameContents(f.store("by_log"), granted)

	_, err := leader.Changes(t.Context(), io.Discard, relrdf.ChangesOptions{Since: position})
	f.refused(err, "a reader of other graphs")
	if _, err := granted.Patch(t.Context(), strings.NewReader(""), relrdf.PatchOptions{}); !errors.Is(err, relrdf.ErrForbidden) {
		t.Errorf("a restricted handle patches: %v", err)
	}
}

// BenchmarkChanges times a small write with and without a log, and then the reading and the applying of that log.
func BenchmarkChanges(b *testing.B) {
	const commits = 1000
	ctx := b.Context()
	db, err := relrdf.Open(ctx, testenv.SQLite(b))
	check := func(_ any, err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	check(db, err)
	defer db.Close()
	leader, err := db.CreateStore(ctx, "leader", relrdf.StoreOptions{})
	check(leader, err)
	written := 0
	write := func() {
		written++
		check(leader.Update(ctx, fmt.Sprintf("INSERT DATA { <urn:s%d> <urn:p> 1 }", written), relrdf.UpdateOptions{}))
	}
	timed := func(name string, work func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
		})
	}
	timed("write without a log", write)
	check(nil, leader.KeepChanges(ctx, time.Hour))
	for range commits {
		write()
	}
	var patch strings.Builder
	timed("read 1000 commits", func() {
		patch.Reset()
		check(leader.Changes(ctx, &patch, relrdf.ChangesOptions{}))
	})
	timed("apply 1000 commits", func() {
		check(db.Patch(ctx, "follower", strings.NewReader(patch.String()), relrdf.PatchOptions{}))
		check(nil, db.DropStore(ctx, "follower"))
	})
	timed("write with a log", write)
}
