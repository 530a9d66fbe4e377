package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

const (
	// queryVariable holds the queryJob of a child process, as JSON.
	queryVariable = "RELRDF_BENCH_QUERY"
	queryTimeout  = 20 * time.Second
)

// queryJob is the query in a child's input, which has the process to itself so that its memory can be measured.
type queryJob struct{ URL, Store string }

type queryOutcome struct {
	Rows, Sum int
	Duration  time.Duration
}

func queryAsChild(ctx context.Context, text string) (err error) {
	var job queryJob
	query, err := io.ReadAll(os.Stdin)
	if err := errors.Join(err, json.Unmarshal([]byte(text), &job)); err != nil {
		return err
	}
	db, err := relrdf.Open(ctx, job.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	store, err := db.Store(ctx, job.Store)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	outcome, start := queryOutcome{}, time.Now()
	result, err := store.Query(ctx, string(query), relrdf.QueryOptions{})
	if err != nil {
		return err
	}
	for row, err := range result.Rows() {
		if err != nil {
			return err
		}
		outcome.Rows++
		for _, term := range row {
			if n, err := strconv.Atoi(term.Value); err == nil && term.Datatype == rdf.XSDInteger {
				outcome.Sum += n
			}
		}
	}
	outcome.Duration = time.Since(start)
	return json.NewEncoder(os.Stdout).Encode(outcome)
}

// measure has a child run a query, checks the answer, and returns the figures as a line of the report.
func (job queryJob) measure(ctx context.Context, query boundedQuery) (string, error) {
	self, err := os.Executable()
	text, unwritable := json.Marshal(job)
	if err := errors.Join(err, unwritable); err != nil {
		return "", err
	}
	child := exec.CommandContext(ctx, self)
	child.Env = append(os.Environ(), queryVariable+"="+string(text))
	child.Stdin, child.Stderr = strings.NewReader(query.text), os.Stderr
	output, err := child.Output()
	if err != nil {
		return "", err
	}
	var got queryOutcome
	if err := json.Unmarshal(output, &got); err != nil {
		return "", err
	}
	if got.Rows != query.rows || got.Sum != query.sum {
		return "", fmt.Errorf("got %d rows that add up to %d, want %d and %d", got.Rows, got.Sum, query.rows, query.sum)
	}
	state := child.ProcessState
	return fmt.Sprintf("%8d %9.2f %8.2f %10d", got.Rows, got.Duration.Seconds(),
		(state.UserTime() + state.SystemTime()).Seconds(), peakMemory(state)/1e6), nil
}

// runBounds times queries that take too long, or too much memory, unless their cost is near linear.
func runBounds(ctx context.Context, report io.Writer, o options, sizes boundsSizes, folder string) (err error) {
	job := queryJob{URL: o.db, Store: o.store}
	if job.URL == "" {
		job.URL = filepath.Join(folder, "relrdf.db")
	}
	if job.Store == "" {
		job.Store = newStoreName()
	}
	db, err := relrdf.Open(ctx, job.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	if _, err = db.Store(ctx, job.Store); errors.Is(err, relrdf.ErrNotFound) {
		// A child would else begin with the peak memory of this process.
		loaded := scaledStore{loadJob: loadJob{job.URL, job.Store, o.schema, filepath.Join(folder, "bounds.nt")}}
		log.Print("generating and loading the data")
		_, err = loaded.loadGenerated(ctx, func(w io.Writer) error { return printTriples(w, sizes.generate) })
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
