package relrdf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema"
)

// Store is a default graph and any number of named graphs, laid out by one
// schema, or else a read-only view of an existing database. It is safe for
// concurrent use, and valid until its DB is closed.
type Store struct {
	db *DB
	// entry is as it was when the handle was opened; a relayout changes place.
	entry migrations.Store
	place *atomic.Pointer[placement]
	// view is set for a view.
	view *viewHandle
	// grant is nil unless the handle is restricted.
	grant *datamap.Grant
	// guard, if set, may refuse a write once it has the lock.
	guard *graphGuard
	// The caches are shared with restricted handles.
	plans      *querymap.Cache
	statistics *statisticsCache
}

func newStore(db *DB, place *placement) *Store {
	s := &Store{db: db, entry: place.entry, place: new(atomic.Pointer[placement]), plans: new(querymap.Cache), statistics: new(statisticsCache)}
	s.place.Store(place)
	return s
}

func newView(db *DB, entry migrations.Store) *Store {
	s := newStore(db, &placement{entry: entry})
	s.view = new(viewHandle)
	return s
}

// Name returns the store's name.
func (s *Store) Name() string { return s.entry.Name }

// Info returns the store's entry in the catalog, as of the handle's last use.
func (s *Store) Info() StoreInfo { return storeInfo(s.place.Load().entry) }

// Store returns an existing store, or ErrNotFound.
func (db *DB) Store(ctx context.Context, name string) (*Store, error) {
	entry, err := db.catalog.Store(ctx, name)
	if err != nil {
		return nil, err
	} else if entry.IsView() {
		return newView(db, entry), nil
	}
	place, err := db.placementOf(ctx, entry)
	if err != nil {
		return nil, err
	}
	store := newStore(db, place)
	state, err := store.openSnapshot(ctx)
	if err != nil {
		return nil, err
	}
	return store, state.Close()
}

// storeError turns datamap's errors about a whole store into this package's.
func storeError(name string, err error) error {
	switch {
	case errors.Is(err, datamap.ErrNoStore):
		return catalog.NotFound("store", name)
	case errors.Is(err, datamap.ErrStoreExists):
		return catalog.Exists("store", name)
	}
	return err
}

// StoreOptions configures a new store.
type StoreOptions struct {
	// Schema lays the store out; nil means the vertical preset. It is added to
	// the catalog if its name is free.
	Schema *Schema
	// Backend names the backend that holds the store. If empty, the store lives
	// beside the catalog.
	Backend string
	// UnionDefaultGraph sets that option for every query and update.
	UnionDefaultGraph bool
	// TrackSources makes the store remember which loads asserted each quad, so
	// that [Store.Unload] can take one back.
	TrackSources bool
	// Entailment is as for [Store.SetEntailment]. Empty means none.
	Entailment string
}

// CreateStore creates an empty store, or returns ErrExists.
func (db *DB) CreateStore(ctx context.Context, name string, options StoreOptions) (*Store, error) {
	if _, err := db.catalog.Store(ctx, name); err == nil {
		return nil, catalog.Exists("store", name)
	} else if !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	if err := db.catalog.Prepare(ctx); err != nil {
		return nil, err
	}
	store, change, err := db.beginStore(ctx, name, options)
	if errors.Is(err, ErrExists) && options.Backend != "" {
		return nil, foreignStore(name)
	} else if err != nil {
		return nil, err
	}
	defer change.rollback()
	err = change.commit(ctx)
	if errors.Is(err, errUnrecorded) {
		// No one could reach the tables. Leave none behind.
		err = errors.Join(err, dropTables(context.WithoutCancel(ctx), change.connection, name, nil, nil))
	}
	if err != nil {
		return nil, err
	}
	return store, nil
}

// foreignStore reports tables that this catalog has no entry for. A database can
// be the backend of several catalogs.
func foreignStore(name string) error {
	return fmt.Errorf("%w in that database, but belongs to another catalog, or to a creation that was interrupted; choose another name", catalog.Exists("store", name))
}

// beginStore starts the change that creates a store. It can be committed only if
// the catalog was prepared before.
func (db *DB) beginStore(ctx context.Context, name string, options StoreOptions) (*Store, *storeChange, error) {
	entailment, err := storedEntailment(options.Entailment)
	if err != nil {
		return nil, nil, err
	}
	connection, err := db.connect(ctx, options.Backend)
	if err != nil {
		return nil, nil, err
	}
	layout := options.Schema
	if layout == nil {
		if layout, err = Preset(schema.DefaultPreset); err != nil {
			return nil, nil, err
		}
	}
	data, writer, err := datamap.Create(ctx, connection, name, layout.logical)
	if err != nil {
		return nil, nil, storeError(name, err)
	}
	if entailment != "" {
		writer.SetDefinitions(schema.Definitions{Entailment: entailment})
	}
	if options.TrackSources {
		if err := writer.TrackSources(ctx); err != nil {
			return nil, nil, errors.Join(err, writer.Rollback())
		}
	}
	store := newStore(db, &placement{connection: connection, data: data, entry: migrations.Store{
		Name: name, Backend: options.Backend, SchemaName: layout.Name(),
		UnionDefaultGraph: options.UnionDefaultGraph, CreatedAt: time.Now(),
	}})
	change := &storeChange{store: store, writer: writer, connection: connection}
	change.edit = func(e *catalog.Editor) (err error) {
		if store.entry.SchemaListed, err = layout.offer(e); err != nil {
			return err
		}
		return e.AddStore(store.entry)
	}
	return store, change, nil
}

