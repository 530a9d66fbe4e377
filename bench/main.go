// Command bench loads the same generated data into relrdf and into Oxigraph,
// checks that they answer twelve queries alike, and prints their times.
//
// It exits with 1 if an answer differs or a query is not one SQL statement.
//
// With --scale it measures how relrdf's loads grow with the data instead.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"os"
	"os/signal"

	"github.com/relrdf/relrdf/bench/internal/harness"
)

type options struct {
	db, schema, python string
	products, runs     int
	scale              bool
}

func main() {
	var o options
	flag.StringVar(&o.db, "db", "", "relrdf's database `URL`, where a store is made and dropped (default: a temporary SQLite file)")
	flag.StringVar(&o.schema, "schema", "vertical", "relrdf's layout: a `preset or file`")
	flag.StringVar(&o.python, "python", "python3", "a Python `interpreter` that has pyoxigraph")
	flag.IntVar(&o.products, "products", 7200, "size of the data, at about 280 triples for each product")
	flag.IntVar(&o.runs, "runs", 9, "timed runs of each query, or of each small load")
	flag.BoolVar(&o.scale, "scale", false, "load the data and ten times as much, and add 1,000 triples to each store")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 0 || o.products < 1 || o.runs < 1 {
		log.Print("bench takes only flags; --products and --runs must be at least 1")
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
	if job := os.Getenv(jobVariable); job != "" {
		return runChild(ctx, job)
	}
	folder, err := os.MkdirTemp("", "relrdf-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	if o.scale {
		return runScale(ctx, os.Stdout, o, folder)
	}

	ours, err := openRelrdf(ctx, o, folder)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, ours.Close()) }()
	oxigraph, err := harness.OpenOxigraph(ctx, o.python, folder)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, oxigraph.Close()) }()
	return harness.Run(ctx, os.Stdout, []harness.Engine{ours, oxigraph}, folder, o.products, o.runs)
}
