// Command bench loads the same generated data into relrdf, Oxigraph and Virtuoso,
// checks that they answer twelve queries alike, and prints their times.
//
// It exits with 1 if no other store gives relrdf's answers to a query, or if a
// query is not one SQL statement.
//
// With --scale it measures how relrdf's loads grow with the data instead, with
// --http how the HTTP service bears many clients, with --views how a view
// compares with hand-written SQL, with --reasoning what entailment costs, and with
// --bounds what very long queries and joins on expressions cost.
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
	flag.StringVar(&o.db, "db", "", "relrdf's database `URL`, where a store is made and dropped "+
		"(default: a temporary SQLite file; \"duckdb:\" is a temporary DuckDB file)")
	flag.StringVar(&o.schema, "schema", "vertical",
		"relrdf's layout: a `preset or file`; against other stores also \"advised\"")
	flag.StringVar(&o.python, "python", "python3", "a Python `interpreter` that has pyoxigraph")
	flag.StringVar(&o.workload, "workload", "shop", "the data and queries: shop or almanac")
	flag.StringVar(&o.rivals, "rivals", "oxigraph,virtuoso", "the `stores` to compare with, between commas")
	flag.StringVar(&o.only, "only", "", "run only the queries with this `text` in their names")
	flag.StringVar(&o.chart, "chart", "", "draw the queries' ratios in this SVG `file`")
	flag.IntVar(&o.products, "products", 7200, "size of the data, at about 280 triples for each product")
	flag.IntVar(&o.runs, "runs", 9,
		"timed runs of each analytic query (a selective one has ten times as many), or of each small load")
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
	flag.Parse()
	log.SetFlags(0)
	modes := []bool{o.scale, o.http, o.views, o.reasoning, o.bounds}
	modes = slices.DeleteFunc(modes, func(on bool) bool { return !on })
	tooSmall := min(o.products, o.runs) < 1 || o.updateEvery < 0 || o.albums < 200 || min(o.instances, o.classes) < 100
	if flag.NArg() > 0 || tooSmall || len(modes) > 1 {
		log.Print("bench takes only flags; --products and --runs must be at least 1, --update-every at least 0, " +
			"--albums at least 200, and --instances and --classes at least 100; " +
			"--scale, --http, --views, --reasoning and --bounds exclude each other")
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
	case o.http:
		return runHTTP(ctx, os.Stdout, o, folder)
	}
	return runRivals(ctx, os.Stdout, o, folder)
}
