package relrdf

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/redact"
)

// viewSource is the URL of a database that views read. It may hold a password.
type viewSource string

// sourceOf returns the backend's URL if a backend is named.
func (db *DB) sourceOf(ctx context.Context, url, backend string) (viewSource, error) {
	if backend == "" {
		return viewSource(url), nil
	}
	entry, err := db.catalog.Backend(ctx, backend)
	return viewSource(entry.URL), err
}

// file describes a SQLite source, and is nil for a server.
func (s viewSource) file() (fs.FileInfo, error) {
	if !isFilePath(string(s)) {
		return nil, nil
	}
	info, err := os.Stat(string(s))
	if errors.Is(err, fs.ErrNotExist) {
		// Not ErrNotFound, which would speak of the view, and no fault of a query.
		return nil, fmt.Errorf("the source file %s does not exist", redact.Passwords(string(s)))
	}
	return info, err
}

// open connects for reading only. The drivers' own timeouts end an attempt that
// ctx gives up on.
func (s viewSource) open(ctx context.Context) (*dialect.DB, error) {
	if _, err := s.file(); err != nil {
		return nil, err
	}
	type attempt struct {
		connection *dialect.DB
		err        error
	}
	result := make(chan attempt)
	go func() {
		connection, err := openResolved(string(s), dialect.OpenSource)
		select {
		case result <- attempt{connection, err}:
		case <-ctx.Done():
			if err == nil {
				_ = connection.Close()
			}
		}
	}()
	select {
	case done := <-result:
		return done.connection, done.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// sourcePool is the open connections to a source.
type sourcePool struct {
	*dialect.DB
	// file is the SQLite file that they read, or nil.
	file fs.FileInfo
}

// reads reports whether a pool is there, and on the file that now has the path.
func (p *sourcePool) reads(file fs.FileInfo) bool {
	return p != nil && (file == nil || os.SameFile(file, p.file))
}

// readSource starts a transaction on the pool that the source's views share.
func (db *DB) readSource(ctx context.Context, source viewSource) (*dialect.Tx, error) {
	file, err := source.file()
	if err != nil {
		return nil, err
	}
	db.mu.Lock()
	pool := db.sources[source]
	db.mu.Unlock()
	if !pool.reads(file) {
		// Connect outside the lock: a slow server must not hold up the others.
		connection, err := source.open(ctx)
		if err != nil {
			return nil, err
		}
		if pool, err = db.keepPool(source, &sourcePool{connection, file}); err != nil {
			return nil, err
		}
	}
	return pool.BeginReadWithMoment(ctx)
}

// keepPool returns the pool to use, which may have been opened meanwhile.
func (db *DB) keepPool(source viewSource, pool *sourcePool) (*sourcePool, error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	switch earlier := db.sources[source]; {
	case db.sources == nil:
		return nil, errors.Join(errClosed, pool.Close())
	case earlier.reads(pool.file):
		return earlier, pool.Close()
	case earlier != nil:
		_ = earlier.Close() // its transactions go on
	}
	db.sources[source] = pool
	return pool, nil
}
