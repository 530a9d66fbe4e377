package tests

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// eager returns a preset that gives tables to the smallest data.
func (f fixture) eager(preset string) *relrdf.Schema {
	f.t.Helper()
	text := strings.NewReplacer("min_rows: 1000", "min_rows: 2", "name: "+preset,
		"name: eager-"+preset).Replace(f.schema(relrdf.Preset(preset)).String())
	return f.schema(relrdf.ParseSchema(preset, []byte(text)))
}

// backend adds an empty database as a backend.
func (f fixture) backend(name, url string) fixture {
	f.t.Helper()
	f.check(f.CreateBackend(f.t.Context(), name, url))
	return fixture{t: f.t, url: url}
}

// moves lays the store out, through a handle of its own, and checks the result.
func (f fixture) moves(options relrdf.RelayoutOptions) relrdf.RelayoutSummary {
	f.t.Helper()
	summary, err := f.store("s").Relayout(f.t.Context(), options)
	f.check(err)
	if faults, err := f.Check(f.t.Context(), "s"); err != nil || len(faults) > 0 {
		f.t.Fatalf("after the move: %v, %v", faults, err)
	}
	return summary
}

// belongings returns all that a relayout must not change.
func (c client) belongings() []any {
	c.t.Helper()
	ctx := c.t.Context()
	var quads strings.Builder
	c.check(c.Export(ctx, &quads, relrdf.ExportOptions{}))
	loads, err := c.History(ctx, 10)
	c.check(err)
	updates, err := c.Updates(ctx, 10)
	c.check(err)
	definitions, err := c.Definitions(ctx)
	c.check(err)
	d, err := c.Describe(ctx)
	c.check(err)
	return []any{
		slices.Sorted(strings.Lines(quads.String())), c.rows("SELECT ?g { GRAPH ?g {} }"),
		c.rows("SELECT ?s { ?s a :Thing }"),
		loads, updates, definitions, d.Prefixes, d.TrackSources, d.UnionDefaultGraph, d.Quads, d.SQLView,
	}
}

func (f fixture) richStore() client {
	f.t.Helper()
	ctx := f.t.Context()
	store, err := f.CreateStore(ctx, "s",
		relrdf.StoreOptions{TrackSources: true, UnionDefaultGraph: true, Entailment: "rdfs"})
	f.check(err)
	c := client{fixture: f, Store: store}
	f.load("s", relrdf.LoadOptions{Reference: "first"}, trigInput(`:a a :C ; :n 01 ; :d 12.50 ; :t "a\u0000 "@en .
		:b :n 2 ; :d 0.1 ; :t "2024-01-31T10:00:00+02:00"^^<http://www.w3.org/2001/XMLSchema#dateTime> .
		_:x :n 3, 1e400 . :g { _:x :n 3 } _:g { :a :n 4 }`))
	f.load("s", relrdf.LoadOptions{}, trigInput(`:b :n 2 . :only :n 5 . :updated :n 6 .`))
	c.changes("CREATE GRAPH :empty ; INSERT DATA { :updated :n 6, 7 }", 1, 0)
	_, err = store.AttachOntology(ctx, "o", trigInput(":C <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Thing ."))
	f.check(err)
	f.check(store.SetVirtualGraph(ctx, "http://e/virtual",
		relrdf.QueryText{Text: fixturePrefix + "CONSTRUCT { ?s :m ?o } { ?s :d ?o }"}))
	return c
}

// keeps checks a move through a handle that took no part in it.
func (c client) keeps(options relrdf.RelayoutOptions, schema, backend string) {
	c.t.Helper()
	want := c.belongings()
	summary := c.moves(options)
	if got := c.belongings(); !reflect.DeepEqual(got, want) {
		c.t.Errorf("on %s at %q the store has\n%v, and had\n%v", schema, backend, got, want)
	}
	listed, err := c.Stores(c.t.Context())
	c.check(err)
	for _, got := range [][2]string{{summary.After.Schema, summary.After.Backend}, {c.Info().Schema, c.Info().Backend},
		{listed[0].Schema, listed[0].Backend}} {
		if got != [2]string{schema, backend} {
			c.t.Errorf("the store is said to be on %q, want %s at %q", got, schema, backend)
		}
	}
	if summary.Quads != c.describe("s").Quads || len(summary.Warnings) > 0 || len(summary.Before.Sizes.Tables) == 0 {
		c.t.Errorf("got %+v", summary)
	}
}

