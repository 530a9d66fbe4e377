package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/bench/shop"
)

const (
	scaleFactor = 10
	// smallProducts make a store that has the tables for offers, and little more.
	smallProducts = 72
	addedOffers   = 1000 / shop.TriplesPerOffer
)

// loadJob is the load of a file into a store, by a child process.
type loadJob struct{ URL, Store, Schema, File string }

type loadOutcome struct {
	Triples int64
	// Duration runs from opening the database to having closed it.
	Duration  time.Duration
	peakBytes int64
}

func (job loadJob) do(ctx context.Context) (loadOutcome, error) {
	schema, err := findSchema(job.Schema)
	if err != nil {
		return loadOutcome{}, err
	}
	start := time.Now()
	db, err := relrdf.Open(ctx, job.URL)
	if err != nil {
		return loadOutcome{}, err
	}
	summary, err := db.Load(ctx, job.Store, relrdf.LoadOptions{Schema: schema}, relrdf.FromFile(job.File))
	err = errors.Join(err, db.Close())
	return loadOutcome{Triples: summary.New, Duration: time.Since(start)}, err
}

// writeFile creates a file, and syncs it, so that the system's write-back does not count in a load's time.
func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Sync(), file.Close())
}

// generate writes the job's file, has a child load it, and removes it.
func (job loadJob) generate(ctx context.Context, write func(io.Writer) error) (outcome loadOutcome, err error) {
	if err := writeFile(job.File, write); err != nil {
		return outcome, err
	}
	state, err := childJob{Load: &job}.run(ctx, "", &outcome)
	if err != nil {
		return outcome, fmt.Errorf("loading into %s: %w", job.Store, err)
	}
	outcome.peakBytes = peakMemory(state)
	return outcome, os.Remove(job.File)
}

func (job loadJob) generateShop(ctx context.Context, products int) (loadOutcome, error) {
	log.Printf("generating and loading %d products", products)
	return job.generate(ctx, func(w io.Writer) error { return shop.Write(w, products) })
}

func (job loadJob) dropStore() error {
	ctx := context.Background()
	db, err := relrdf.Open(ctx, job.URL)
	if err != nil {
		return err
	}
	if err = db.DropStore(ctx, job.Store); errors.Is(err, relrdf.ErrNotFound) {
		err = nil
	}
	return errors.Join(err, db.Close())
}

// scaledStore is a shop of some size in a store of its own.
type scaledStore struct {
	loadJob
	products int
	load     loadOutcome
	adds     []time.Duration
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
			defer func() { err = errors.Join(err, s.dropStore()) }()
		}
		if s.load, err = s.generateShop(ctx, products); err != nil {
			return err
		}
		stores = append(stores, s)
	}
	for round := range o.runs {
		for _, s := range stores {
			offers := func(w io.Writer) error { return shop.WriteOffers(w, s.products, round*addedOffers, addedOffers) }
			added, err := s.generate(ctx, offers)
			if err != nil {
				return err
			} else if added.Triples != addedOffers*shop.TriplesPerOffer {
				return fmt.Errorf("a file of new offers added %d triples", added.Triples)
			}
			s.adds = append(s.adds, added.Duration)
		}
	}
	return printScale(report, stores)
}

func (s *scaledStore) medianAdd() float64 { return harness.Milliseconds(harness.Median(s.adds)) }

func printScale(w io.Writer, stores []*scaledStore) error {
	t := harness.NewTable(w)
	t.Printf("triples\tload (s)\tpeak resident (MB)\tadd 1,000 (ms)\t\n")
	for _, s := range stores {
		load := s.load
		t.Printf("%d\t%.2f\t%d\t%.1f\t\n", load.Triples, load.Duration.Seconds(), load.peakBytes/1e6, s.medianAdd())
	}
	small, base, large := stores[0], stores[1].load, stores[2]
	t.Printf("\n%.1f times the triples took %.1f times as long to load.\n",
		float64(large.load.Triples)/float64(base.Triples), large.load.Duration.Seconds()/base.Duration.Seconds())
	t.Printf("Adding to the largest store took %.1f times as long as adding to the smallest (medians of %d runs).\n",
		large.medianAdd()/small.medianAdd(), len(large.adds))
	return t.Flush()
}
