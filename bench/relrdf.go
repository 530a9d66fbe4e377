package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/bench/internal/workload"
	"github.com/relrdf/relrdf/dialect/backends"
)

// advised stands, in --schema, for the layout that the advisor proposes.
const advised = "advised"

var _ harness.PlanChecker = (*relrdfEngine)(nil)

// relrdfEngine uses a store of its own, and leaves the database's others alone.
type relrdfEngine struct {
	url string
	// duckFile is set if the store is in DuckDB, and url only holds the catalog.
	duckFile string
	schema   *relrdf.Schema
	// workload, if set, is what the schema is to be advised for.
	workload []relrdf.WorkloadQuery
	// unsized is set if the store's size is not wanted. Not every database can tell it.
	unsized bool
	db      *relrdf.DB
	store   *relrdf.Store
	job     serverJob
	server  *childServer
}

func openRelrdf(ctx context.Context, o options, folder string, queries []workload.Query) (*relrdfEngine, error) {
	e := &relrdfEngine{}
	if path, ok := strings.CutPrefix(o.db, "duckdb:"); ok {
		o.db, e.duckFile = "", cmp.Or(path, filepath.Join(folder, "relrdf.duckdb"))
	}
	e.url = o.database(folder)
	e.job = serverJob{Database: e.url, Spool: filepath.Join(folder, "spool"), Profile: o.profile}
	var err error
	if o.schema == advised {
		for _, query := range queries {
			e.workload = append(e.workload, relrdf.WorkloadQuery{Name: query.Name, Text: query.Text(0)})
		}
	} else if e.schema, err = findSchema(o.schema); err != nil {
		return nil, err
	}
	e.db, err = relrdf.Open(ctx, e.url)
	return e, err
}

func findSchema(name string) (*relrdf.Schema, error) {
	readSchema := relrdf.ReadSchemaFile
	if slices.Contains(relrdf.Presets(), name) {
		readSchema = relrdf.Preset
	}
	schema, err := readSchema(name)
	if err != nil {
		return nil, fmt.Errorf("--schema is one of %s, or a schema file: %w", strings.Join(relrdf.Presets(), ", "), err)
	}
	return schema, nil
}

func (e *relrdfEngine) Name() string { return "relrdf" }

func (e *relrdfEngine) Load(ctx context.Context, path string) (harness.LoadResult, error) {
	if e.workload != nil {
		advice, err := relrdf.Advise(ctx, relrdf.AdviseOptions{Queries: e.workload}, relrdf.FromFile(path))
		if err != nil {
			return harness.LoadResult{}, err
		}
		e.schema = advice.Schema
	}
	before, err := e.diskSize(ctx)
	if err != nil {
		return harness.LoadResult{}, err
	}
	name := newStoreName()
	start := time.Now()
	if e.duckFile != "" {
		if err := e.createInDuckDB(ctx, name); err != nil {
			return harness.LoadResult{}, err
		}
	}
	summary, err := e.db.Load(ctx, name, relrdf.LoadOptions{Schema: e.schema}, relrdf.FromFile(path))
	elapsed := time.Since(start)
	if err != nil {
		return harness.LoadResult{}, err
	}
	if e.store, err = e.db.Store(context.WithoutCancel(ctx), name); err != nil {
		return harness.LoadResult{}, err
	}
	after, err := e.diskSize(ctx)
	return harness.LoadResult{Duration: elapsed, Triples: summary.New, Bytes: after - before}, err
}

func (e *relrdfEngine) createInDuckDB(ctx context.Context, name string) (err error) {
	if err = e.db.CreateBackend(ctx, "duckdb", "duckdb:"+e.duckFile); err == nil {
		e.store, err = e.db.CreateStore(ctx, name, relrdf.StoreOptions{Schema: e.schema, Backend: "duckdb"})
	}
	return err
}

// diskSize counts the bytes that tables and indexes use, without journals. DuckDB's log does count, since it may hold
// rows that the file does not.
func (e *relrdfEngine) diskSize(ctx context.Context) (size int64, err error) {
	if e.unsized {
		return 0, nil
	} else if e.duckFile != "" {
		for _, path := range []string{e.duckFile, e.duckFile + ".wal"} {
			if info, err := os.Stat(path); err == nil {
				size += info.Size()
			}
		}
		return size, nil
	}
	db, err := backends.Open(e.url)
	if err != nil {
		return 0, err
	}
	defer func() { _ = db.Close() }()
	return db.TotalBytes(ctx)
}

func (e *relrdfEngine) Asker(way harness.Way) (_ harness.Asker, err error) {
	if way == harness.InProcess {
		return e.ask, nil
	}
	if e.duckFile != "" {
		// DuckDB lets only one process open the file.
		if err := e.db.Close(); err != nil {
			return nil, err
		}
		if e.db, err = relrdf.Open(context.Background(), e.url); err != nil {
			return nil, err
		}
	}
	if e.server, err = startServer(e.job); err != nil {
		return nil, err
	}
	return harness.Endpoint(e.endpoint(), e.server.token), nil
}

func (e *relrdfEngine) endpoint() string {
	return e.server.url + "/stores/" + e.store.Name() + "/sparql"
}

func (e *relrdfEngine) ask(ctx context.Context, query string) ([]byte, time.Duration, error) {
	var document bytes.Buffer
	start := time.Now()
	result, err := e.store.Query(ctx, query, relrdf.QueryOptions{})
	if err == nil {
		err = result.Write(&document, "json")
	}
	return document.Bytes(), time.Since(start), err
}

func (e *relrdfEngine) CheckPlan(ctx context.Context, query string) error {
	return checkOneStatement(ctx, e.store, query, relrdf.QueryOptions{})
}

func checkOneStatement(ctx context.Context, store *relrdf.Store, query string, options relrdf.QueryOptions) error {
	plan, err := store.Explain(ctx, query, options)
	if err != nil {
		return err
	}
	// On Citus a path fills a temporary table first.
	queries := slices.DeleteFunc(plan.Statements, func(s relrdf.Statement) bool { return s.Preparatory })
	if len(queries) != 1 || len(plan.Residual) > 0 {
		return fmt.Errorf("want one SQL statement and no residual, got %d and %q", len(queries), plan.Residual)
	}
	return nil
}

func (e *relrdfEngine) Close() error {
	var err error
	if e.server != nil {
		err = e.server.Close()
	}
	if e.store != nil {
		err = errors.Join(err, e.db.DropStore(context.Background(), e.store.Name()))
	}
	return errors.Join(err, e.db.Close())
}

// newStoreName gives a name that no store of the user's has.
func newStoreName() string { return "bench_" + strings.ToLower(rand.Text()[:6]) }
