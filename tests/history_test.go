package tests

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// change runs an update on the store s.
func (f fixture) change(request string) {
	f.t.Helper()
	_, err := f.store("s").Update(f.t.Context(), fixturePrefix+request, relrdf.UpdateOptions{})
	f.check(err)
}

func (f fixture) history() []relrdf.LoadSummary {
	f.t.Helper()
	loads, err := f.store("s").History(f.t.Context(), 100)
	f.check(err)
	return loads
}

func TestHistoryRecordsEachLoad(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		const text, user = "<http://e/a> <http://e/b> 1, 2, 2 .", "o'ne\x00\\"
		path, start := tempFile(t, "it's.ttl", text), time.Now()
		first := f.load("s", relrdf.LoadOptions{User: user}, relrdf.FromFile(path))
		f.change("INSERT DATA { :x :y :z }")
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :b 1 ."), relrdf.FromFile(path))

		loads := f.history()
		if len(loads) != 2 || loads[0].ID != 2 || loads[0].User == "" || len(loads[0].Sources) != 2 ||
			loads[0].Duplicate != 4 {
			t.Fatalf("got the history %+v", loads)
		}
		got := loads[1]
		if got.Started.Before(start.Truncate(time.Microsecond)) || got.Duration <= 0 || got.Duration > first.Duration {
			t.Errorf("the load started at %v and took %v", got.Started, got.Duration)
		}
		want := relrdf.LoadSummary{
			ID: 1, User: user, Started: got.Started, Duration: got.Duration, Read: 3, New: 2, Duplicate: 1,
			Remainder: 2,
			Sources: []relrdf.LoadSource{{Name: path, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(text))),
				Bytes: int64(len(text))}},
			Skipped: []string{}, Tables: []relrdf.TableChange{},
		}
		if !reflect.DeepEqual(got, want) || first.ID != 1 {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
		if latest, err := f.store("s").History(t.Context(), 1); len(latest) != 1 || latest[0].ID != 2 {
			t.Errorf("the latest load is %+v, %v", latest, err)
		}
	})
}

// The catalog is closed to writes, as good as a crash after the backend's commit.
func TestLoadOnAnotherBackendNeedsNoWriteToTheCatalog(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := newFixture(t, testenv.SQLite(t))
		f.check(f.CreateBackend(t.Context(), "far", backend.NewURL(t)))
		_, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{Backend: "far"})
		f.check(err)
		lock, err := f.plainSQL().BeginWrite(t.Context(), "s")
		f.check(err)
		defer func() { _ = lock.Rollback() }()
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :b :c ."))
		if loads, prefixes := f.history(), f.describe("s").Prefixes; len(loads) != 1 ||
			!maps.Equal(prefixes, map[string]string{"": "http://e/"}) {
			t.Errorf("got the history %+v and the prefixes %v", loads, prefixes)
		}
		f.sound("s")
	})
}

