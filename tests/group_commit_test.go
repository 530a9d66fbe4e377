package tests

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/testkit/wire"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

var groupSeeds = flag.Int("group-seeds", 2, "the number of stores that get concurrent updates, on each backend")

// racingUpdate is an update of a client among others, and what came of it.
type racingUpdate struct {
	operations []string
	// timeout is 0 for none.
	timeout time.Duration
	summary relrdf.UpdateSummary
	err     error
}

// randomUpdate draws from so few quads that updates often meet. Each operation either inserts or deletes.
func randomUpdate(r *rand.Rand) *racingUpdate {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	triple := func() string {
		return fmt.Sprintf(":s%d :p%d %s .", r.IntN(4), r.IntN(2),
			pick("1", "2.50", ":o", `"a\\b,\"{'?}"`, `"NULL"@en`))
	}
	quads := func() string {
		return pick(triple(), triple()+triple(), fmt.Sprintf("GRAPH :g%d { %s }", r.IntN(2), triple()))
	}
	u := &racingUpdate{}
	for range 1 + r.IntN(3) {
		switch n := r.IntN(40); {
		case n < 18:
			u.operations = append(u.operations, "INSERT DATA { "+quads()+" }")
		case n < 34:
			u.operations = append(u.operations, "DELETE DATA { "+quads()+" }")
		default:
			u.operations = append(u.operations, pick(
				fmt.Sprintf("INSERT DATA { [] :made %d }", r.Int32()), "DELETE WHERE { :s0 :p0 ?o }",
				"INSERT { ?s :p1 ?o } WHERE { ?s :p0 ?o }", "DROP GRAPH :g0", "CREATE GRAPH :g1", "DROP GRAPH :never"))
		}
	}
	if r.IntN(6) == 0 {
		u.timeout = time.Microsecond << r.IntN(16)
	}
	return u
}

// replay applies an update to the reference, and returns its counts.
func (f fixture) replay(model *reference.Store, u *racingUpdate) (inserted, deleted int64) {
	f.t.Helper()
	for _, operation := range u.operations {
		parsed, err := sparql.ParseUpdate(fixturePrefix+operation, sparql.Options{})
		f.check(err)
		before := len(model.Quads())
		f.check(model.Update(parsed))
		growth := int64(len(model.Quads()) - before)
		inserted, deleted = inserted+max(growth, 0), deleted+max(-growth, 0)
	}
	return inserted, deleted
}

// The log of updates gives an order. One after the other in that order, the updates must give what they gave together.
func TestConcurrentUpdatesEqualTheirReplay(t *testing.T) {
	const clients, each = 8, 12
	layouts := []string{"clustered", "vertical", "hybrid", "triple"}
	eachFixture(t, func(t *testing.T, f fixture) {
		for seed := range *groupSeeds {
			r, name := rand.New(rand.NewPCG(uint64(seed), 0)), fmt.Sprint("s", seed)
			// Tables and clusters are due at once, so that groups create some.
			preset := f.schema(relrdf.Preset(layouts[seed%len(layouts)]))
			layout := strings.NewReplacer("min_rows: 1000", "min_rows: 3", "name: "+preset.Name(), "name: "+name)
			store, err := f.CreateStore(t.Context(), name, relrdf.StoreOptions{
				Schema:       f.schema(relrdf.ParseSchema(name, []byte(layout.Replace(preset.YAML())))),
				TrackSources: seed%3 == 1,
			})
			f.check(err)
			updates := make([]*racingUpdate, clients*each)
			for i := range updates {
				updates[i] = randomUpdate(r)
			}
			var running sync.WaitGroup
			for client := range clients {
				running.Go(func() {
					for i := client; i < len(updates); i += clients {
						updates[i].send(t.Context(), store, strconv.Itoa(i))
					}
				})
			}
			running.Wait()
			f.equalsReplay(store, updates)
		}
	})
}

func (u *racingUpdate) send(ctx context.Context, store *relrdf.Store, user string) {
	if u.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, u.timeout)
		defer cancel()
	}
	text := fixturePrefix + strings.Join(u.operations, ";")
	u.summary, u.err = store.Update(ctx, text, relrdf.UpdateOptions{User: user})
}

func (f fixture) equalsReplay(store *relrdf.Store, updates []*racingUpdate) {
	f.t.Helper()
	log, err := store.Updates(f.t.Context(), 1000)
	f.check(err)
	var model reference.Store
	logged := map[int]int{}
	for _, record := range slices.Backward(log) {
		i, err := strconv.Atoi(record.User)
		f.check(err)
		logged[i]++
		u := updates[i]
		if inserted, deleted := f.replay(&model, u); inserted != u.summary.Inserted || deleted != u.summary.Deleted ||
			inserted != record.Inserted || deleted != record.Deleted {
			f.t.Errorf("%q gave %+v and the record %+v, want +%d -%d",
				u.operations, u.summary, record, inserted, deleted)
		}
	}
	for i, u := range updates {
		text := fmt.Sprint(u.operations)
		managesGraphs := strings.Contains(text, "DROP") || strings.Contains(text, "CREATE")
		expected := managesGraphs && errors.Is(u.err, relrdf.ErrInvalid) ||
			u.timeout > 0 && errors.Is(u.err, context.DeadlineExceeded)
		if u.err == nil && logged[i] != 1 || u.err != nil && (logged[i] != 0 || !expected) {
			f.t.Errorf("%q has the error %v, and %d records", u.operations, u.err, logged[i])
		}
	}
	f.holds(store.Name(), model.Quads())
	for _, graph := range []string{"http://e/g0", "http://e/g1"} {
		exists, err := store.HasGraph(f.t.Context(), graph)
		if err != nil || exists != slices.Contains(model.Graphs(), rdf.NewIRI(graph)) {
			f.t.Errorf("whether %s exists: %v, %v", graph, exists, err)
		}
	}
	f.checksOut(store.Name())
}

