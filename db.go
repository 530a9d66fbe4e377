package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/connect"
	"github.com/relrdf/relrdf/internal/quota"
)

// DB is a database with its catalog of schemas, backends and stores. It is safe for concurrent use.
type DB engine.Engine

func (db *DB) engine() *engine.Engine { return (*engine.Engine)(db) }

func (db *DB) catalog() *catalog.Catalog { return db.engine().Catalog() }

// Open connects to a database. The URL starts with postgres://, sqlserver:// or mysql:// (for MariaDB too), or is the
// path of a SQLite file, which is created if it is missing. No table is created until something is stored.
func Open(ctx context.Context, url string) (*DB, error) {
	e, err := engine.Open(ctx, url)
	return (*DB)(e), err
}

// OpenExisting is like Open, but returns ErrNotFound for a missing SQLite file.
func OpenExisting(ctx context.Context, url string) (*DB, error) {
	if err := connect.CheckFileExists(url); err != nil && backends.IsPath(url) {
		return nil, err
	}
	return Open(ctx, url)
}

// Close saves the recorded workloads if it can. It closes the connections to the database, to its backends, and to the
// databases that its views read.
func (db *DB) Close() error { return db.engine().Close() }

// DialectOf names the SQL dialect of the database at a URL: sqlite, postgres, mysql, mariadb or sqlserver. It connects
// only for a mysql:// URL, and creates no file.
func DialectOf(url string) (string, error) { return backends.NameAt(url) }

// SetMaxTemp limits the bytes that all the temporary files of this process hold
// together, and returns the limit that held before. That is 256 GiB at first.
func SetMaxTemp(bytes int64) int64 { return quota.Temp.SetLimit(bytes) }

// convert applies a function to each element of a list. The result is never nil, so it is [] in JSON.
func convert[From, To any](list []From, each func(From) To) []To {
	converted := make([]To, len(list))
	for i, element := range list {
		converted[i] = each(element)
	}
	return converted
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
