package relrdf

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/internal/redact"
	"github.com/relrdf/relrdf/migrations"
)

// BackendInfo describes another database in which stores can live.
type BackendInfo struct {
	Name string `json:"name"`
	// URL has its passwords masked, unless they are references.
	URL     string    `json:"url"`
	Created time.Time `json:"created"`
}

// CreateBackend gives a name to another database, once it has connected to it. The
// URL is as for [Open], or duckdb:PATH in a program that imports
// [github.com/relrdf/relrdf/dialect/duckdb].
// The catalog keeps the URL, with any password that it holds. A password written
// as ${NAME} is read from that environment variable by each process that connects.
func (db *DB) CreateBackend(ctx context.Context, name, url string) error {
	if _, err := db.catalog.Backend(ctx, name); err == nil {
		return catalog.Exists("backend", name)
	} else if !errors.Is(err, ErrNotFound) {
		return err
	}
	url, err := absoluteURL(url)
	if err == nil {
		err = tryConnection(ctx, url, openBackend)
	}
	if err != nil {
		return fmt.Errorf("backend %q: %w", name, err)
	}
	return db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.AddBackend(name, url) })
}

// PingBackend connects to a database as CreateBackend would, but creates or changes no
// file: a missing one passes if its folder exists.
func PingBackend(ctx context.Context, url string) error {
	if checkFileExists(url) == nil {
		return tryConnection(ctx, url, openToLook)
	}
	prefix, path, _ := fileOf(url)
	if prefix != "" && !dialect.HasDuckDB() {
		return tryConnection(ctx, url, openToLook) // which says so
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fault.Invalidf("the folder %s does not exist", redact.Passwords(filepath.Dir(path)))
	}
	return nil
}

// PingBackend makes a new connection to a backend, whose file must exist.
func (db *DB) PingBackend(ctx context.Context, name string) error {
	entry, err := db.catalog.Backend(ctx, name)
	if err != nil {
		return err
	}
	if checkFileExists(entry.URL) != nil {
		// Not ErrNotFound, which would speak of the backend.
		return fault.Invalidf("backend %q: the file %s does not exist", name, entry.URL)
	}
	if err := tryConnection(ctx, entry.URL, openToLook); err != nil {
		return fmt.Errorf("backend %q: %w", name, err)
	}
	return nil
}

// tryConnection blames a failure on the URL. The drivers' own timeouts end an
// attempt that ctx gives up on.
func tryConnection(ctx context.Context, url string, open func(string) (*dialect.DB, error)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	result := make(chan error, 1)
	go func() {
		connection, err := open(url)
		if err == nil {
			err = connection.Close()
		}
		result <- err
	}()
	select {
	case err := <-result:
		return fault.Invalid(err)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func openBackend(url string) (*dialect.DB, error) { return openResolved(url, dialect.OpenBackend) }

// openToLook is openBackend for a caller that only reads. It leaves a SQLite file as it is.
func openToLook(url string) (*dialect.DB, error) {
	if isFilePath(url) {
		return openResolved(url, dialect.OpenSource)
	}
	return openBackend(url)
}

// openResolved looks up a URL's passwords, and keeps them out of the error.
func openResolved(url string, open func(string) (*dialect.DB, error)) (*dialect.DB, error) {
	resolved, err := resolvePasswords(url)
	if err != nil {
		return nil, err
	}
	connection, err := open(resolved)
	if err != nil {
		// A driver's error holds its configuration, password and all, so only the text goes on.
		redacted := errors.New(redact.Passwords(err.Error()))
		if errors.Is(err, fault.ErrUnavailable) {
			redacted = fault.Mark(redacted, fault.ErrUnavailable)
		}
		return nil, redacted
	}
	return connection, nil
}

// Backends lists the backends by name.
func (db *DB) Backends(ctx context.Context) ([]BackendInfo, error) {
	entries, err := db.catalog.Backends(ctx)
	if err != nil {
		return nil, err
	}
	backends := make([]BackendInfo, len(entries))
	for i, entry := range entries {
		backends[i] = backendInfo(entry)
	}
	return backends, nil
}

// Backend describes a backend, or returns ErrNotFound.
func (db *DB) Backend(ctx context.Context, name string) (BackendInfo, error) {
	entry, err := db.catalog.Backend(ctx, name)
	if err != nil {
		return BackendInfo{}, err
	}
	return backendInfo(entry), nil
}

func backendInfo(entry migrations.Backend) BackendInfo {
	return BackendInfo{Name: entry.Name, URL: hidePasswords(entry.URL), Created: entry.CreatedAt}
}

// DropBackend forgets a backend that no store or view uses. Its database is untouched.
func (db *DB) DropBackend(ctx context.Context, name string) error {
	if _, err := db.catalog.Backend(ctx, name); err != nil {
		return err
	}
	if err := db.tidyCopiesOn(precondition.Without(ctx), name); err != nil {
		return err
	}
	return db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.RemoveBackend(name) })
}

// connect returns a backend's database, or the catalog's for the empty name.
func (db *DB) connect(ctx context.Context, backend string) (*dialect.DB, error) {
	if backend == "" {
		return db.home, nil
	}
	entry, err := db.catalog.Backend(ctx, backend)
	if err != nil {
		return nil, err
	}
	db.mu.Lock()
	connection := db.connected(entry.URL)
	db.mu.Unlock()
	if connection != nil {
		return connection, nil
	}
	// Connect outside the lock: a slow server must not hold up the others.
	file := fileAt(entry.URL)
	if err = checkFileExists(entry.URL); err == nil {
		connection, err = openBackend(entry.URL)
	}
	if err != nil {
		return nil, fmt.Errorf("backend %q: %w", backend, err)
	}
	entries, err := db.catalog.Backends(ctx)
	if err != nil {
		return nil, errors.Join(err, connection.Close())
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	for url, pool := range db.backends {
		if !slices.ContainsFunc(entries, func(other migrations.Backend) bool { return other.URL == url }) {
			delete(db.backends, url)
			_ = pool.Close() // its transactions go on
		}
	}
	if db.backends == nil {
		return nil, errors.Join(errClosed, connection.Close())
	}
	if earlier := db.connected(entry.URL); earlier != nil {
		return earlier, connection.Close()
	}
	db.backends[entry.URL] = backendPool{connection, file}
	return connection, nil
}

// backendPool is an open backend.
type backendPool struct {
	*dialect.DB
	// file is nil for a server.
	file os.FileInfo
}

// connected returns the open connection to a URL, or nil; db.mu must be held. It
// closes one whose file was deleted or replaced, since what is written there is lost.
func (db *DB) connected(url string) *dialect.DB {
	pool := db.backends[url]
	if pool.file != nil && !os.SameFile(pool.file, fileAt(url)) {
		delete(db.backends, url)
		_ = pool.Close()
		return nil
	}
	return pool.DB
}

// fileAt returns nil if a URL names no file that exists.
func fileAt(url string) os.FileInfo {
	_, path, isFile := fileOf(url)
	if !isFile {
		return nil
	}
	file, _ := os.Stat(path)
	return file
}
