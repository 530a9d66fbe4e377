package relrdf

import (
	"context"
	"time"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/query"
	"github.com/relrdf/relrdf/internal/relayout"
	"github.com/relrdf/relrdf/migrations"
)

// Store is a default graph and any number of named graphs, laid out by one schema, or else a read-only view of an
// existing database. It is safe for concurrent use, and valid until its DB is closed.
type Store struct {
	handle  *engine.Handle
	counter *query.Counter
}

func newStore(handle *engine.Handle, err error) (*Store, error) {
	if err != nil {
		return nil, err
	}
	return &Store{handle, new(query.Counter)}, nil
}

// StoreOptions configures a new store.
type StoreOptions struct {
	// Schema lays the store out; nil means the vertical preset. It is added to the catalog if its name is free.
	Schema *Schema
	// Backend names the backend that holds the store. If empty, the store lives beside the catalog.
	Backend string
	// UnionDefaultGraph sets that option for every query and update.
	UnionDefaultGraph bool
	// TrackSources makes the store remember which loads asserted each quad, so that [Store.Unload] can take one back.
	TrackSources bool
	// Entailment is as for [Store.SetEntailment]. Empty means none.
	Entailment string
}

// CreateStore creates an empty store, or returns ErrExists.
func (db *DB) CreateStore(ctx context.Context, name string, options StoreOptions) (*Store, error) {
	return newStore(db.engine().CreateStore(ctx, engine.StoreSpec{
		Name: name, Schema: options.Schema.fileOrNil(), Backend: options.Backend, Entailment: options.Entailment,
		UnionDefaultGraph: options.UnionDefaultGraph, TrackProvenance: options.TrackSources,
	}))
}

// Store returns an existing store, or ErrNotFound.
func (db *DB) Store(ctx context.Context, name string) (*Store, error) {
	return newStore(db.engine().Store(ctx, name))
}

// DropStore deletes a store with all its data and its history. For a view, it deletes the definition, and leaves the
// view's database alone.
func (db *DB) DropStore(ctx context.Context, name string) error {
	return db.engine().DropStore(ctx, name, relayout.Tidy)
}

// RenameStore gives a store or a view another name, or returns ErrExists. Its data, history, grants, saved queries and
// workload stay with it. A store's tables and SQL views are renamed in place, once its running writes and queries have
// ended. Handles that were opened under the old name return ErrNotFound from then on.
func (db *DB) RenameStore(ctx context.Context, name, newName string) error {
	return relayout.Rename(ctx, db.engine(), name, newName)
}

// StoreInfo is a store's entry in the catalog.
type StoreInfo struct {
	Name string `json:"name"`
	// View is set for a view of an existing database.
	View bool `json:"view"`
	// Schema is the name of the store's schema. A view has none.
	Schema string `json:"schema"`
	// Backend names the backend that holds the store, or that the view reads. It is empty for a store in the catalog's
	// own database, and for a view that was given a URL.
	Backend           string    `json:"backend"`
	UnionDefaultGraph bool      `json:"unionDefaultGraph"`
	Created           time.Time `json:"created,omitzero"`
}

func storeInfo(entry migrations.Store) StoreInfo {
	return StoreInfo{
		Name: entry.Name, View: entry.IsView(), Schema: entry.SchemaName, Backend: entry.Backend,
		UnionDefaultGraph: entry.UnionDefaultGraph, Created: entry.CreatedAt,
	}
}

// Stores lists the stores by name, without connecting to their backends.
func (db *DB) Stores(ctx context.Context) ([]StoreInfo, error) {
	entries, err := db.catalog().Stores(ctx)
	return convert(entries, storeInfo), err
}

// Name returns the store's name.
func (s *Store) Name() string { return s.handle.Name() }

// Info returns the store's entry in the catalog, as of the handle's last use.
func (s *Store) Info() StoreInfo { return storeInfo(s.handle.Entry()) }
