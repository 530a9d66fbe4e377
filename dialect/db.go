package dialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
)

// idleConnections keeps enough connections, with their prepared statements, for
// the queries of a busy server.
const idleConnections = 16

// DB is a pool of connections to one database. It is safe for concurrent use.
type DB struct {
	pool    *sql.DB
	dialect Dialect
	// close, if set, stands for closing a pool that other handles share.
	close func() error
	// usable, if set, is asked before each transaction.
	usable func() error
	// OnWrite, if set before the database is used, sees each write transaction once that has
	// its lock. It returns the transaction to work in, or ends it and returns an error.
	OnWrite func(ctx context.Context, tx *Tx, store string) (*Tx, error)
}

var urlScheme = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+)://`)

// Open connects to the database that a URL names: postgres://..., mysql://...,
// sqlserver://..., or the path of a SQLite file, which is created if it is missing.
func Open(url string) (*DB, error) { return open(url, openSQLite) }

// OpenBackend is Open for a database that is only to hold stores. That may also be
// a DuckDB file.
func OpenBackend(url string) (*DB, error) {
	if path, ok := CutDuckDBPrefix(url); ok {
		return openDuckDB(path)
	}
	return Open(url)
}

// OpenSource connects to a database that is only to be read, through BeginRead.
// A SQLite file must exist, and is left as it is.
func OpenSource(url string) (*DB, error) { return open(url, openSQLiteSource) }

// NameAt returns the name of the dialect of the database at a URL. It connects only
// if the URL's scheme does not tell, and creates no file.
func NameAt(url string) (string, error) {
	if IsFilePath(url) {
		return sqlite{}.Name(), nil
	}
	if scheme, _, ok := strings.Cut(strings.ToLower(url), "://"); ok {
		switch scheme {
		case "postgres", "postgresql":
			return postgres{}.Name(), nil
		case "sqlserver":
			return sqlserver{}.Name(), nil
		}
	}
	db, err := Open(url)
	if err != nil {
		return "", err
	}
	return db.dialect.Name(), db.Close()
}

func open(url string, openFile func(path string) (*DB, error)) (*DB, error) {
	scheme := ""
	if isDuckDB(url) {
		return nil, errDuckDBRole
	} else if match := urlScheme.FindStringSubmatch(url); match != nil {
		scheme = strings.ToLower(match[1])
	} else if err := checkFilePath(url); err != nil {
		return nil, err
	}
	var db *DB
	var err error
	switch scheme {
	case "":
		if db, err = openFile(url); err != nil {
			db, err = openFrozen(url, err)
		}
	case "postgres", "postgresql":
		db, err = openPostgres(scheme + url[len(scheme):])
	case "mysql":
		db, err = openMySQL(url)
	case "sqlserver":
		db, err = openSQLServer(url)
	case "mariadb":
		err = errors.New("the URL of a MariaDB database starts with mysql://")
	default:
		err = fmt.Errorf("%s databases are not supported; give the path of a SQLite file, or a postgres://, mysql:// or sqlserver:// URL", scheme)
	}
	if err != nil {
		return nil, cause(context.Background(), err)
	}
	db.pool.SetMaxIdleConns(idleConnections)
	return db, nil
}

// withConnection hands a connection to work, which must be safe to repeat. One that
// turns out to be dead may have outlived its server, as have all that wait in the
// pool. So those are closed, and work gets a new one.
func (db *DB) withConnection(ctx context.Context, work func(*sql.Conn) error) error {
	if db.usable != nil {
		if err := db.usable(); err != nil {
			return err
		}
	}
	for again := true; ; again = false {
		conn, err := db.pool.Conn(ctx)
		if err != nil {
			return cause(ctx, err)
		}
		if err = cause(ctx, work(conn)); !again || !errors.Is(err, fault.ErrUnavailable) {
			return err
		}
		db.pool.SetMaxIdleConns(0)
		db.pool.SetMaxIdleConns(idleConnections)
	}
}

// QueryInteger runs a query outside any transaction, in one round trip. It returns
// the value of its only row, or 0 if there is none.
func (db *DB) QueryInteger(ctx context.Context, query string) (n int64, err error) {
	err = db.withConnection(ctx, func(conn *sql.Conn) error {
		defer func() { _ = conn.Close() }()
		if d, _ := db.dialect.(postgres); d.local != "" {
			value, err := askPostgres(ctx, conn, d.local+query)
			if value != "" {
				n, err = strconv.ParseInt(value, 10, 64)
			}
			return err
		}
		if err := conn.QueryRowContext(ctx, query).Scan(&n); !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		return nil
	})
	return n, err
}

// SQL returns the pool itself.
func (db *DB) SQL() *sql.DB { return db.pool }

// Dialect returns the database's dialect.
func (db *DB) Dialect() Dialect { return db.dialect }

// Close closes the connections.
func (db *DB) Close() error {
	if db.close != nil {
		return db.close()
	}
	return db.pool.Close()
}
