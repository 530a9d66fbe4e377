package dialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/mattn/go-sqlite3"

	"github.com/relrdf/relrdf/dialect/internal/sqlitefunc"
	"github.com/relrdf/relrdf/dialect/internal/sqlitemeter"
)

const (
	sqliteDriver       = "relrdf-sqlite3"
	sqliteSourceDriver = "relrdf-sqlite3-source"
	// sqliteBusyTimeout bounds the wait of statements outside a write Tx.
	sqliteBusyTimeout = time.Minute
	sqliteRetryPause  = 10 * time.Millisecond
	sqliteInMemory    = ":memory:"
	// sqliteIdentity gives a file's real path, and tells a catalog or a backend from a file that was named by mistake.
	sqliteIdentity = `SELECT file,
		EXISTS (SELECT 1 FROM sqlite_schema WHERE name GLOB 'relrdf_*' OR name GLOB 'rdf_*__layout')
		FROM pragma_database_list WHERE name = 'main'`
)

func init() {
	sql.Register(sqliteDriver, sqlitemeter.Driver{Configure: configureSQLite})
	sql.Register(sqliteSourceDriver, sqlitemeter.Driver{Configure: configureSQLiteSource})
}

func openSQLite(path string) (*DB, error) {
	if path != sqliteInMemory {
		createPrivate(path)
	}
	options := url.Values{"_foreign_keys": {"on"}, "_synchronous": {"full"}, "_txlock": {"immediate"}}
	db, err := connectSQLite(sqliteDriver, path, options)
	if err != nil {
		return nil, err
	}
	var resolved string
	var ours bool
	if err := db.pool.QueryRow(sqliteIdentity).Scan(&resolved, &ours); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	file := newSQLiteFile(resolved, db.pool)
	if db.dialect = (sqlite{file}); ours {
		file.claim()
	}
	return db, nil
}

func openSQLiteSource(path string) (*DB, error) {
	db, err := connectSQLite(sqliteSourceDriver, path, url.Values{"mode": {"ro"}, "_query_only": {"on"}})
	if err != nil {
		return nil, err
	}
	// Only a query shows whether the file is a database.
	if _, err := db.pool.Exec("SELECT count(*) FROM sqlite_schema"); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	return db, nil
}

func connectSQLite(driver, path string, options url.Values) (*DB, error) {
	if path == "" || path == sqliteInMemory {
		return nil, errors.New("a SQLite database needs the path of a file")
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	options.Set("_busy_timeout", strconv.FormatInt(sqliteBusyTimeout.Milliseconds(), 10))
	options.Set("_mutex", "no") // database/sql already serialises each connection
	options.Set("_stmt_cache_size", "128")
	source := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options.Encode()}
	pool, err := sql.Open(driver, source.String())
	if err != nil {
		return nil, err
	}
	if err := pool.Ping(); err != nil {
		_ = pool.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	return &DB{pool: pool, dialect: sqlite{}}, nil
}

func configureSQLiteSource(conn *sqlitemeter.Conn) error {
	// An attached file, even this same one, would not be read-only.
	conn.SetLimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
	return sqlitefunc.Register(conn)
}

func configureSQLite(conn *sqlitemeter.Conn) error {
	// The page size counts only in a new file, and must come before the journal.
	settings := `PRAGMA page_size = 8192; PRAGMA journal_mode = WAL;
		PRAGMA journal_size_limit = 16777216;
		PRAGMA mmap_size = 1073741824; PRAGMA threads = 2`
	deadline := time.Now().Add(sqliteBusyTimeout)
	for {
		// Changing the journal mode ignores the busy timeout.
		_, err := conn.Exec(settings, nil)
		if err == nil {
			return sqlitefunc.Register(conn)
		}
		if !sqliteBusy(err) || time.Now().After(deadline) {
			return err
		}
		time.Sleep(sqliteRetryPause)
	}
}

func sqliteBusy(err error) bool {
	var failure sqlite3.Error
	return errors.As(err, &failure) && failure.Code == sqlite3.ErrBusy
}

type sqlite struct {
	// file is nil unless the database is a catalog or a backend.
	file *sqliteFile
}

func (sqlite) Name() string               { return "sqlite" }
func (sqlite) Quote(name string) string   { return doubleQuote(name) }
func (sqlite) Placeholder(n int) string   { return "?" + strconv.Itoa(n) }
func (sqlite) ExactDecimals() bool        { return false }
func (sqlite) StoresByKey() bool          { return true }
func (sqlite) IndexesSubstrings() bool    { return true }
func (sqlite) Collate(text string) string { return text }
func (sqlite) DDLCommits() bool           { return false }
func (sqlite) Limits() Limits             { return Limits{OneWriter: true} }
func (sqlite) Analyze(string) string      { return "" }

func (sqlite) TypeName(t Type) string {
	switch t {
	case Text, Decimal: // decimals occur only in the rehearsal of a script
		return "TEXT"
	case Double:
		return "REAL"
	default:
		return "INTEGER"
	}
}

func (d sqlite) CreateTable(t Table) string {
	// A key of one integer column becomes the rowid.
	if len(t.Key) > 1 {
		return createTable(d, t) + " WITHOUT ROWID"
	}
	return createTable(d, t)
}

func (d sqlite) CreateIndex(index Index) string { return createIndex(d, index) }

func (d sqlite) ReplaceView(name, query string) []string {
	return []string{"DROP VIEW IF EXISTS " + d.Quote(name), "CREATE VIEW " + d.Quote(name) + " AS\n" + query}
}

// beginRead takes its snapshot at the transaction's first query.
func (d sqlite) beginRead(ctx context.Context, conn *sql.Conn) error {
	if d.file != nil {
		d.file.catchUp(ctx, conn)
	}
	_, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN")
	return errors.Join(err, setSQLiteWriting(conn, false))
}

func setSQLiteWriting(conn *sql.Conn, writing bool) error {
	return conn.Raw(func(c any) error {
		if metered, ok := c.(*sqlitemeter.Conn); ok {
			return metered.SetWriting(writing)
		}
		return nil
	})
}

// beginWrite polls for the lock, because SQLite's own wait cannot be cancelled.
func (d sqlite) beginWrite(ctx context.Context, conn *sql.Conn, _ string) (err error) {
	setTimeout := func(timeout time.Duration) error {
		_, err := conn.ExecContext(context.WithoutCancel(ctx), fmt.Sprintf("PRAGMA busy_timeout = %d", timeout.Milliseconds()))
		return err
	}
	if err := errors.Join(setSQLiteWriting(conn, true), setTimeout(0)); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, setTimeout(sqliteBusyTimeout)) }()
	if d.file != nil {
		d.file.claim()
		if err := d.file.trimLog(ctx, conn); err != nil {
			return err
		}
	}
	for pause := time.Millisecond; ; pause = min(2*pause, sqliteRetryPause) {
		if _, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN IMMEDIATE"); !sqliteBusy(err) {
			return err
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

func (sqlite) namesQuery() string {
	return "SELECT name FROM sqlite_schema WHERE lower(substr(name, 1, length(?1))) = ?1"
}
