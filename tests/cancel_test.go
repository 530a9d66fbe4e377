package tests

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// endlessQuery counts 10^12 rows of hundredTriples.
const endlessQuery = "SELECT (COUNT(*) AS ?n) { ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h . ?i :p ?j . ?k :p ?l }"

func hundredTriples() string {
	var data strings.Builder
	for i := range 100 {
		fmt.Fprintf(&data, ":s%d :p %d . ", i, i)
	}
	return data.String()
}

// watchedDatabase returns a database, and a function that waits until an endless
// statement is running there, or until none is.
func watchedDatabase(t *testing.T, backend testenv.Backend) (url string, await func(running bool)) {
	url = backend.NewURL(t)
	if backend.Name == "sqlite" || backend.Name == "duckdb" {
		// In the process itself, a call that has returned has no statement left.
		return url, func(running bool) {
			if running {
				time.Sleep(200 * time.Millisecond)
			}
		}
	}
	if backend.Name == "sqlserver" && testenv.IsBabelfish(t, url) {
		return watchedBabelfish(t, url)
	}
	driver, source, name := "mysql", testenv.MySQLDSN(url), ""
	active := `SELECT count(*) > 0 FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()
		AND command <> 'Sleep' AND ? = '' AND time >= ?`
	switch backend.Name {
	case "sqlserver":
		driver, source, name = "sqlserver", url, rand.Text()
		active = `SELECT CAST(COUNT(*) AS bit) FROM sys.dm_exec_requests r JOIN sys.dm_exec_sessions s ON s.session_id = r.session_id
			WHERE s.program_name = @p1 AND r.total_elapsed_time >= @p2 * 1000`
		url += "&app+name=" + name
	case "postgres", "citus":
		driver, source, name = "pgx", testenv.WithoutOwnOptions(url), rand.Text()
		active = `SELECT count(*) > 0 FROM pg_stat_activity WHERE application_name = $1 AND state = 'active'
			AND clock_timestamp() > query_start + $2 * interval '100 ms'`
		// The server's own timeout, longer than our patience, cleans up after a failure.
		url += "&statement_timeout=120s&application_name=" + name
	}
	watcher, err := sql.Open(driver, source)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = watcher.Close() })
	return url, func(running bool) {
		age := map[bool]int{true: 1}[running]
		var err error
		for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(20 * time.Millisecond) {
			// MySQL's list of processes can fail for a moment while other tests' statements run.
			var found bool
			if err = watcher.QueryRow(active, name, age).Scan(&found); err == nil && found == running {
				return
			}
		}
		t.Errorf("the statement never came to running = %v; the last error was %v", running, err)
	}
}

// watchedBabelfish is watchedDatabase for a server with a known failure: it reads no
// request to cancel while a statement runs. The statement must therefore still be
// running where it should have stopped, and the test ends that session itself.
func watchedBabelfish(t *testing.T, url string) (string, func(running bool)) {
	watcher, err := sql.Open("sqlserver", url)
	if err != nil {
		t.Fatal(err)
	}
	name := rand.Text()
	busySession := func() (id int) {
		err := watcher.QueryRow(`SELECT COALESCE(MAX(a.pid), 0) FROM pg_catalog.pg_stat_activity a JOIN sys.dm_exec_sessions s ON s.session_id = a.pid
			WHERE s.program_name = @p1 AND a.state = 'active' AND date_part('epoch', age(clock_timestamp(), a.query_start)) > 2`, name).Scan(&id)
		if err != nil {
			t.Error(err)
		}
		return id
	}
	kill := func() {
		if id := busySession(); id != 0 {
			if _, err := watcher.Exec(fmt.Sprint("KILL ", id)); err != nil {
				t.Error(err)
			}
		}
	}
	t.Cleanup(func() {
		kill()
		_ = watcher.Close()
	})
	var seen bool
	return url + "&app+name=" + name, func(running bool) {
		if !running {
			if seen && busySession() == 0 {
				t.Error("Babelfish has stopped a statement, so this is no longer a known failure")
			}
			seen = false
			kill()
			return
		}
		for start := time.Now(); !seen && time.Since(start) < time.Minute; time.Sleep(20 * time.Millisecond) {
			seen = busySession() != 0
		}
		if !seen {
			t.Error("the statement never ran")
		}
	}
}

func TestEndingTheContextStopsTheStatement(t *testing.T) {
	requests := map[string]func(context.Context, *relrdf.Store) error{
		"query": func(ctx context.Context, store *relrdf.Store) error {
			result, err := store.Query(ctx, fixturePrefix+endlessQuery, relrdf.QueryOptions{})
			if err != nil {
				return err
			}
			return result.Write(io.Discard, "")
		},
		"update": func(ctx context.Context, store *relrdf.Store) error {
			_, err := store.Update(ctx, fixturePrefix+"INSERT DATA { :a :q 1 } ; INSERT { :a :q ?n } WHERE { "+
				endlessQuery+" }", relrdf.UpdateOptions{})
			return err
		},
	}
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		url, await := watchedDatabase(t, backend)
		c := newFixture(t, url).clientOf(hundredTriples())
		for name, request := range requests {
			stopped := func(err, want error) {
				t.Helper()
				if !errors.Is(err, want) {
					t.Errorf("%s: got %v, want %v", name, err, want)
				}
				await(false)
				c.answers("SELECT ?o { :a :q ?o }")
				c.changes("INSERT DATA { :a :q 2 } ; DELETE WHERE { :a :q ?o }", 1, 1)
			}
			ctx, cancel := context.WithCancel(t.Context())
			done := make(chan error)
			go func() { done <- request(ctx, c.Store) }()
			await(true)
			cancel()
			stopped(<-done, context.Canceled)
			stopped(request(ctx, c.Store), context.Canceled)

			ctx, cancel = context.WithTimeout(t.Context(), 300*time.Millisecond)
			stopped(request(ctx, c.Store), context.DeadlineExceeded)
			cancel()
		}
	})
}
