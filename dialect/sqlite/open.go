package sqlite

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/mattn/go-sqlite3"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlite/internal/sqlitefunc"
	"github.com/relrdf/relrdf/dialect/sqlite/internal/sqlitemeter"
)

const (
	writingDriver = "relrdf-sqlite3"
	readingDriver = "relrdf-sqlite3-read-only"
	// busyTimeout bounds the wait of statements outside a write Tx.
	busyTimeout = time.Minute
	retryPause  = 10 * time.Millisecond
	// identity gives a file's real path, and tells a catalog or a backend from a file that was named by mistake.
	identity = `SELECT file,
		EXISTS (SELECT 1 FROM sqlite_schema WHERE name GLOB 'relrdf_*' OR name GLOB 'rdf_*__layout')
		FROM pragma_database_list WHERE name = 'main'`
)

func init() {
	sql.Register(writingDriver, sqlitemeter.Driver{Configure: configure})
	sql.Register(readingDriver, sqlitemeter.Driver{Configure: configureReadOnly})
}

// Open implements dialect.Backend.
func (Backend) Open(path string, mode dialect.Mode) (db *dialect.DB, err error) {
	switch {
	case path == "" || path == ":memory:":
		return nil, errors.New("a SQLite database needs the path of a file")
	case mode == dialect.Restoring:
		return openForRestore(path)
	case mode == dialect.ReadOnly:
		db, err = openReadOnly(path)
	default:
		db, err = openReadWrite(path)
	}
	if err != nil {
		return openFrozen(path, err)
	}
	return db, nil
}

func openReadWrite(path string) (*dialect.DB, error) {
	dialect.CreatePrivate(path)
	options := url.Values{"_foreign_keys": {"on"}, "_synchronous": {"full"}, "_txlock": {"immediate"}}
	db, err := connect(writingDriver, path, options)
	if err != nil {
		return nil, err
	}
	var resolved string
	var ours bool
	if err := db.SQL().QueryRow(identity).Scan(&resolved, &ours); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	file := newWrittenFile(resolved, db.SQL())
	if ours {
		file.claim()
	}
	return dialect.NewDB(db.SQL(), Dialect{file: file}), nil
}

func openReadOnly(path string) (*dialect.DB, error) {
	db, err := connect(readingDriver, path, url.Values{"mode": {"ro"}, "_query_only": {"on"}})
	if err != nil {
		return nil, err
	}
	// Only a query shows whether the file is a database.
	if _, err := db.SQL().Exec("SELECT count(*) FROM sqlite_schema"); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	return db, nil
}

// openForRestore uses the plain driver, which leaves the file's journal mode alone. Foreign keys are not enforced.
func openForRestore(path string) (*dialect.DB, error) {
	_, missing := os.Lstat(path)
	dialect.CreatePrivate(path)
	removeIfUnused := func() {
		if info, err := os.Stat(path); missing != nil && err == nil && info.Size() == 0 {
			_ = os.Remove(path)
		}
	}
	db, err := connect("sqlite3", path, url.Values{"_foreign_keys": {"off"}, "_synchronous": {"full"}})
	if err != nil {
		removeIfUnused()
		return nil, err
	}
	db.OnClose = func() error {
		defer removeIfUnused()
		return db.SQL().Close()
	}
	return db, nil
}

func connect(driver, path string, options url.Values) (*dialect.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	options.Set("_busy_timeout", strconv.FormatInt(busyTimeout.Milliseconds(), 10))
	options.Set("_mutex", "no") // database/sql already serialises each connection
	options.Set("_stmt_cache_size", "128")
	absolute = "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")
	dsn := url.URL{Scheme: "file", Path: absolute, RawQuery: options.Encode()}
	pool, err := sql.Open(driver, dsn.String())
	if err != nil {
		return nil, err
	}
	if err := pool.Ping(); err != nil {
		_ = pool.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	return dialect.NewDB(pool, Dialect{}), nil
}

func configureReadOnly(conn *sqlitemeter.Conn) error {
	// An attached file, even this same one, would not be read-only.
	conn.SetLimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
	return sqlitefunc.Register(conn)
}

func configure(conn *sqlitemeter.Conn) error {
	// The page size counts only in a new file, and must come before the journal.
	settings := `PRAGMA page_size = 8192; PRAGMA journal_mode = WAL;
		PRAGMA journal_size_limit = 16777216;
		PRAGMA mmap_size = 1073741824; PRAGMA threads = 2`
	deadline := time.Now().Add(busyTimeout)
	for {
		// Changing the journal mode ignores the busy timeout.
		_, err := conn.Exec(settings, nil)
		if err == nil {
			return sqlitefunc.Register(conn)
		}
		if !isBusy(err) || time.Now().After(deadline) {
			return err
		}
		time.Sleep(retryPause)
	}
}

func isBusy(err error) bool {
	failure, ok := errors.AsType[sqlite3.Error](err)
	return ok && failure.Code == sqlite3.ErrBusy
}
