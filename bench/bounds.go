package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

const queryTimeout = 20 * time.Second

// queryJob is a query that a child process reads from its standard input and runs on a store.
type queryJob struct{ URL, Store string }

type queryOutcome struct {
	Rows, Sum int
	Duration  time.Duration
}

func (job queryJob) do(ctx context.Context) (outcome queryOutcome, err error) {
	query, err := io.ReadAll(os.Stdin)
	if err != nil {
		return outcome, err
	}
	db, err := relrdf.Open(ctx, job.URL)
	if err != nil {
		return outcome, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	store, err := db.Store(ctx, job.Store)
	if err != nil {
		return outcome, err
	}
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	start := time.Now()
	err = eachRow(ctx, store, string(query), relrdf.QueryOptions{}, func(row []rdf.Term) {
		outcome.Rows++
		for _, term := range row {
			if n, err := strconv.Atoi(term.Value); err == nil && term.Datatype == rdf.XSDInteger {
				outcome.Sum += n
			}
		}
	})
	outcome.Duration = time.Since(start)
	return outcome, err
}

// measure has a child run a query, checks the answer, and returns the figures as a line of the report.
func (job queryJob) measure(ctx context.Context, query boundedQuery) (string, error) {
	var got queryOutcome
	state, err := childJob{Query: &job}.run(ctx, query.text, &got)
	if err != nil {
		return "", err
	}
	if got.Rows != query.rows || got.Sum != query.sum {
		return "", fmt.Errorf("got %d rows that add up to %d, want %d and %d", got.Rows, got.Sum, query.rows, query.sum)
	}
	return fmt.Sprintf("%8d %9.2f %8.2f %10d", got.Rows, got.Duration.Seconds(),
		(state.UserTime() + state.SystemTime()).Seconds(), peakMemory(state)/1e6), nil
}

// runBounds times queries that take too long, or too much memory, unless their cost is near linear.
func runBounds(ctx context.Context, report io.Writer, o options, sizes boundsSizes, folder string) (err error) {
	job := queryJob{URL: o.database(folder), Store: cmp.Or(o.store, newStoreName())}
	db, err := relrdf.Open(ctx, job.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	if _, err = db.Store(ctx, job.Store); errors.Is(err, relrdf.ErrNotFound) {
		// The load runs in a child too, or every later child would begin with this process's peak memory.
		load := loadJob{job.URL, job.Store, o.schema, filepath.Join(folder, "bounds.nt")}
		log.Print("generating and loading the data")
		_, err = load.generate(ctx, asNTriples(sizes.generate))
	}
	if err != nil {
		return err
	}
	if o.store == "" {
		defer func() { err = errors.Join(err, db.DropStore(context.WithoutCancel(ctx), job.Store)) }()
	}
	_, _ = fmt.Fprintf(report, "%-28s %8s %9s %8s %10s\n", "", "rows", "time (s)", "CPU (s)", "peak (MB)")
	for _, query := range sizes.queries() {
		if !strings.Contains(query.name, o.only) {
			continue
		}
		line, failure := job.measure(ctx, query)
		if failure != nil {
			line, err = "failed", errors.Join(err, fmt.Errorf("%s: %w", query.name, failure))
		}
		_, _ = fmt.Fprintf(report, "%-28s %s\n", query.name, line)
	}
	return err
}
