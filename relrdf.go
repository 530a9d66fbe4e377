package relrdf

import (
	"context"
	"errors"
	"sync"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
)

// DB is a database with its catalog of schemas, backends and stores. It is safe
// for concurrent use.
type DB struct {
	home    *dialect.DB
	catalog *catalog.Catalog

	mu sync.Mutex
	// backends holds the open connections by URL. It is nil once closed.
	backends map[string]*dialect.DB
}

// Open connects to a database. The URL starts with postgres://, sqlserver://
// or mysql:// (for MariaDB too), or is the path of a SQLite file, which is created if it is
// missing. No table is created until something is stored.
func Open(ctx context.Context, url string) (*DB, error) {
	home, err := dialect.Open(url)
	if err != nil {
		return nil, err
	}
	entries, err := catalog.Open(ctx, home)
	if err != nil {
		_ = home.Close()
		return nil, err
	}
	return &DB{home: home, catalog: entries, backends: map[string]*dialect.DB{}}, nil
}

// OpenExisting is like Open, but returns ErrNotFound for a missing SQLite file.
func OpenExisting(ctx context.Context, url string) (*DB, error) {
	if err := checkFileExists(url); err != nil {
		return nil, err
	}
	return Open(ctx, url)
}

// Close closes the connections to the database and to its backends.
func (db *DB) Close() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	err := db.home.Close()
	for _, backend := range db.backends {
		err = errors.Join(err, backend.Close())
	}
	db.backends = nil
	return err
}