// goesOn checks that what the store had recorded is still of use.
func (c client) goesOn() {
	c.t.Helper()
	if done, err := c.Unload(c.t.Context(), 2); err != nil || done.Deleted != 1 {
		c.t.Errorf("the unload gave %+v, %v", done, err)
	}
	if load := c.load("s", relrdf.LoadOptions{}, trigInput("_:x :n 3 .")); load.ID != 3 || load.New != 1 {
		c.t.Errorf("the next load gave %+v", load)
	}
	var rows int64
	c.check(c.plainSQL().SQL().QueryRowContext(c.t.Context(), "SELECT count(*) FROM rdf_s__triples").Scan(&rows))
	if want := c.describe("s").Quads; rows != want {
		c.t.Errorf("the SQL view has %d rows, want %d", rows, want)
	}
}

func TestRelayoutInPlace(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		c := f.richStore()
		for _, layout := range []*relrdf.Schema{f.eager("vertical"), f.eager("clustered"),
			f.schema(relrdf.Preset("triple"))} {
			c.keeps(relrdf.RelayoutOptions{Schema: layout}, layout.Name(), f.home())
		}
		c.keeps(relrdf.RelayoutOptions{}, "triple", f.home())
		c.goesOn()
		if left := f.sqlNames("rdf_s_cluster") + f.sqlNames("rdf_s_n"); left > 0 {
			t.Errorf("%d old tables and indexes are left", left)
		}
		f.check(f.DropSchema(t.Context(), "eager-vertical"))
	})
}

func TestRelayoutBetweenBackends(t *testing.T) {
	for i, home := range testenv.CatalogBackends() {
		for _, other := range testenv.StoreBackends()[i:] {
			t.Run(home.Name+"/"+other.Name, func(t *testing.T) {
				f := newFixture(t, home.NewURL(t))
				away := f.backend("away", other.NewURL(t))
				c := f.richStore()
				c.keeps(relrdf.RelayoutOptions{Backend: new("away"), Schema: f.eager("clustered")}, "eager-clustered",
					"away")
				f.failsWith(f.DropSchema(t.Context(), "eager-clustered"), relrdf.ErrInUse)
				left := f.sqlNames("rdf_")
				c.keeps(relrdf.RelayoutOptions{Backend: new("")}, "eager-clustered", "")
				if left += away.sqlNames("rdf_"); left > 0 {
					t.Errorf("%d old tables and indexes are left", left)
				}
				c.goesOn()
			})
		}
	}
}

// Each write adds one triple, so a reader must count at least the writes that have
// ended, and at most those that have begun.
func TestRelayoutBesideReadersAndWriters(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := newFixture(t, backend.NewURL(t))
		f.backend("one", backend.NewURL(t))
		f.backend("two", testenv.SQLite(t))
		f.clientOf(":a :q 0 . :hidden { :a :p 0 }")
		var begun, ended atomic.Int64
		var stop atomic.Bool
		var group sync.WaitGroup
		defer group.Wait()
		defer stop.Store(true)
		// A connection of its own shares nothing with the mover's.
		writer := client{fixture: f, Store: newFixture(t, f.url).store("s")}
		reader := client{fixture: f, Store: newFixture(t, f.url).store("s").Restricted([]string{relrdf.DefaultGraph})}
		read := func() {
			least := ended.Load()
			rows, err := reader.tryRows("SELECT ?o { { :a :p ?o } UNION { GRAPH ?g { :a :p ?o } } }")
			if count := int64(len(rows)); err != nil || count < least || count > begun.Load() {
				t.Errorf("read %d rows after %d writes: %v", count, least, err)
				stop.Store(true)
			}
		}
		// The writer gets a turn in each move, and so does not starve the mover.
		turns := make(chan struct{}, 100)
		defer close(turns)
		group.Go(func() {
			for range turns {
				if _, err := writer.tryUpdate(fmt.Sprintf("INSERT DATA { :a :p %d }", begun.Add(1))); err != nil {
					t.Error(err)
				}
				ended.Add(1)
			}
		})
		group.Go(func() {
			for !stop.Load() {
				read()
			}
		})
		const stages = 3
		places := []string{"", "one", "one", "two", ""}
		for i, place := range places {
			f.moves(relrdf.RelayoutOptions{Backend: &place, Schema: f.eager([]string{"vertical", "clustered"}[i%2]),
				Progress: func(string, int64, int64) {
					turns <- struct{}{}
					read()
				}})
		}
		turns <- struct{}{}
		for ended.Load() <= int64(stages*len(places)) && !t.Failed() {
			read()
		}
		if got := f.describe("s").Quads; got != ended.Load()+2 {
			t.Errorf("the store has %d quads after %d writes", got, ended.Load())
		}
	})
}

