package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf/bench/internal/bibliography"
	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/bench/internal/live"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/wire"
)

// runLive loads a bibliography into relrdf on each database and into Virtuoso, and times an application's traffic.
func runLive(ctx context.Context, report io.Writer, o options, folder string) (err error) {
	rivals := strings.Split(o.rivals, ",")
	if o.rivals != "" && !slices.Contains(rivals, "virtuoso") {
		return fmt.Errorf(`with --live, --rivals is virtuoso or "", not %q`, o.rivals)
	}
	var systems []live.System
	defer func() {
		for _, system := range systems {
			err = errors.Join(err, system.Close())
		}
	}()
	if len(o.dbs) == 0 {
		o.dbs = []string{""}
	}
	for i := range o.dbs {
		system, err := openLive(ctx, o, i, folder)
		if err != nil {
			return err
		}
		systems = append(systems, system)
	}
	if o.rivals != "" {
		rival, err := harness.OpenWritableVirtuoso(ctx, folder, o.durable)
		if err != nil {
			return err
		}
		systems = append(systems, live.System{Writable: rival, Rival: true})
	}

	var papers []bibliography.Paper
	path := filepath.Join(folder, "bibliography.nt")
	err = writeFile(path, func(w io.Writer) (err error) {
		papers, err = bibliography.Write(w, o.papers)
		return err
	})
	if err != nil {
		return err
	}
	var loaded harness.LoadResult
	for _, system := range systems {
		log.Printf("loading into %s", system.Name())
		if loaded, err = system.Load(ctx, path); err != nil {
			return err
		}
	}
	fmt.Fprintf(report, "%d papers in %d triples.\n", o.papers, loaded.Triples)
	if o.delay > 0 {
		fmt.Fprintf(report, "Each packet to a database server waits %s. Files and Virtuoso have none.\n", o.delay)
	}
	fmt.Fprintln(report)
	return live.Run(ctx, report, systems, papers, live.Options{Rounds: o.runs, Requests: o.requests, Only: o.only})
}

// liveEngine is relrdf on one database. Its server, but not its load, goes through the proxy if there is one.
type liveEngine struct {
	*relrdfEngine
	backend, durability string
	proxy               *wire.Proxy
}

// openLive opens the database with that index in --db.
func openLive(ctx context.Context, o options, index int, folder string) (_ live.System, err error) {
	o.db, folder = o.dbs[index], filepath.Join(folder, fmt.Sprint("relrdf", index))
	if o.profile != "" && len(o.dbs) > 1 {
		o.profile += fmt.Sprint(".", index+1)
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		return live.System{}, err
	}
	e := &liveEngine{}
	if e.relrdfEngine, err = openRelrdf(ctx, o, folder, nil); err != nil {
		return live.System{}, err
	}
	e.unsized = true
	system := live.System{Writable: e, ProcessorTime: e.processorTime}
	err = e.readSettings(ctx)
	if _, isFile := backends.File(e.url); err == nil && o.delay > 0 && !isFile {
		if e.proxy, err = wire.Start(e.url, o.delay); err == nil {
			e.job.Database, system.RoundTrips = e.proxy.URL, e.proxy.RoundTrips
		}
	}
	if err != nil {
		return live.System{}, errors.Join(err, e.Close())
	}
	return system, nil
}

// durabilitySettings has, for each backend, the query that reads a setting and the settings that matter.
var durabilitySettings = map[string][]string{
	"sqlite":   {"PRAGMA %s", "journal_mode", "synchronous"},
	"postgres": {"SHOW %s", "fsync", "synchronous_commit", "full_page_writes"},
	"citus":    {"SHOW %s", "fsync", "synchronous_commit", "full_page_writes"},
	"mysql":    {"SELECT @@%s", "innodb_flush_log_at_trx_commit", "innodb_doublewrite", "log_bin", "sync_binlog"},
	"mariadb":  {"SELECT @@%s", "innodb_flush_log_at_trx_commit", "innodb_doublewrite", "log_bin", "sync_binlog"},
	"sqlserver": {
		"SELECT %s FROM sys.databases WHERE database_id = DB_ID()", "delayed_durability_desc",
	},
}

// readSettings asks the database what it is, and how durable, over a connection such as relrdf makes.
func (e *liveEngine) readSettings(ctx context.Context) error {
	if e.duckFile != "" {
		e.backend, e.durability = "duckdb", "DuckDB's defaults"
		return nil
	}
	db, err := backends.Open(e.url)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	e.backend = db.Dialect().Name()
	settings, known := durabilitySettings[e.backend]
	if !known {
		return fmt.Errorf("--live cannot tell how durable %s is", e.backend)
	}
	var found []string
	for _, name := range settings[1:] {
		var value string
		if err := db.SQL().QueryRowContext(ctx, fmt.Sprintf(settings[0], name)).Scan(&value); err != nil {
			return err
		}
		if name == "synchronous" && value == "2" {
			value = "FULL"
		}
		found = append(found, name+" = "+value)
	}
	e.durability = strings.Join(found, ", ")
	return nil
}

func (e *liveEngine) Name() string { return "relrdf on " + e.backend }

func (e *liveEngine) Updater() harness.Asker {
	return harness.UpdateEndpoint(e.endpoint(), e.server.token)
}

func (e *liveEngine) Durability(context.Context) (string, error) { return e.durability, nil }

func (e *liveEngine) processorTime(ctx context.Context) (time.Duration, error) {
	gauges, err := e.server.gauges(ctx)
	return time.Duration(gauges["process_cpu_seconds_total"] * float64(time.Second)), err
}

func (e *liveEngine) Close() error {
	if e.proxy != nil {
		defer e.proxy.Close()
	}
	return e.relrdfEngine.Close()
}
