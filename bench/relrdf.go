package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib" // to measure the disk
	_ "github.com/mattn/go-sqlite3"    // likewise

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/rdf"
)

var _ harness.PlanChecker = (*relrdfEngine)(nil)

// relrdfEngine uses a store of its own, and leaves the database's others alone.
type relrdfEngine struct {
	url    string
	schema *relrdf.Schema
	db     *relrdf.DB
	store  *relrdf.Store
}

func openRelrdf(ctx context.Context, o options, folder string) (harness.Engine, error) {
	e := &relrdfEngine{url: o.db}
	if e.url == "" {
		e.url = filepath.Join(folder, "relrdf.db")
	}
	var err error
	if e.schema, err = findSchema(o.schema); err != nil {
		return nil, err
	}
	if e.db, err = relrdf.Open(ctx, e.url); err != nil {
		return nil, err
	}
	return e, nil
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
	before, err := e.diskSize(ctx)
	if err != nil {
		return harness.LoadResult{}, err
	}
	name := newStoreName()
	start := time.Now()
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

// diskSize counts the bytes in use by tables and indexes, without journals.
func (e *relrdfEngine) diskSize(ctx context.Context) (bytes int64, err error) {
	driver, query := "sqlite3", `SELECT (page_count - freelist_count) * page_size
		FROM pragma_page_count, pragma_freelist_count, pragma_page_size`
	if strings.HasPrefix(e.url, "postgres://") || strings.HasPrefix(e.url, "postgresql://") {
		driver, query = "pgx", `SELECT coalesce(sum(pg_total_relation_size(oid)), 0)::bigint FROM pg_class
			WHERE relkind = 'r' AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`
	}
	db, err := sql.Open(driver, e.url)
	if err != nil {
		return 0, err
	}
	defer func() { _ = db.Close() }()
	err = db.QueryRowContext(ctx, query).Scan(&bytes)
	return bytes, err
}

func (e *relrdfEngine) each(ctx context.Context, query string, take func(names []string, row []rdf.Term)) error {
	result, err := e.store.Query(ctx, query, relrdf.QueryOptions{})
	if err != nil {
		return err
	}
	defer result.Close()
	names := result.Vars()
	for row, err := range result.Rows() {
		if err != nil {
			return err
		}
		take(names, row)
	}
	return nil
}

func (e *relrdfEngine) Answer(ctx context.Context, query string) (answer []harness.Solution, err error) {
	err = e.each(ctx, query, func(names []string, row []rdf.Term) {
		bound := harness.Solution{}
		for i, term := range row {
			if !term.IsZero() {
				bound[names[i]] = term
			}
		}
		answer = append(answer, bound)
	})
	return answer, err
}

func (e *relrdfEngine) Time(ctx context.Context, query string) (time.Duration, error) {
	start := time.Now()
	err := e.each(ctx, query, func([]string, []rdf.Term) {})
	return time.Since(start), err
}

func (e *relrdfEngine) CheckPlan(ctx context.Context, query string) error {
	return checkOneStatement(ctx, e.store, query, relrdf.QueryOptions{})
}

func checkOneStatement(ctx context.Context, store *relrdf.Store, query string, options relrdf.QueryOptions) error {
	plan, err := store.Explain(ctx, query, options)
	if err != nil {
		return err
	}
	if len(plan.Statements) != 1 || len(plan.Residual) > 0 {
		return fmt.Errorf("want one SQL statement and no residual, got %d and %q", len(plan.Statements), plan.Residual)
	}
	return nil
}

func (e *relrdfEngine) Close() error {
	var err error
	if e.store != nil {
		err = e.db.DropStore(context.Background(), e.store.Name())
	}
	return errors.Join(err, e.db.Close())
}

// newStoreName gives a name that no store of the user's has.
func newStoreName() string { return "bench_" + strings.ToLower(rand.Text()[:6]) }