func TestRelayoutLeavesTablesToAReader(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel() // it waits for the reader
		f := newFixture(t, backend.NewURL(t))
		f.backend("away", testenv.SQLite(t))
		c := f.clientOf(":a :p 1, 2 .")
		stale := client{fixture: f, Store: f.store("s")}
		result := c.result("SELECT ?o { :a :p ?o }")
		defer result.Close()
		summary := f.moves(relrdf.RelayoutOptions{Backend: new("away")})
		if kept := f.sqlNames("rdf_") > 0; kept != (len(summary.Warnings) == 1) {
			t.Errorf("tables are left: %v, with the warnings %q", kept, summary.Warnings)
		}
		c.changes("INSERT DATA { :a :p 3 }", 1, 0)
		stale.answers("SELECT ?o { :a :p ?o }", "1", "2", "3")
		var text strings.Builder
		if f.check(result.Write(&text, "csv")); strings.Count(text.String(), "\n") != 3 {
			t.Errorf("the earlier query gave %q", &text)
		}
		result.Close()
		_, err := c.Compact(t.Context())
		if f.check(err); f.sqlNames("rdf_") > 0 {
			t.Error("compaction has left the old copy")
		}
	})
}

func TestCancelledRelayoutLeavesNothing(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := newFixture(t, backend.NewURL(t))
		away := f.backend("away", backend.NewURL(t))
		c := f.clientOf(":a :p 1, 2 .")
		want, names := c.belongings(), f.sqlNames("rdf_")
		for _, place := range []string{"", "away"} {
			ctx, cancel := context.WithCancel(t.Context())
			_, err := c.Relayout(ctx, relrdf.RelayoutOptions{Backend: &place, Schema: f.eager("vertical"),
				Progress: func(stage string, _, _ int64) {
					if stage == "verifying" {
						cancel()
					}
				}})
			cancel()
			f.failsWith(err, context.Canceled)
			if !reflect.DeepEqual(c.belongings(), want) || c.Info().Schema != "vertical" ||
				f.sqlNames("rdf_") != names || away.sqlNames("rdf_") > 0 {
				t.Errorf("the move to %q has left traces", place)
			}
		}
	})
}

// SQLite locks a whole file, so each of these moves needs what the other holds.
func TestRelayoutsInOppositeDirections(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testenv.SQLite(t))
	f.backend("away", testenv.SQLite(t))
	places := map[string][2]string{"out": {"", "away"}, "in": {"away", ""}}
	for name, place := range places {
		_, err := f.CreateStore(t.Context(), name, relrdf.StoreOptions{Backend: place[0]})
		f.check(err)
		f.load(name, relrdf.LoadOptions{}, trigInput(":a :p 1 ."))
	}
	var group sync.WaitGroup
	for name, place := range places {
		store := f.store(name)
		group.Go(func() {
			if summary, err := store.Relayout(t.Context(), relrdf.RelayoutOptions{Backend: &place[1]}); err != nil ||
				summary.After.Backend != place[1] {
				t.Errorf("%s: %+v, %v", name, summary, err)
			}
		})
	}
	group.Wait()
	for name := range places {
		f.holds(name, trigQuads(t, ":a :p 1 ."))
	}
}

