package relrdf

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/workload"
)

// DB is a database with its catalog of schemas, backends and stores. It is safe
// for concurrent use.
type DB struct {
	home    *dialect.DB
	catalog *catalog.Catalog
	// recorder counts the queries of all stores.
	recorder *workload.Recorder

	mu sync.Mutex
	// backends holds the open connections by URL. It is nil once closed.
	backends map[string]backendPool
	// sources does the same for the databases that views read.
	sources map[viewSource]*sourcePool

	// viewChanges counts the changes and drops of views, for their handles.
	viewChanges atomic.Int64
}

var errClosed = errors.New("the database is closed")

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
	db := &DB{home: home, catalog: entries, backends: map[string]backendPool{}, sources: map[viewSource]*sourcePool{}}
	db.recorder = workload.NewRecorder(workloadInterval, db.saveWorkload)
	return db, nil
}

// OpenExisting is like Open, but returns ErrNotFound for a missing SQLite file.
func OpenExisting(ctx context.Context, url string) (*DB, error) {
	if err := checkFileExists(url); err != nil && isFilePath(url) {
		return nil, err
	}
	return Open(ctx, url)
}

// Close saves the recorded workloads if it can, and closes the connections to the
// database, its backends and its views' sources.
func (db *DB) Close() error {
	db.recorder.Close()
	db.catalog.Close()
	db.mu.Lock()
	defer db.mu.Unlock()
	err := db.home.Close()
	for _, backend := range db.backends {
		err = errors.Join(err, backend.Close())
	}
	for _, source := range db.sources {
		err = errors.Join(err, source.Close())
	}
	db.backends, db.sources = nil, nil
	return err
}
