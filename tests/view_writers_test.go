package tests

import (
	"database/sql"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// firstWrite runs something while an export waits for its reader.
type firstWrite struct {
	strings.Builder
	once sync.Once
	run  func()
}

func (w *firstWrite) Write(p []byte) (int, error) {
	w.once.Do(w.run)
	return w.Builder.Write(p)
}

func TestASlowReaderDoesNotLockASQLiteSource(t *testing.T) {
	const rows = 12_000
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	writer, err := sql.Open("sqlite3", source+"?_journal_mode=DELETE&_busy_timeout=20000")
	f.check(err)
	defer func() { _ = writer.Close() }()
	write := func(statement string, args ...any) {
		_, err := writer.ExecContext(t.Context(), statement, args...)
		f.check(err)
	}
	write(`CREATE TABLE t (id INTEGER PRIMARY KEY); WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
		INSERT INTO t SELECT i FROM n`, rows)
	view, added := f.createView("v", relrdf.ViewOptions{Source: source}), 0
	addRow := func() { added++; write("INSERT INTO t DEFAULT VALUES") }

	for _, query := range []string{"SELECT * { ?s ?p ?o }", "CONSTRUCT WHERE { ?s ?p ?o }"} {
		result, err := view.Query(t.Context(), query, relrdf.QueryOptions{})
		f.check(err)
		want, out := 2*(rows+added), &firstWrite{run: addRow}
		addRow()
		format := "nt"
		if result.Form() == relrdf.Select {
			format, want = "tsv", want+1
		}
		if f.check(result.Write(out, format)); strings.Count(out.String(), "\n") != want {
			t.Errorf("%s gives %d lines, want %d", query, strings.Count(out.String(), "\n"), want)
		}
	}
	want, out := 2*(rows+added), &firstWrite{run: addRow}
	if f.check(view.Export(t.Context(), out, relrdf.ExportOptions{})); strings.Count(out.String(), "\n") != want {
		t.Errorf("the export has %d lines, want %d", strings.Count(out.String(), "\n"), want)
	}

	endless, err := view.Query(t.Context(), "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }", relrdf.QueryOptions{})
	f.check(err)
	for _, err := range endless.Rows() {
		f.check(err)
		break
	}
	addRow()
}

// Each read begins while a writer has the table, and gets it only after the writer's commit.
func TestAPostgresTableThatIsReplacedIsReadWhole(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	source := databaseWith(t, backendNamed("postgres"), petTables+"; CREATE VIEW animal AS SELECT id, name FROM pet")
	db, ctx := connectTo(t, source), t.Context()
	view := f.createView("v", relrdf.ViewOptions{Source: source, Mapping: []byte("tables: {animal: hidden}")})
	indirect := f.createView("w",
		relrdf.ViewOptions{Source: source, Mapping: r2rmlOf(`rr:tableName "animal"`, `rr:column "name"`)})
	reads := map[string]func() int{
		"query": func() int { n, err := countRows(t, view, "SELECT * { ?s ?p ?o }"); f.check(err); return n },
		"SQL view": func() int {
			n,
				err := countRows(t, indirect, "SELECT * { ?s ?p ?o }")
			f.check(err)
			return n + 5
		},
		"export": func() int {
			var text strings.Builder
			f.check(view.Export(ctx, &text, relrdf.ExportOptions{}))
			return strings.Count(text.String(), "\n")
		},
		"copy": func() int { return int(f.load("copy", relrdf.LoadOptions{}, relrdf.FromView(view)).Read) },
		"archive": func() int {
			summary, err := view.Archive(ctx, t.TempDir(), relrdf.ArchiveOptions{})
			f.check(err)
			return int(summary.Triples)
		},
	}
	for name, read := range reads {
		read() // A compiled view takes no lock of its own.
		for _, change := range []string{
			"TRUNCATE pet; INSERT INTO pet VALUES (1, 'Rex', 3), (2, 'Tom', NULL)",
			"ALTER TABLE pet ALTER age TYPE integer USING age + 0",
		} {
			wait := commitWhenAwaited(f, db, change)
			if got := read(); got != 7 {
				t.Errorf("%s during %s: got %d, want 7", name, change, got)
			}
			wait()
		}
	}
}

func TestAPostgresTableThatIsSwappedIsReadWhole(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	source := databaseWith(t, backendNamed("postgres"), petTables+"; CREATE TABLE next (LIKE pet INCLUDING ALL)")
	view := f.createView("v", relrdf.ViewOptions{Source: source, Mapping: []byte("tables: {next: {hidden: true}}")})
	f.hasRows(view, petAges, 1)
	defer commitWhenAwaited(f, connectTo(t, source),
		"INSERT INTO next SELECT * FROM pet; DROP TABLE pet; ALTER TABLE next RENAME TO pet")()
	f.hasRows(view, petAges, 1)
}

// commitWhenAwaited changes the table pet, and commits once a reader waits for it.
func commitWhenAwaited(f fixture, db *sql.DB, change string) (wait func()) {
	const awaited = "SELECT EXISTS (SELECT FROM pg_locks WHERE relation = 'pet'::regclass AND NOT granted)"
	ctx := f.t.Context()
	writer, err := db.BeginTx(ctx, nil)
	f.check(err)
	_, err = writer.ExecContext(ctx, change)
	f.check(err)
	committed := make(chan error, 1)
	go func() {
		var err error
		for waits := false; !waits && err == nil; time.Sleep(time.Millisecond) {
			err = db.QueryRowContext(ctx, awaited).Scan(&waits)
		}
		committed <- writer.Commit()
	}()
	return func() { f.check(<-committed) }
}

func TestAnExportKeepsPostgresTablesThatItHasNotReached(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	source := databaseWith(t, backendNamed("postgres"),
		petTables+"; CREATE TABLE a AS SELECT generate_series(1, 3000) AS n")
	db := connectTo(t, source)
	out := &firstWrite{run: func() {
		_, err := db.ExecContext(t.Context(), "DO $$ BEGIN LOCK pet NOWAIT; TRUNCATE pet; END $$")
		f.refused(err, "could not obtain lock")
	}}
	f.check(f.createView("v", relrdf.ViewOptions{Source: source}).Export(t.Context(), out, relrdf.ExportOptions{}))
	if !strings.Contains(out.String(), "Rex") {
		t.Error("the export lacks a table")
	}
}
