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
	"slices"
	"text/tabwriter"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/bench/shop"
)

const (
	scaleFactor = 10
	// smallProducts make a store that has the tables for offers, and little more.
	smallProducts = 72
	addedOffers   = 1000 / shop.TriplesPerOffer

	// jobVariable holds the loadJob of a child process, as JSON.
	jobVariable = "RELRDF_BENCH_JOB"
)

// loadJob is one load, which has a process to itself so that its memory can be measured.
type loadJob struct{ URL, Store, Schema, File string }

type loadOutcome struct {
	Triples int64
	// Duration runs from opening the database to having closed it.
	Duration  time.Duration
	peakBytes int64
}

// runChild does the job of a child process.
func runChild(ctx context.Context, text string) error {
	var job loadJob
	if err := json.Unmarshal([]byte(text), &job); err != nil {
		return err
	}
	schema, err := findSchema(job.Schema)
	if err != nil {
		return err
	}
	start := time.Now()
	db, err := relrdf.Open(ctx, job.URL)
	if err != nil {
		return err
	}
	summary, err := db.Load(ctx, job.Store, relrdf.LoadOptions{Schema: schema}, relrdf.FromFile(job.File))
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(loadOutcome{Triples: summary.New, Duration: time.Since(start)})
}

// scaledStore is a shop of some size in a store of its own.
type scaledStore struct {
	loadJob
	products int
	load     loadOutcome
	adds     []time.Duration
}

// loadGenerated writes a file, has a child load it, and removes it.
func (s *scaledStore) loadGenerated(ctx context.Context, generate func(io.Writer) error) (outcome loadOutcome, err error) {
	file, err := os.Create(s.File)
	if err != nil {
		return outcome, err
	}
	defer func() { err = errors.Join(err, os.Remove(s.File)) }()
	// Syncing keeps the write-back out of the load's time.
	if err := errors.Join(generate(file), file.Sync(), file.Close()); err != nil {
		return outcome, err
	}
	self, err := os.Executable()
	if err != nil {
		return outcome, err
	}
	job, err := json.Marshal(s.loadJob)
	if err != nil {
		return outcome, err
	}
	child := exec.CommandContext(ctx, self)
	child.Env, child.Stderr = append(os.Environ(), jobVariable+"="+string(job)), os.Stderr
	output, err := child.Output()
	if err != nil {
		return outcome, fmt.Errorf("loading %d products: %w", s.products, err)
	}
	outcome.peakBytes = peakMemory(child.ProcessState)
	err = json.Unmarshal(output, &outcome)
	return outcome, err
}

func (s *scaledStore) drop() error {
	ctx := context.Background()
	db, err := relrdf.Open(ctx, s.URL)
	if err != nil {
		return err
	}
	if err = db.DropStore(ctx, s.Store); errors.Is(err, relrdf.ErrNotFound) {
		err = nil
	}
	return errors.Join(err, db.Close())
}

// runScale loads shops of three sizes, and then adds the same number of triples to each.
func runScale(ctx context.Context, report io.Writer, o options, folder string) (err error) {
	var stores []*scaledStore
	for _, products := range []int{min(smallProducts, o.products), o.products, scaleFactor * o.products} {
		name := newStoreName()
		s := &scaledStore{loadJob: loadJob{o.db, name, o.schema, filepath.Join(folder, "shop.nt")}, products: products}
		if o.db == "" {
			s.URL = filepath.Join(folder, name+".db")
		} else {
			defer func() { err = errors.Join(err, s.drop()) }()
		}
		log.Printf("generating and loading %d products", products)
		if s.load, err = s.loadGenerated(ctx, func(w io.Writer) error { return shop.Write(w, products) }); err != nil {
			return err
		}
		stores = append(stores, s)
	}
	for round := range o.runs {
		for _, s := range stores {
			added, err := s.loadGenerated(ctx, func(w io.Writer) error { return shop.WriteOffers(w, s.products, round*addedOffers, addedOffers) })
			if err != nil {
				return err
			}
			if added.Triples != addedOffers*shop.TriplesPerOffer {
				return fmt.Errorf("a file of new offers added %d triples", added.Triples)
			}
			s.adds = append(s.adds, added.Duration)
		}
	}
	return printScale(report, stores)
}

func (s *scaledStore) medianAdd() time.Duration {
	return slices.Sorted(slices.Values(s.adds))[len(s.adds)/2]
}

func printScale(w io.Writer, stores []*scaledStore) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintln(table, "triples\tload (s)\tpeak resident (MB)\tadd 1,000 (ms)\t") // Flush reports an error
	for _, s := range stores {
		_, _ = fmt.Fprintf(table, "%d\t%.2f\t%d\t%.1f\t\n", s.load.Triples, s.load.Duration.Seconds(), s.load.peakBytes/1e6, s.medianAdd().Seconds()*1000)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	small, base, large := stores[0], stores[1], stores[2]
	_, err := fmt.Fprintf(w, "\n%.1f times the triples took %.1f times as long to load.\n"+
		"Adding to the largest store took %.1f times as long as adding to the smallest (medians of %d runs).\n",
		float64(large.load.Triples)/float64(base.load.Triples), large.load.Duration.Seconds()/base.load.Duration.Seconds(),
		large.medianAdd().Seconds()/small.medianAdd().Seconds(), len(large.adds))
	return err
}