func TestUnloadRemovesWhatOnlyThatLoadAsserted(t *testing.T) {
	const first = ":a :p 1, 2 . :g { :a :p 3 } _:b :p 4 ."
	cases := []struct {
		name string
		// A step is an update, or else a load. Load 1 is taken back after them.
		steps []string
		want  string
	}{
		{"alone", nil, ""},
		{"another load", []string{":a :p 2, 5 . _:b :p 4 ."}, ":a :p 2, 5 . _:b :p 4 ."},
		{"another graph", []string{":a :p 3 ."}, ":a :p 3 ."},
		{"an update", []string{"INSERT DATA { :a :p 1, 6 }", "INSERT { ?s :p ?o } WHERE { ?s :p ?o FILTER (?o = 1) }"},
			":a :p 1, 6 ."},
		{"deleted and loaded again", []string{"DELETE DATA { :a :p 1 }", ":a :p 1 ."}, ":a :p 1 ."},
		{"inserted and deleted", []string{"INSERT DATA { :a :p 1 }; DELETE WHERE { :a :p ?o }"}, ""},
		{"clear", []string{"CLEAR DEFAULT", ":a :p 1 ."}, ":a :p 1 ."},
		{"drop", []string{":g { :a :p 3 }", "DROP GRAPH :g"}, ""},
		{"drop all", []string{"DROP ALL; INSERT DATA { :a :p 2 }"}, ":a :p 2 ."},
		{"move", []string{"MOVE :g TO :h"}, ":h { :a :p 3 }"},
		{"move over the load", []string{":h { :a :p 7 }", "MOVE :h TO :g"}, ":g { :a :p 7 }"},
		{"copy", []string{"COPY :g TO DEFAULT"}, ":a :p 3 ."},
	}
	eachFixture(t, func(t *testing.T, f fixture) {
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				f.t = t
				f.load("s", relrdf.LoadOptions{TrackSources: true}, trigInput(first))
				for _, step := range c.steps {
					if strings.HasPrefix(step, ":") {
						f.load("s", relrdf.LoadOptions{}, trigInput(step))
					} else {
						f.change(step)
					}
					f.sound("s")
				}
				before, want := f.describe("s").Quads, trigQuads(t, c.want)
				summary, err := f.store("s").Unload(t.Context(), 1)
				if f.check(err); summary.Deleted != before-int64(len(want)) {
					t.Errorf("it deleted %d of %d quads", summary.Deleted, before)
				}
				f.holds("s", want)
				f.sound("s")
				f.check(f.DropStore(t.Context(), "s"))
			})
		}
	})
}

func TestUnloadRefusals(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("plain", relrdf.LoadOptions{}, trigInput(":a :p 1 ."))
		_, err := f.store("plain").Unload(t.Context(), 1)
		f.refused(err, "does not track sources")
		_, err = f.Load(t.Context(), "plain", relrdf.LoadOptions{TrackSources: true})
		f.refused(err, "does not track sources")

		store, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{TrackSources: true})
		f.check(err)
		f.change("INSERT DATA { :a :p 1 }")
		f.load("s", relrdf.LoadOptions{}, trigInput(numberedTriples(1200)))
		for _, id := range []int64{-1, 0, 2} {
			if _, err := store.Unload(t.Context(), id); !errors.Is(err, relrdf.ErrNotFound) {
				t.Errorf("load %d gave %v", id, err)
			}
		}
		_, err = store.Unload(t.Context(), 1)
		f.check(err)
		_, err = store.Unload(t.Context(), 1)
		f.refused(err, "was unloaded already")
		f.holds("s", trigQuads(t, ":a :p 1 ."))
		if loads := f.history(); len(loads) != 1 || loads[0].Unloaded.IsZero() || loads[0].New != 1200 {
			t.Errorf("got the history %+v", loads)
		}
	})
}

func TestDryRunTellsWhatALoadWouldDo(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		dry := relrdf.LoadOptions{DryRun: true}
		few, many := numberedTriples(10), numberedTriples(1200)+":a :rare 1 ."
		f.load("s", dry, trigInput(many))
		if f.home() != "" {
			f.holds("s", nil) // on a backend, a store is created before its first load
		} else if left := f.sqlNames("rdf_") + f.sqlNames("relrdf_"); left != 0 {
			t.Fatalf("a dry run left %d tables and indexes", left)
		}

		f.load("s", relrdf.LoadOptions{}, trigInput(few))
		before, names := f.describe("s"), f.sqlNames("rdf_")
		told := f.load("s", dry, trigInput(many))
		if !reflect.DeepEqual(f.describe("s"), before) || f.sqlNames("rdf_") != names || len(f.history()) != 1 {
			t.Errorf("a dry run changed the store")
		}
		done := f.load("s", relrdf.LoadOptions{}, trigInput(many))
		want := []relrdf.TableChange{
			{Name: f.describe("s").Tables[0].Name, Quads: 1200, Created: true},
			{Name: "rdf_s__remainder", Quads: -9, Remainder: true},
		}
		if !slices.Equal(told.Tables, want) || !slices.Equal(done.Tables, want) || told.New != done.New ||
			told.ID != 0 || done.ID != 2 {
			t.Errorf("the dry run told %+v, and the load did %+v", told, done)
		}
	})
}
