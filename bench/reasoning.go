package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"path/filepath"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/bench/internal/harness"
)

var underRDFS = relrdf.QueryOptions{Entailment: "rdfs"}

// reasoningBench makes stores of its own, and leaves the database's others alone.
type reasoningBench struct {
	options
	folder string
	schema *relrdf.Schema
	db     *relrdf.DB
	stores []string
	report harness.Table
}

// runReasoning compares entailment with a stored closure, and times planning under a large ontology.
func runReasoning(ctx context.Context, w io.Writer, o options, folder string) (err error) {
	b := &reasoningBench{options: o, folder: folder, report: harness.NewTable(w)}
	if b.schema, err = findSchema(o.schema); err != nil {
		return err
	}
	if b.db, err = relrdf.Open(ctx, o.database(folder)); err != nil {
		return err
	}
	defer func() {
		for _, name := range b.stores {
			err = errors.Join(err, b.db.DropStore(context.WithoutCancel(ctx), name))
		}
		err = errors.Join(err, b.db.Close(), b.report.Flush())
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
	if err := writeFile(path, asNTriples(generate)); err != nil {
		return nil, err
	}
	summary, err := b.db.Load(ctx, name, relrdf.LoadOptions{Schema: b.schema}, relrdf.FromFile(path))
	if err != nil {
		return nil, err
	}
	b.stores = append(b.stores, name)
	b.report.Printf("triples of %s\t%d\t\t\t\t\n", title, summary.New)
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
	b.report.Printf("\trows\tclosure (ms)\tentailment (ms)\tratio\t\n")
	for _, query := range []string{
		"SELECT ?x { ?x a " + world.root.String() + " }",
		"SELECT ?x { ?x a " + world.middle.String() + " }",
		"SELECT (COUNT(*) AS ?n) { ?x a " + world.root.String() + " }",
	} {
		log.Printf("running %s", query)
		base := storeReader(ctx, closed, query, relrdf.QueryOptions{})
		rows, times, err := race(b.runs, base, storeReader(ctx, stated, query, underRDFS), false)
		if err = errors.Join(err, checkOneStatement(ctx, stated, query, underRDFS)); err != nil {
			return fmt.Errorf("%s: %w", query, err)
		}
		b.report.Printf("%s\t%d\t%.1f\t%.1f\t%.2f\t\n", query, rows, times[0], times[1], times[1]/times[0])
	}
	return nil
}

// planning times the planning of queries under a large tree of classes.
func (b *reasoningBench) planning(ctx context.Context) error {
	store, err := b.load(ctx, fmt.Sprintf("%d classes", b.classes), classTree(b.classes))
	if err != nil {
		return err
	}
	b.report.Printf("\trows\t\tplanning (ms)\t\t\n")
	last := b.classes - 1
	for _, c := range []struct{ title, pattern string }{
		{"instances of the root", fmt.Sprintf("?v%%d %s %s", rdfType, numbered("class", 0))},
		{"instances of a leaf", fmt.Sprintf("?v%%d %s %s", rdfType, numbered("class", last))},
		{"classes of an instance", fmt.Sprintf("%s %s ?v%%d", numbered("instance", last), rdfType)},
	} {
		query := func(number int) string { return "SELECT * { " + fmt.Sprintf(c.pattern, number) + " }" }
		rows := 0
		readError := storeReader(ctx, store, query(0), underRDFS)(func([]string) { rows++ })
		took, err := timePlanning(ctx, b.runs, store, query, underRDFS)
		if err = errors.Join(readError, err, checkOneStatement(ctx, store, query(0), underRDFS)); err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
		b.report.Printf("%s\t%d\t\t%.1f\t\t\n", c.title, rows, took)
	}
	return nil
}
