package api_test

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

var mixedFor = flag.Duration("mixed-for", 0,
	"how long the mixed clients go on after their fixed rounds; their heap is then checked too")

const (
	mixedClients = 64
	mixedRounds  = 3
	// mixedHeapGrowth allows for caches that are still filling.
	mixedHeapGrowth = 16 << 20
)

// mixedClient adds numbered items of its own, and raises a counter that all clients share.
type mixedClient struct {
	store  liveStore
	id     int
	rounds int
}

func (c *mixedClient) update(ctx context.Context, text string) error {
	_, err := c.store.send(ctx, http.MethodPost, liveEndpoint, "application/sparql-update", text)
	return err
}

// expect compares a query's only value with want.
func (c *mixedClient) expect(ctx context.Context, query string, want any) error {
	table, err := c.store.send(ctx, http.MethodPost, liveEndpoint, "application/sparql-query", query)
	if err == nil && !slices.Equal(strings.Fields(table), []string{"x", fmt.Sprint(want)}) {
		err = fmt.Errorf("%s: got %q, want %v", query, table, want)
	}
	return err
}

func (c *mixedClient) checkOwnItems(ctx context.Context) error {
	return c.expect(ctx, fmt.Sprintf(`SELECT (COUNT(*) AS ?x) { <urn:client:%d> <urn:item> ?item }`, c.id), c.rounds)
}

func (c *mixedClient) round(ctx context.Context) error {
	err := c.update(ctx, fmt.Sprintf(`INSERT DATA { <urn:client:%d> <urn:item> "%[1]d/%d" } ;
		DELETE { <urn:all> <urn:count> ?n } INSERT { <urn:all> <urn:count> ?next }
		WHERE { <urn:all> <urn:count> ?n BIND (?n + 1 AS ?next) }`, c.id, c.rounds))
	if err != nil {
		return err
	}
	c.rounds++
	if err := c.checkOwnItems(ctx); err != nil {
		return err
	}
	// No snapshot shows half of an update.
	return c.expect(ctx, `SELECT (?n - ?items AS ?x) {
		<urn:all> <urn:count> ?n { SELECT (COUNT(*) AS ?items) { ?client <urn:item> ?item } } }`, 0)
}

// runMixed has every client do rounds at once, while more says so.
func runMixed(t *testing.T, clients []*mixedClient, more func(*mixedClient) bool) {
	t.Helper()
	var running sync.WaitGroup
	for _, client := range clients {
		running.Go(func() {
			for more(client) && !t.Failed() {
				if err := client.round(t.Context()); err != nil {
					t.Errorf("client %d: %v", client.id, err)
				}
			}
		})
	}
	running.Wait()
	if t.Failed() {
		t.FailNow()
	}
}

func liveHeap() uint64 {
	// The second collection empties the pools.
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// soakMixed keeps the clients going for a duration, and looks at the heap in six pauses.
func soakMixed(t *testing.T, clients []*mixedClient, duration time.Duration) {
	t.Helper()
	const pauses = 6
	first := liveHeap()
	t.Logf("heap %.1f MB, %d goroutines", float64(first)/1e6, runtime.NumGoroutine())
	for range pauses {
		end := time.Now().Add(duration / pauses)
		runMixed(t, clients, func(*mixedClient) bool { return time.Now().Before(end) })
		heap := liveHeap()
		t.Logf("heap %.1f MB, %d goroutines", float64(heap)/1e6, runtime.NumGoroutine())
		if heap > first+mixedHeapGrowth {
			t.Errorf("the heap grew from %d to %d bytes", first, heap)
		}
	}
}

func TestMixedClientsLoseNoWrite(t *testing.T) {
	for _, backend := range []testenv.Backend{{Name: "sqlite", NewURL: testenv.SQLite},
		{Name: "postgres", NewURL: testenv.Postgres}} {
		t.Run(backend.Name, func(t *testing.T) {
			store := newLiveStore(t, backend.NewURL(t))
			store.Client().Transport.(*http.Transport).MaxIdleConnsPerHost = mixedClients
			clients := make([]*mixedClient, mixedClients)
			for id := range clients {
				clients[id] = &mixedClient{store: store, id: id}
			}
			if err := clients[0].update(t.Context(), `INSERT DATA { <urn:all> <urn:count> 0 }`); err != nil {
				t.Fatal(err)
			}

			runMixed(t, clients, func(c *mixedClient) bool { return c.rounds < mixedRounds })
			if *mixedFor > 0 {
				soakMixed(t, clients, *mixedFor)
			}

			acknowledged := 0
			for _, client := range clients {
				acknowledged += client.rounds
				if err := client.checkOwnItems(t.Context()); err != nil {
					t.Error(err)
				}
			}
			if err := clients[0].expect(t.Context(), `SELECT ?x { <urn:all> <urn:count> ?x }`,
				acknowledged); err != nil {
				t.Error(err)
			}
			t.Logf("%d updates and %d queries", acknowledged, 2*acknowledged)
		})
	}
}