// A server hands its lock to each in turn, so each finds the other's mark.
func TestRivalRelayoutsBothEnd(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testenv.Postgres(t))
	c := f.clientOf(":a :p 1 .")
	moves := map[string]*relrdf.Store{"one": f.store("s"), "two": f.store("s")}
	for place := range moves {
		f.backend(place, testenv.SQLite(t))
	}
	var group sync.WaitGroup
	for place, store := range moves {
		group.Go(func() {
			if _, err := store.Relayout(t.Context(), relrdf.RelayoutOptions{Backend: &place}); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if c.contains(":a :p 1 ."); f.sqlNames("rdf_") > 0 {
		t.Error("the first copy is left")
	}
}

func TestRelayoutRefusals(t *testing.T) {
	f, view, _ := newPets(t, relrdf.ViewOptions{})
	c := f.clientOf(":a :p 1 ; :secret 2 .")
	f.backend("alias", f.url)
	foreign := newFixture(t, f.backend("taken", testenv.SQLite(t)).url)
	foreign.clientOf(":b :p 1 .")
	excluding := f.schema(relrdf.ParseSchema("x",
		[]byte(f.eager("triple").String()+"\nexclude: ['?s <http://e/secret> ?o']\n")))
	for _, test := range []struct {
		store   *relrdf.Store
		options relrdf.RelayoutOptions
		want    error
		text    string
	}{
		{view, relrdf.RelayoutOptions{}, relrdf.ErrReadOnly, "is a view"},
		{c.Restricted(nil), relrdf.RelayoutOptions{}, relrdf.ErrForbidden, "graphs"},
		{c.Store, relrdf.RelayoutOptions{Schema: excluding}, relrdf.ErrInvalid, "http://e/secret"},
		{c.Store, relrdf.RelayoutOptions{Backend: new("absent")}, relrdf.ErrNotFound, `backend "absent"`},
		{c.Store, relrdf.RelayoutOptions{Backend: new("alias")}, relrdf.ErrInvalid, "in that database already"},
		{c.Store, relrdf.RelayoutOptions{Backend: new("taken")}, relrdf.ErrExists, "another catalog"},
	} {
		if _, err := test.store.Relayout(t.Context(), test.options); !errors.Is(err, test.want) ||
			!strings.Contains(err.Error(), test.text) {
			t.Errorf("got %v, want %v with %q", err, test.want, test.text)
		}
	}
	c.contains(":a :p 1 ; :secret 2 .")
	foreign.holds("s", trigQuads(t, ":b :p 1 ."))
}

func TestRelayoutFromAnotherNameOfTheCatalogsFile(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.backend("alias", f.url)
	f.backend("away", testenv.SQLite(t))
	store, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{Backend: "alias"})
	f.check(err)
	c := client{fixture: f, Store: store}
	c.changes("INSERT DATA { :a :p 1 }", 1, 0)
	c.keeps(relrdf.RelayoutOptions{Schema: f.eager("vertical")}, "eager-vertical", "alias")
	c.keeps(relrdf.RelayoutOptions{Backend: new("away")}, "eager-vertical", "away")
}

// A process that has used the backend still has the deleted file open.
func TestRelayoutToABackendWhoseFileWasReplaced(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be deleted")
	}
	f := newFixture(t, testenv.SQLite(t))
	away := f.backend("away", testenv.SQLite(t))
	c := f.clientOf(":a :p 1 .")
	other := newFixture(t, f.url)
	deleteFile := func() {
		for _, suffix := range []string{"", "-wal", "-shm"} {
			f.check(os.RemoveAll(away.url + suffix))
		}
	}
	f.moves(relrdf.RelayoutOptions{Backend: new("away")})
	watcher := client{fixture: other, Store: other.store("s")}
	f.moves(relrdf.RelayoutOptions{Backend: new("")})

	deleteFile()
	_, err := c.Relayout(t.Context(), relrdf.RelayoutOptions{Backend: new("away")})
	f.failsWith(err, relrdf.ErrNotFound)

	f.check(f.DropBackend(t.Context(), "away"))
	f.backend("away", away.url)
	f.moves(relrdf.RelayoutOptions{Backend: new("away")})
	watcher.answers("SELECT ?o { :a :p ?o }", "1")
	newFixture(t, f.url).holds("s", trigQuads(t, ":a :p 1 ."))
}

func TestDropWaitsForARelayout(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	away := f.backend("away", testenv.SQLite(t))
	c := f.clientOf(":a :p 1 .")
	dropped := make(chan error, 1)
	_, err := c.Relayout(t.Context(),
		relrdf.RelayoutOptions{Backend: new("away"), Progress: func(stage string, _, _ int64) {
			if stage == "reading" {
				go func() { dropped <- f.DropStore(t.Context(), "s") }()
			}
		}})
	f.check(errors.Join(err, <-dropped))
	if left := f.sqlNames("rdf_") + away.sqlNames("rdf_"); left > 0 {
		t.Errorf("%d tables and indexes are left", left)
	}
}
