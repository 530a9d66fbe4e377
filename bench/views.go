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
	"strings"
	"text/tabwriter"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/bench/internal/music"
	"github.com/relrdf/relrdf/internal/tuning"
)

// viewBench is a view of tables in a PostgreSQL schema of their own.
type viewBench struct {
	options
	report *tabwriter.Writer
	source *sql.DB
	view   *relrdf.Store
}

// runViews compares queries on a view with hand-written SQL, and with a rule off, and times translation.
func runViews(ctx context.Context, w io.Writer, o options, folder string) (err error) {
	catalog, err := relrdf.Open(ctx, filepath.Join(folder, "relrdf.db"))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, catalog.Close()) }()
	b := &viewBench{options: o, report: tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)}
	err = b.withView(ctx, catalog, func() error {
		if err := b.againstSQL(ctx); err != nil {
			return err
		}
		return b.againstUngrouped(ctx)
	}, music.Script(o.albums), "VACUUM ANALYZE "+strings.Join(music.Tables, ", "))
	if err == nil {
		err = b.withView(ctx, catalog, func() error { return b.translation(ctx) }, music.WideScript())
	}
	return errors.Join(err, b.report.Flush())
}

// withView runs scripts in a new schema, measures a view of it, and drops it.
func (b *viewBench) withView(ctx context.Context, catalog *relrdf.DB, measure func() error, scripts ...string) (err error) {
	address, err := url.Parse(b.db)
	if err != nil || address.Scheme != "postgres" && address.Scheme != "postgresql" {
		return errors.New("--views needs the URL of a PostgreSQL database as --db")
	}
	name := newStoreName()
	parameters := address.Query()
	parameters.Set("search_path", name)
	parameters.Set("jit", "off") // as in relrdf's own sessions
	address.RawQuery = parameters.Encode()
	if b.source, err = sql.Open("pgx", address.String()); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.source.Close()) }()
	if _, err := b.source.ExecContext(ctx, "CREATE SCHEMA "+name); err != nil {
		return err
	}
	defer func() {
		_, dropErr := b.source.ExecContext(context.WithoutCancel(ctx), "DROP SCHEMA "+name+" CASCADE")
		err = errors.Join(err, dropErr)
	}()
	log.Printf("making tables in the schema %s", name)
	for _, script := range scripts {
		if _, err := b.source.ExecContext(ctx, script); err != nil {
			return err
		}
	}
	if b.view, err = catalog.CreateView(ctx, name, relrdf.ViewOptions{Source: address.String(), Base: music.Base}); err != nil {
		return err
	}
	return measure()
}

func (b *viewBench) line(title, format string, values ...any) {
	_, _ = fmt.Fprintf(b.report, "%-28s\t%s\t\n", title, fmt.Sprintf(format, values...)) // Flush reports an error
}

func (b *viewBench) againstSQL(ctx context.Context) error {
	b.line("", "rows\tSQL (ms)\tview (ms)\tratio")
	return b.table(func(q music.Query) (base, other reader) {
		if q.SQL == "" {
			return nil, nil
		}
		return sqlReader(ctx, b.source, q.SQL), viewReader(ctx, b.view, q.SPARQL)
	})
}

func (b *viewBench) againstUngrouped(ctx context.Context) error {
	b.line("", "rows\tgrouped (ms)\trule off (ms)\tratio")
	return b.table(func(q music.Query) (base, other reader) {
		if q.SQL != "" {
			return nil, nil
		}
		return viewReader(ctx, b.view, q.SPARQL), viewReader(tuning.WithoutRules(ctx, "group-columns"), b.view, q.SPARQL)
	})
}

// table checks and times two ways to answer each query that has them.
func (b *viewBench) table(ways func(music.Query) (base, other reader)) error {
	var logs, count float64
	for _, query := range music.Queries() {
		base, other := ways(query)
		if base == nil {
			continue
		}
		log.Printf("running %s", query.Name)
		rows, err := sameRows(base, other, strings.Contains(query.SPARQL, "ORDER BY"))
		if err != nil {
			return fmt.Errorf("%s: %w", query.Name, err)
		}
		times, err := medianMilliseconds(b.runs, func() error { return base(nil) }, func() error { return other(nil) })
		if err != nil {
			return fmt.Errorf("%s: %w", query.Name, err)
		}
		b.line(query.Name, "%d\t%.3f\t%.3f\t%.2f", rows, times[0], times[1], times[1]/times[0])
		logs, count = logs+math.Log(times[1]/times[0]), count+1
	}
	b.line("geometric mean", "\t\t\t%.2f", math.Exp(logs/count))
	b.line("", "\t\t\t")
	return nil
}

// translation times all that precedes a query's statement, for texts that were never seen.
func (b *viewBench) translation(ctx context.Context) error {
	number := 0
	times, err := medianMilliseconds(b.runs, func() error {
		number++
		result, err := b.view.Query(ctx, music.WideQuery(number), relrdf.QueryOptions{})
		if err == nil {
			result.Close()
		}
		return err
	})
	if err == nil {
		b.line("translating 32 patterns (ms)", "\t\t%.3f\t", times[0])
	}
	return err
}
