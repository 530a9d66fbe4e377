// Command bench loads the same generated data into relrdf, Oxigraph and Virtuoso,
// checks that they answer twelve queries alike, and prints their times.
//
// It exits with 1 if no other store gives relrdf's answers to a query, or if a
// query is not one SQL statement.
//
// With --scale it measures how relrdf's loads grow with the data instead, with
// --http how the HTTP service bears many clients, with --views how a view
// compares with hand-written SQL, with --reasoning what entailment costs, with
// --bounds what very long queries and joins on expressions cost, and with --live
// how fast look-ups and small writes are when they take turns.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"time"
)

type options struct {
	db, schema, python string
	products, runs     int
	scale, http, views bool

	// These are for the comparison with other stores.
	workload, rivals, only, chart string

	// These are for --reasoning.
	reasoning          bool
	ontology           string
	instances, classes int

	// These are for --bounds.
	bounds bool
	store  string

	// These are for --live. It alone takes several databases, of which db is the last.
	live, durable    bool
	dbs              []string
	papers, requests int
	delay            time.Duration

	// This is for --views.
	albums int

	// These are for --http.
	duration    time.Duration
	updateEvery int
	profile     string
}

// database returns the URL of --db, or by default that of a new file in folder.
func (o options) database(folder string) string {
	return cmp.Or(o.db, filepath.Join(folder, "relrdf.db"))
}

func main() {
	var o options
	flag.Func("db", "relrdf's database `URL`, where a store is made and dropped; --live takes several "+
		"(default, or \"\": a temporary SQLite file; \"duckdb:\" is a temporary DuckDB file)", func(url string) error {
		o.db, o.dbs = url, append(o.dbs, url)
		return nil
	})
	flag.StringVar(&o.schema, "schema", "vertical",
		"relrdf's layout: a `preset or file`; against other stores also \"advised\"")
	flag.StringVar(&o.python, "python", "python3", "a Python `interpreter` that has pyoxigraph")
	flag.StringVar(&o.workload, "workload", "shop", "the data and queries: shop or almanac")
	flag.StringVar(&o.rivals, "rivals", "oxigraph,virtuoso",
		"the `stores` to compare with, between commas; --live compares only with virtuoso")
	flag.StringVar(&o.only, "only", "", "run only the queries with this `text` in their names")
	flag.StringVar(&o.chart, "chart", "", "draw the queries' ratios in this SVG `file`")
	flag.IntVar(&o.products, "products", 7200, "size of the data, at about 280 triples for each product")
	flag.IntVar(&o.runs, "runs", 9,
		"timed runs of each analytic query (a selective one has ten times as many), or of each small load; "+
			"with --live, rounds")
	flag.BoolVar(&o.scale, "scale", false, "load the data and ten times as much, and add 1,000 triples to each store")
	flag.BoolVar(&o.http, "http", false, "serve the data, and have 64 clients query and update it")
	flag.DurationVar(&o.duration, "duration", time.Minute, "with --http, how long the clients go on")
	flag.IntVar(&o.updateEvery, "update-every", 10, "with --http, one request in `N` is an update; 0 for none")
	flag.StringVar(&o.profile, "profile", "", "a `file` for the server's CPU profile")
	flag.BoolVar(&o.views, "views", false,
		"compare a view of PostgreSQL tables, made and dropped in --db, with hand-written SQL")
	flag.IntVar(&o.albums, "albums", 20000, "with --views, size of the data, at about 50 rows for each album")
	flag.BoolVar(&o.reasoning, "reasoning", false,
		"compare entailment with a stored closure, and time planning under a large ontology")
	schemaOrg := filepath.Join(os.Getenv("RELRDF_SUITES"), "real/schemaorg/schemaorg-current-https.ttl")
	flag.StringVar(&o.ontology, "ontology", schemaOrg, "with --reasoning, the ontology's `file`")
	flag.IntVar(&o.instances, "instances", 1_000_000, "with --reasoning, how many instances the ontology's classes get")
	flag.IntVar(&o.classes, "classes", 50_000, "with --reasoning, size of the ontology that planning is timed with")
	flag.BoolVar(&o.bounds, "bounds", false, "time very long queries, joins on expressions and long lists")
	flag.StringVar(&o.store, "store", "", "with --bounds, the `name` of a store in --db that keeps the data")
	flag.BoolVar(&o.live, "live", false, "serve a bibliography, and time look-ups and small writes beside Virtuoso's")
	flag.IntVar(&o.papers, "papers", 10_000, "with --live, size of the data, at about 55 triples for each paper")
	flag.IntVar(&o.requests, "requests", 200, "with --live, how many requests of each kind are timed in a round")
	flag.DurationVar(&o.delay, "delay", 0,
		"with --live, delay each packet to a database server by this `time`, such as 1ms, and count round trips")
	flag.BoolVar(&o.durable, "durable", false, "with --live, have Virtuoso sync its log at each commit")
	flag.Parse()
	log.SetFlags(0)
	modes := []bool{o.scale, o.http, o.views, o.reasoning, o.bounds, o.live}
	modes = slices.DeleteFunc(modes, func(on bool) bool { return !on })
	tooSmall := min(o.products, o.runs, o.papers, o.requests) < 1 || o.updateEvery < 0 || o.delay < 0 ||
		o.albums < 200 || min(o.instances, o.classes) < 100
	if flag.NArg() > 0 || tooSmall || len(modes) > 1 || len(o.dbs) > 1 && !o.live {
		log.Print("bench takes only flags; --products, --runs, --papers and --requests must be at least 1, " +
			"--update-every and --delay at least 0, --albums at least 200, " +
			"and --instances and --classes at least 100; " +
			"--scale, --http, --views, --reasoning, --bounds and --live exclude each other; " +
			"only --live takes more than one --db")
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, o)
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(ctx context.Context, o options) (err error) {
	if os.Getenv(childVariable) != "" {
		return runAsChild(ctx)
	}
	folder, err := os.MkdirTemp("", "relrdf-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	switch {
	case o.scale:
		return runScale(ctx, os.Stdout, o, folder)
	case o.bounds:
		return runBounds(ctx, os.Stdout, o, fullBounds, folder)
	case o.views:
		return runViews(ctx, os.Stdout, o, folder)
	case o.reasoning:
		return runReasoning(ctx, os.Stdout, o, folder)
	case o.live:
		return runLive(ctx, os.Stdout, o, folder)
	case o.http:
		return runHTTP(ctx, os.Stdout, o, folder)
	}
	return runRivals(ctx, os.Stdout, o, folder)
}