func TestSharedStatementsKeepProvenanceAndGraphs(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		load := f.load("s", relrdf.LoadOptions{TrackSources: true}, trigInput(":a :p 1, 2, 3, 4 ."))
		c := client{fixture: f, Store: f.store("s")}
		c.changes(`DELETE DATA { :a :p 1 }; INSERT DATA { :a :p 1, 2, 3 . GRAPH :g { :a :p 5 } };
			DELETE DATA { :a :p 3 . GRAPH :g { :a :p 5 } }`, 2, 3)
		f.check(errorOf(c.Unload(t.Context(), load.ID)))
		c.contains(":a :p 1, 2 .")
		c.answers("SELECT ?g { GRAPH ?g {} }", "g")
		f.checksOut("s")
	})
}

func TestLOADWaitsForItsDocumentWithoutTheLock(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	c := f.clientOf(":a :p 1 .")
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		ctx, cancel := context.WithTimeout(r.Context(), time.Minute) // This only turns a hang into a message.
		defer cancel()
		if _, err := c.Update(ctx, fixturePrefix+"INSERT DATA { :a :p 2 }", relrdf.UpdateOptions{}); err != nil {
			t.Error(err)
		}
		w.Header().Set("Content-Type", "text/turtle")
		fmt.Fprint(w, fixturePrefix+":a :p 2, 3 .")
	}))
	defer server.Close()
	text, options := "LOAD <"+server.URL+">", relrdf.UpdateOptions{Allow: []string{server.URL}}
	f.isKind(errorOf(c.Restricted(nil).Update(t.Context(), text, options)), relrdf.ErrForbidden)
	c.allowing(server.URL).changes(text, 1, 0)
	if requests.Load() != 1 {
		t.Errorf("the document was read %d times", requests.Load())
	}
}

// insertNew adds a link to a resource that the store has never held.
func insertNew(ctx context.Context, store *relrdf.Store, n int64) error {
	text := fmt.Sprintf("INSERT DATA { :s%d :link :new%d }", n%1000, n)
	return errorOf(store.Update(ctx, fixturePrefix+text, relrdf.UpdateOptions{}))
}

// linkedData has enough links for a table of their own.
func linkedData() relrdf.Input {
	var text strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&text, ":s%d :link :s%d .\n", i, i/2)
	}
	return trigInput(text.String())
}

func TestRoundTripsOfASmallWrite(t *testing.T) {
	// They are the lock, the terms, the quad unless a term is new, the changes and the commit. MySQL also unlocks.
	limits := map[string]int64{"postgres": 4, "mysql": 5, "mariadb": 5}
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		limit, measured := limits[backend.Name]
		if !measured {
			return
		}
		proxy, err := wire.Start(backend.NewURL(t), 0)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(proxy.Close)
		f := newFixture(t, proxy.URL)
		f.load("s", relrdf.LoadOptions{}, linkedData())
		c := client{fixture: f, Store: f.store("s")}
		// The first writes create the log and prepare statements, so the fewest trips count.
		fewest := func(write func(n int64)) int64 {
			var trips []int64
			for n := range int64(8) {
				before := proxy.RoundTrips()
				write(n)
				trips = append(trips, proxy.RoundTrips()-before)
			}
			return slices.Min(trips)
		}
		if trips := fewest(func(n int64) { f.check(insertNew(t.Context(), c.Store, n)) }); trips != limit {
			t.Errorf("an insertion took %d round trips, want %d", trips, limit)
		}
		remove := func(n int64) { c.changes(fmt.Sprintf("DELETE DATA { :s%d :link :new%[1]d }", n), 0, 1) }
		if trips := fewest(remove); trips != limit+1 {
			t.Errorf("a deletion took %d round trips, want %d", trips, limit+1)
		}
	})
}

// BenchmarkSmallWrites times one-triple updates, and the clients that send them at once.
func BenchmarkSmallWrites(b *testing.B) {
	for _, backend := range testenv.Backends() {
		for _, clients := range []int{1, 8} {
			b.Run(fmt.Sprintf("%s/clients=%d", backend.Name, clients), func(b *testing.B) {
				db, err := relrdf.Open(b.Context(), backend.NewURL(b))
				if err != nil {
					b.Fatal(err)
				}
				defer func() { _ = db.Close() }()
				_, loadErr := db.Load(b.Context(), "s", relrdf.LoadOptions{}, linkedData())
				store, err := db.Store(b.Context(), "s")
				if err := errors.Join(loadErr, err); err != nil {
					b.Fatal(err)
				}
				b.ReportAllocs()
				b.ResetTimer()
				var next atomic.Int64
				var running sync.WaitGroup
				for range clients {
					running.Go(func() {
						for n := next.Add(1); n <= int64(b.N) && !b.Failed(); n = next.Add(1) {
							if err := insertNew(b.Context(), store, n); err != nil {
								b.Error(err)
							}
						}
					})
				}
				running.Wait()
				b.StopTimer()
			})
		}
	}
}
