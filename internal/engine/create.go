package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql/reason"
)

// StoreSpec describes a store that is to be created.
type StoreSpec struct {
	Name string
	// Schema is nil for the default preset.
	Schema *catalog.SchemaFile
	// Backend is empty for the catalog's own database.
	Backend           string
	UnionDefaultGraph bool
	// TrackProvenance makes the store remember which loads asserted each quad.
	TrackProvenance bool
	// Entailment names the default level. Empty means none.
	Entailment string
}

// Creation is the transaction that creates a store. The caller may add quads, and must then commit or roll back.
type Creation struct {
	*datamap.Writer
	tables *Tables
	schema *catalog.SchemaFile
}

// CreateStore creates an empty store, or returns catalog.ErrExists.
func (e *Engine) CreateStore(ctx context.Context, spec StoreSpec) (*Handle, error) {
	_, err := e.catalog.Store(ctx, spec.Name)
	if err := checkFree("store", spec.Name, err); err != nil {
		return nil, err
	}
	if err := e.catalog.Prepare(ctx); err != nil {
		return nil, err
	}
	c, err := e.BeginStore(ctx, spec)
	if errors.Is(err, catalog.ErrExists) && spec.Backend != "" {
		return nil, ForeignStore(spec.Name)
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = c.Rollback() }()
	if err := c.Commit(ctx); err != nil {
		return nil, err
	}
	return e.newHandle(c.tables), nil
}

// BeginStore starts to create a store. The creation can be committed only if Catalog.Prepare was called before.
func (e *Engine) BeginStore(ctx context.Context, spec StoreSpec) (*Creation, error) {
	entailment, err := StoredEntailment(spec.Entailment)
	if err != nil {
		return nil, err
	}
	connection, err := e.Connect(ctx, spec.Backend)
	if err != nil {
		return nil, err
	}
	file, err := spec.Schema.OrDefault()
	if err != nil {
		return nil, err
	}
	data, writer, err := datamap.Create(ctx, connection, spec.Name, file.Logical)
	if err != nil {
		return nil, storeError(spec.Name, err)
	}
	if entailment != "" {
		writer.Draft().SetDefinitions(schema.Definitions{Entailment: entailment})
	}
	if spec.TrackProvenance {
		if err := writer.TrackProvenance(ctx); err != nil {
			return nil, errors.Join(err, writer.Rollback())
		}
	}
	entry := migrations.Store{
		Name: spec.Name, Backend: spec.Backend, SchemaName: file.Logical.Name,
		UnionDefaultGraph: spec.UnionDefaultGraph, CreatedAt: time.Now(),
	}
	return &Creation{writer, e.newTables(&placement{entry: entry, connection: connection, data: data}), file}, nil
}

// Commit commits the store and its entry in the catalog. That takes one transaction if both are in one database.
// Otherwise the store goes first, so that the catalog never lists one that does not exist.
func (c *Creation) Commit(ctx context.Context) error {
	place := c.tables.place.Load()
	record := func(e *catalog.Editor) (err error) {
		entry := place.entry
		if entry.SchemaListed, err = e.OfferSchema(c.schema); err != nil {
			return err
		}
		return e.AddStore(entry)
	}
	if place.entry.Backend == "" {
		if err := catalog.Join(ctx, c.Tx(), record); err != nil {
			return err
		}
		return c.Writer.Commit(ctx)
	}
	if err := c.Writer.Commit(ctx); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	if err := c.tables.engine.catalog.Change(ctx, record); err != nil {
		// No one could reach the tables, so they are dropped again.
		err = fmt.Errorf("the store's backend took the change, but the catalog could not record it: %w", err)
		return errors.Join(err, place.data.Drop(ctx, nil, nil))
	}
	return nil
}

// StoredEntailment checks the name of a level of entailment, and returns it as schema.Definitions holds it.
func StoredEntailment(name string) (string, error) {
	level, err := reason.ParseLevel(name)
	if err != nil || level == reason.None {
		return "", fault.Invalid(err)
	}
	return level.String(), nil
}

var errMoved = errors.New("the store has moved")

// DropStore deletes a store with all its data, or the definition of a view. It first calls tidy on a store, to remove
// any second copy of it. A failure of tidy is ignored, because a copy that is out of reach must not keep the store.
func (e *Engine) DropStore(ctx context.Context, name string, tidy func(context.Context, *Tables) error) error {
	entry, err := e.catalog.Store(ctx, name)
	if errors.Is(err, catalog.ErrNotFound) {
		// An earlier drop may have been interrupted after its commit.
		return errors.Join(err, datamap.Sweep(ctx, e.home, name))
	} else if err != nil {
		return err
	}
	forget := func(editor *catalog.Editor) error { return editor.RemoveListed(entry) }
	if entry.IsView() {
		return e.changeViews(ctx, forget)
	}
	if tables, err := e.TablesOf(ctx, entry); err == nil {
		_ = tidy(precondition.Without(ctx), tables)
	}
	if err = e.dropAt(ctx, entry, forget); errors.Is(err, errMoved) {
		return e.DropStore(ctx, name, tidy)
	}
	return err
}

// dropAt drops a store, or returns errMoved if the store leaves its backend before the lock is free.
func (e *Engine) dropAt(ctx context.Context, entry migrations.Store, forget func(*catalog.Editor) error) error {
	allowed := func() error {
		now, err := e.catalog.Store(ctx, entry.Name)
		if err != nil {
			return err
		} else if !catalog.SameStore(now, entry) { // Another store has been given its name.
			return catalog.NotFound("store", entry.Name)
		} else if now.Backend != entry.Backend {
			return errMoved
		}
		return cmp.Or(precondition.PermitOf(ctx)(ctx), precondition.Check(ctx))
	}
	if entry.Backend == "" {
		alongside := func(tx *dialect.Tx) error { return catalog.Join(ctx, tx, forget) }
		return datamap.At(e.home, entry.Name).Drop(ctx, allowed, alongside)
	}
	connection, err := e.Connect(ctx, entry.Backend)
	if err == nil {
		err = datamap.At(connection, entry.Name).Drop(ctx, allowed, nil)
		ctx = precondition.Without(ctx) // The tables are gone by now.
	}
	// A backend whose file was deleted has no tables left to drop. A store that was renamed makes forget fail.
	if err != nil && !errors.Is(err, catalog.ErrNotFound) {
		return err
	}
	return e.catalog.Change(context.WithoutCancel(ctx), forget)
}