// storeChange is a write to a store, with the catalog entries that go with it.
type storeChange struct {
	store  *Store
	writer *datamap.Writer
	// connection and edit are set if the change creates the store.
	connection *dialect.DB
	edit       func(*catalog.Editor) error
}

var errUnrecorded = errors.New("the store's backend took the change, but the catalog could not record it")

// commit uses one transaction where the store lives beside the catalog.
// Otherwise the data goes first, so that the catalog never claims too much.
func (c *storeChange) commit(ctx context.Context) error {
	if c.edit == nil {
		return c.writer.Commit(ctx)
	}
	if c.store.entry.Backend == "" {
		if err := catalog.Join(ctx, c.writer.Tx(), c.edit); err != nil {
			return err
		}
		return c.writer.Commit(ctx)
	}
	if err := c.writer.Commit(ctx); err != nil {
		return err
	}
	if err := c.store.db.catalog.Change(context.WithoutCancel(ctx), c.edit); err != nil {
		return fmt.Errorf("%w: %w", errUnrecorded, err)
	}
	return nil
}

func (c *storeChange) rollback() { _ = c.writer.Rollback() }

// StoreInfo is a store's entry in the catalog.
type StoreInfo struct {
	Name string `json:"name"`
	// View is set for a view of an existing database.
	View bool `json:"view"`
	// Schema is the name of the store's schema. A view has none.
	Schema string `json:"schema"`
	// Backend is empty if the store lives beside the catalog. A view's is its
	// source, unless that was given as a URL.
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
	entries, err := db.catalog.Stores(ctx)
	if err != nil {
		return nil, err
	}
	stores := make([]StoreInfo, len(entries))
	for i, entry := range entries {
		stores[i] = storeInfo(entry)
	}
	return stores, nil
}

// DropStore deletes a store with all its data and its history. Of a view it
// deletes the definition, and leaves the source alone.
func (db *DB) DropStore(ctx context.Context, name string) error {
	entry, err := db.catalog.Store(ctx, name)
	if errors.Is(err, ErrNotFound) {
		// An earlier drop may have been interrupted after its commit.
		return errors.Join(err, datamap.Sweep(ctx, db.home, name))
	} else if err != nil {
		return err
	}
	forget := func(e *catalog.Editor) error { return e.RemoveStore(name) }
	if entry.IsView() {
		defer db.viewChanges.Add(1)
		return db.catalog.Change(ctx, forget)
	}
	if place, err := db.placementOf(ctx, entry); err == nil {
		// A copy that is out of reach must not keep the store.
		_ = newStore(db, place).tidy(precondition.Without(ctx), nil)
	}
	if err = db.dropAt(ctx, entry, forget); errors.Is(err, errMoved) {
		return db.DropStore(ctx, name)
	}
	return err
}

var errMoved = errors.New("the store has moved")

// dropAt drops a store, unless it leaves its backend before the lock is free.
func (db *DB) dropAt(ctx context.Context, entry migrations.Store, forget func(*catalog.Editor) error) error {
	unmoved := func() error {
		now, err := db.catalog.Store(ctx, entry.Name)
		if err != nil {
			return err
		} else if now.Backend != entry.Backend {
			return errMoved
		}
		return cmp.Or(precondition.PermitOf(ctx)(ctx), precondition.Check(ctx))
	}
	if entry.Backend == "" {
		return dropTables(ctx, db.home, entry.Name, unmoved, forget)
	}
	connection, err := db.connect(ctx, entry.Backend)
	if err == nil {
		err = dropTables(ctx, connection, entry.Name, unmoved, nil)
		ctx = precondition.Without(ctx) // the tables are gone by now
	}
	// A backend whose file was deleted has no tables left to drop.
	if err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	return db.catalog.Change(context.WithoutCancel(ctx), forget)
}

// dropTables drops what is left of a store if check allows it, and makes edit part
// of the same transaction. Either may be nil.
func dropTables(ctx context.Context, connection *dialect.DB, name string, check func() error, edit func(*catalog.Editor) error) error {
	tx, err := connection.BeginWrite(ctx, name)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if check != nil {
		if err := check(); err != nil {
			return err
		}
	}
	if err := datamap.Drop(ctx, tx, name); err != nil && !errors.Is(err, datamap.ErrNoStore) {
		return err
	}
	if edit != nil {
		if err := catalog.Join(ctx, tx, edit); err != nil {
			return err
		}
	}
	return tx.Commit()
}
