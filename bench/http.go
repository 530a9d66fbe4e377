package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	random "math/rand/v2"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/bench/internal/workload"
	"github.com/relrdf/relrdf/bench/shop"
)

const (
	httpClients   = 64
	memorySamples = 6
	ratedBy       = "<http://shop.example/vocab#ratedBy>"
)

// httpClient sends one request after another.
type httpClient struct {
	server           *childServer
	endpoint         string
	id, products     int
	queries, updates []time.Duration
	// written has the IRI of each rating that the server acknowledged.
	written    []string
	errors     int
	firstError error
}

// run sends selective queries, and an update in place of every few.
func (c *httpClient) run(ctx context.Context, end time.Time, updateEvery int) {
	selective := slices.DeleteFunc(shop.Workload(c.products).Queries, func(q workload.Query) bool { return q.Analytic })
	choices := random.New(random.NewPCG(1, uint64(c.id)))
	for turn := c.id; ctx.Err() == nil && (turn == c.id || time.Now().Before(end)); turn++ {
		product := choices.IntN(c.products)
		if updateEvery == 0 || turn%updateEvery != 0 {
			query := selective[choices.IntN(len(selective))].Text(product)
			c.timed(ctx, &c.queries, "application/sparql-query", query)
			continue
		}
		rating := fmt.Sprintf("http://shop.example/data/Rating%d-%d", c.id, turn)
		update := fmt.Sprintf(`PREFIX v: <http://shop.example/vocab#> PREFIX d: <http://shop.example/data/>
			INSERT DATA { <%s> %s d:Person%d ; v:reviewFor d:Product%d ; v:rating1 %d }`,
			rating, ratedBy, c.id, product, 1+turn%10)
		if c.timed(ctx, &c.updates, "application/sparql-update", update) {
			c.written = append(c.written, rating)
		}
	}
}

// timed reports whether a request succeeded, and if so adds its time to a list.
func (c *httpClient) timed(ctx context.Context, times *[]time.Duration, contentType, body string) bool {
	start := time.Now()
	if err := c.server.send(ctx, io.Discard, http.MethodPost, c.endpoint, contentType, body); err != nil {
		c.errors, c.firstError = c.errors+1, cmp.Or(c.firstError, err)
		return false
	}
	*times = append(*times, time.Since(start))
	return true
}

// lostWrites counts the acknowledged ratings that the store lacks.
func (c *httpClient) lostWrites(ctx context.Context) (int, error) {
	var answer strings.Builder
	query := fmt.Sprintf("SELECT ?rating { ?rating %s <http://shop.example/data/Person%d> }", ratedBy, c.id)
	err := c.server.send(ctx, &answer, http.MethodPost, c.endpoint+"?format=csv", "application/sparql-query", query)
	stored := slices.Sorted(strings.FieldsSeq(answer.String()))
	return len(slices.DeleteFunc(c.written, func(rating string) bool {
		_, found := slices.BinarySearch(stored, rating)
		return found
	})), err
}

// runHTTP loads a shop, serves it, and has many clients query and update it at once.
func runHTTP(ctx context.Context, report io.Writer, o options, folder string) (err error) {
	name := newStoreName()
	load := loadJob{o.database(folder), name, o.schema, filepath.Join(folder, "shop.nt")}
	defer func() { err = errors.Join(err, load.dropStore()) }()
	loaded, err := load.generateShop(ctx, o.products)
	if err != nil {
		return err
	}
	server, err := startServer(serverJob{Database: load.URL, Spool: filepath.Join(folder, "spool"), Profile: o.profile})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close()) }()

	fmt.Fprintf(report, "%d clients for %s on %d triples\n\n", httpClients, o.duration, loaded.Triples)
	clients := make([]*httpClient, httpClients)
	start := time.Now()
	var running sync.WaitGroup
	for id := range clients {
		clients[id] = &httpClient{server: server, endpoint: "/stores/" + name + "/sparql", id: id, products: o.products}
		running.Go(func() { clients[id].run(ctx, start.Add(o.duration), o.updateEvery) })
	}
	err = watchMemory(ctx, report, server, start, o.duration)
	running.Wait()
	if err != nil {
		return err
	}
	return reportClients(ctx, report, clients, time.Since(start))
}

func watchMemory(ctx context.Context, w io.Writer, server *childServer, start time.Time, total time.Duration) error {
	table := harness.NewTable(w)
	table.Printf("second\theap (MB)\tresident (MB)\tgoroutines\t\n")
	for sample := range time.Duration(memorySamples) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Until(start.Add(total * (sample + 1) / memorySamples))):
		}
		gauges, err := server.gauges(ctx)
		if err != nil {
			return err
		}
		heap, resident := gauges["go_memstats_heap_inuse_bytes"], gauges["process_resident_memory_bytes"]
		table.Printf("%.0f\t%.0f\t%.0f\t%.0f\t\n", time.Since(start).Seconds(),
			heap/1e6, resident/1e6, gauges["go_goroutines"])
	}
	return table.Flush()
}

// reportClients fails if a request failed or a write was lost.
func reportClients(ctx context.Context, report io.Writer, clients []*httpClient, elapsed time.Duration) error {
	var queries, updates []time.Duration
	var failed, lost int
	var firstError error
	for _, c := range clients {
		missing, err := c.lostWrites(ctx)
		if err != nil {
			return err
		}
		queries, updates = append(queries, c.queries...), append(updates, c.updates...)
		failed, lost, firstError = failed+c.errors, lost+missing, cmp.Or(firstError, c.firstError)
	}
	table := harness.NewTable(report)
	table.Printf("\n\trequests\tper second\tmedian (ms)\t95%% (ms)\t99%% (ms)\tmost (ms)\t\n")
	table.Printf("queries\t%s\nupdates\t%s\n", latencyCells(queries, elapsed), latencyCells(updates, elapsed))
	table.Printf("\n%d errors; %d of %d acknowledged writes are missing.\n", failed, lost, len(updates))
	if lost > 0 {
		firstError = errors.Join(firstError, errors.New("acknowledged writes were lost"))
	}
	return errors.Join(table.Flush(), firstError)
}

func latencyCells(times []time.Duration, elapsed time.Duration) string {
	if len(times) == 0 {
		return "0\t"
	}
	slices.Sort(times)
	cells := fmt.Sprintf("%d\t%.0f\t", len(times), float64(len(times))/elapsed.Seconds())
	for _, percent := range []int{50, 95, 99, 100} {
		cells += fmt.Sprintf("%.1f\t", harness.Milliseconds(times[(len(times)-1)*percent/100]))
	}
	return cells
}
