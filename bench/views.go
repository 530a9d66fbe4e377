package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/bench/internal/music"
	"github.com/relrdf/relrdf/internal/tuning"
)

// viewBench measures a view of tables in a PostgreSQL schema of their own.
type viewBench struct {
	options
	report   harness.Table
	catalog  *relrdf.DB
	database *sql.DB
	view     *relrdf.Store
}

// runViews compares queries on a view with hand-written SQL, and with a rule off, and times translation.
func runViews(ctx context.Context, w io.Writer, o options, folder string) (err error) {
	b := &viewBench{options: o, report: harness.NewTable(w)}
	if b.catalog, err = relrdf.Open(ctx, filepath.Join(folder, "relrdf.db")); err != nil {
		return err
	}
	err = b.withView(ctx, b.queries, music.Script(o.albums), "VACUUM ANALYZE "+strings.Join(music.Tables, ", "))
	if err == nil {
		err = b.withView(ctx, b.translation, music.WideScript())
	}
	return errors.Join(err, b.report.Flush(), b.catalog.Close())
}

// withView runs scripts in a new schema, measures a view of it, and drops it.
func (b *viewBench) withView(ctx context.Context, measure func(context.Context) error, scripts ...string) (err error) {
	address, err := url.Parse(b.db)
	if err != nil || address.Scheme != "postgres" && address.Scheme != "postgresql" {
		return errors.New("--views needs the URL of a PostgreSQL database as --db")
	}
	name := newStoreName()
	parameters := address.Query()
	parameters.Set("search_path", name)
	parameters.Set("jit", "off") // as in relrdf's own sessions
	address.RawQuery = parameters.Encode()
	if b.database, err = sql.Open("pgx", address.String()); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.database.Close()) }()
	if _, err := b.database.ExecContext(ctx, "CREATE SCHEMA "+name); err != nil {
		return err
	}
	defer func() {
		_, dropErr := b.database.ExecContext(context.WithoutCancel(ctx), "DROP SCHEMA "+name+" CASCADE")
		err = errors.Join(err, dropErr)
	}()
	log.Printf("making tables in the schema %s", name)
	for _, script := range scripts {
		if _, err := b.database.ExecContext(ctx, script); err != nil {
			return err
		}
	}
	options := relrdf.ViewOptions{Source: address.String(), Base: music.Base}
	if b.view, err = b.catalog.CreateView(ctx, name, options); err != nil {
		return err
	}
	return measure(ctx)
}

// queries compares each query with its SQL, or if it has none with itself under a plan that groups no columns.
func (b *viewBench) queries(ctx context.Context) error {
	onView := func(ctx context.Context, q music.Query) reader {
		return storeReader(ctx, b.view, q.SPARQL, relrdf.QueryOptions{})
	}
	all := music.Queries()
	withSQL := slices.IndexFunc(all, func(q music.Query) bool { return q.SQL == "" }) // those come first
	err := b.table("SQL (ms)", "view (ms)", all[:withSQL], func(q music.Query) (base, other reader) {
		return sqlReader(ctx, b.database, q.SQL), onView(ctx, q)
	})
	if err != nil {
		return err
	}
	return b.table("grouped (ms)", "rule off (ms)", all[withSQL:], func(q music.Query) (base, other reader) {
		return onView(ctx, q), onView(tuning.WithoutRules(ctx, "group-columns"), q)
	})
}

// table checks and times two ways to answer each query.
func (b *viewBench) table(first, second string, queries []music.Query, ways func(music.Query) (_, _ reader)) error {
	b.report.Line("", "rows", first, second, "ratio")
	var logs float64
	for _, query := range queries {
		log.Printf("running %s", query.Name)
		base, other := ways(query)
		rows, times, err := race(b.runs, base, other, strings.Contains(query.SPARQL, "ORDER BY"))
		if err != nil {
			return fmt.Errorf("%s: %w", query.Name, err)
		}
		b.report.Line(query.Name, fmt.Sprintf("%d\t%.3f\t%.3f\t%.2f", rows, times[0], times[1], times[1]/times[0]))
		logs += math.Log(times[1] / times[0])
	}
	b.report.Line("geometric mean", fmt.Sprintf("\t\t\t%.2f", math.Exp(logs/float64(len(queries)))))
	b.report.Line("", "\t\t\t")
	return nil
}

func (b *viewBench) translation(ctx context.Context) error {
	took, err := timePlanning(ctx, b.runs, b.view, music.WideQuery, relrdf.QueryOptions{})
	if err == nil {
		b.report.Line("translating 32 patterns (ms)", fmt.Sprintf("\t\t%.3f\t", took))
	}
	return err
}
