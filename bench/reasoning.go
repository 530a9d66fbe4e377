package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"path/filepath"
	"text/tabwriter"

	"github.com/relrdf/relrdf"
)

var underRDFS = relrdf.QueryOptions{Entailment: "rdfs"}

// reasoningBench makes stores of its own, and leaves the database's others alone.
type reasoningBench struct {
	options
	folder string
	layout *relrdf.Schema
	db     *relrdf.DB
	stores []string
	report io.Writer
}

func runReasoning(ctx context.Context, w io.Writer, o options, folder string) (err error) {
	report := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	b := &reasoningBench{options: o, folder: folder, report: report}
	if b.layout, err = findSchema(o.schema); err != nil {
		return err
	}
	if o.db == "" {
		o.db = filepath.Join(folder, "relrdf.db")
	}
	if b.db, err = relrdf.Open(ctx, o.db); err != nil {
		return err
	}
	defer func() {
		for _, name := range b.stores {
			err = errors.Join(err, b.db.DropStore(context.WithoutCancel(ctx), name))
		}
		err = errors.Join(err, b.db.Close(), report.Flush())
	}()
	if err := b.againstClosure(ctx); err != nil {
		return err
	}
	return b.planning(ctx)
}

// load makes a store of the triples that generate gives.
func (b *reasoningBench) load(ctx context.Context, title string, generate func(emit)) (*relrdf.Store, error) {
	log.Printf("loading %s", title)
	name := newStoreName()
	path := filepath.Join(b.folder, name+".nt")
	if err := writeTriples(path, generate); err != nil {
		return nil, err
	}
	summary, err := b.db.Load(ctx, name, relrdf.LoadOptions{Schema: b.layout}, relrdf.FromFile(path))
	if err != nil {
		return nil, err
	}
	b.stores = append(b.stores, name)
	_, _ = fmt.Fprintf(b.report, "triples of %s\t%d\t\t\t\t\n", title, summary.New)
	return b.db.Store(ctx, name)
}

func (b *reasoningBench) againstClosure(ctx context.Context) error {
	world, err := readWorld(b.ontology, b.instances)
	if err != nil {
		return fmt.Errorf("--ontology: %w", err)
	}
	stated, err := b.load(ctx, "the data", world.stated)
	if err != nil {
		return err
	}
	closed, err := b.load(ctx, "its closure", world.closure)
	if err != nil {
		return err
	}
	_, _ = fmt.Fprint(b.report, "\trows\tclosure (ms)\tentailment (ms)\tratio\t\n")
	for _, query := range []string{
		"SELECT ?x { ?x a " + world.root.String() + " }",
		"SELECT ?x { ?x a " + world.middle.String() + " }",
		"SELECT (COUNT(*) AS ?n) { ?x a " + world.root.String() + " }",
	} {
		log.Printf("running %s", query)
		base, other := storeReader(ctx, closed, query, relrdf.QueryOptions{}), storeReader(ctx, stated, query, underRDFS)
		rows, err := sameRows(base, other, false)
		if err = errors.Join(err, checkOneStatement(ctx, stated, query, underRDFS)); err != nil {
			return fmt.Errorf("%s: %w", query, err)
		}
		times, err := medianMilliseconds(b.runs, func() error { return base(nil) }, func() error { return other(nil) })
		if err != nil {
			return fmt.Errorf("%s: %w", query, err)
		}
		_, _ = fmt.Fprintf(b.report, "%s\t%d\t%.1f\t%.1f\t%.2f\t\n", query, rows, times[0], times[1], times[1]/times[0])
	}
	return nil
}

// planning times all that precedes a query's statement, for texts that were never seen.
func (b *reasoningBench) planning(ctx context.Context) error {
	store, err := b.load(ctx, fmt.Sprintf("%d classes", b.classes), classTree(b.classes))
	if err != nil {
		return err
	}
	_, _ = fmt.Fprint(b.report, "\trows\t\tplanning (ms)\t\t\n")
	last := b.classes - 1
	for _, c := range []struct{ title, pattern string }{
		{"instances of the root", fmt.Sprintf("?v%%d %s %s", rdfType, numbered("class", 0))},
		{"instances of a leaf", fmt.Sprintf("?v%%d %s %s", rdfType, numbered("class", last))},
		{"classes of an instance", fmt.Sprintf("%s %s ?v%%d", numbered("instance", last), rdfType)},
	} {
		number, rows := 0, 0
		next := func() string {
			number++
			return "SELECT * { " + fmt.Sprintf(c.pattern, number) + " }"
		}
		err := storeReader(ctx, store, next(), underRDFS)(func([]string) { rows++ })
		if err = errors.Join(err, checkOneStatement(ctx, store, next(), underRDFS)); err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
		times, err := medianMilliseconds(b.runs, func() error {
			result, err := store.Query(ctx, next(), underRDFS)
			if err == nil {
				result.Close()
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
		_, _ = fmt.Fprintf(b.report, "%s\t%d\t\t%.1f\t\t\n", c.title, rows, times[0])
	}
	return nil
}
