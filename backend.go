package relrdf

import (
	"context"
	"time"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine/connect"
	"github.com/relrdf/relrdf/internal/relayout"
	"github.com/relrdf/relrdf/migrations"
)

// BackendInfo describes a backend, which is another database in which stores can live.
type BackendInfo struct {
	Name string `json:"name"`
	// URL has its passwords masked, unless they are references to environment variables.
	URL     string    `json:"url"`
	Created time.Time `json:"created"`
}

func backendInfo(entry migrations.Backend) BackendInfo {
	return BackendInfo{Name: entry.Name, URL: backends.Redact(entry.URL), Created: entry.CreatedAt}
}

// CreateBackend gives a name to another database, once it has connected to it. The URL is as for [Open], or duckdb:PATH
// in a program that imports [github.com/relrdf/relrdf/dialect/duckdb]. The catalog keeps the URL, with any password
// that it holds. A password written as ${NAME} is read from that environment variable by each process that connects.
func (db *DB) CreateBackend(ctx context.Context, name, url string) error {
	return db.engine().CreateBackend(ctx, name, url)
}

// PingBackend connects to a database as [DB.CreateBackend] would, but creates or changes no file. A missing file passes
// if its folder exists.
func PingBackend(ctx context.Context, url string) error { return connect.Ping(ctx, url) }

// PingBackend makes a new connection to a backend, whose file must exist.
func (db *DB) PingBackend(ctx context.Context, name string) error {
	return db.engine().PingBackend(ctx, name)
}

// Backends lists the backends by name.
func (db *DB) Backends(ctx context.Context) ([]BackendInfo, error) {
	entries, err := db.catalog().Backends(ctx)
	return convert(entries, backendInfo), err
}

// Backend describes a backend, or returns ErrNotFound.
func (db *DB) Backend(ctx context.Context, name string) (BackendInfo, error) {
	entry, err := db.catalog().Backend(ctx, name)
	if err != nil {
		return BackendInfo{}, err
	}
	return backendInfo(entry), nil
}

// SetBackendURL gives a backend another URL, as for a new password or host. It moves no data: the database there must
// hold the backend's stores, and what its views read. Handles in every process follow it.
func (db *DB) SetBackendURL(ctx context.Context, name, url string) error {
	return db.engine().SetBackendURL(ctx, name, url)
}

// DropBackend forgets a backend that no store or view uses. Its database is untouched.
func (db *DB) DropBackend(ctx context.Context, name string) error {
	if _, err := db.catalog().Backend(ctx, name); err != nil {
		return err
	}
	if err := relayout.TidyBackend(ctx, db.engine(), name); err != nil {
		return err
	}
	return db.catalog().Change(ctx, func(e *catalog.Editor) error { return e.RemoveBackend(name) })
}
