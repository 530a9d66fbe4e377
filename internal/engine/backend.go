package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine/connect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

// Connect returns the database of a backend. The empty name stands for the catalog's own database.
func (e *Engine) Connect(ctx context.Context, backend string) (*dialect.DB, error) {
	if backend == "" {
		return e.home, nil
	}
	entry, err := e.catalog.Backend(ctx, backend)
	if err != nil {
		return nil, err
	}
	return e.backendPools.Get(entry.URL, func() (*dialect.DB, error) {
		// A new URL may replace one whose pool is still open.
		entries, err := e.catalog.Backends(ctx)
		if err != nil {
			return nil, err
		}
		e.backendPools.Retain(func(url string) bool {
			return slices.ContainsFunc(entries, func(other migrations.Backend) bool { return other.URL == url })
		})
		var connection *dialect.DB
		if err = connect.CheckFileExists(entry.URL); err == nil {
			connection, err = backends.OpenForStores(entry.URL)
		}
		if err != nil {
			return nil, fmt.Errorf("backend %q: %w", backend, err)
		}
		return connection, nil
	})
}

// CreateBackend adds a backend to the catalog, once it has connected to its database.
func (e *Engine) CreateBackend(ctx context.Context, name, url string) error {
	_, err := e.catalog.Backend(ctx, name)
	if err := checkFree("backend", name, err); err != nil {
		return err
	}
	if url, err = backends.Absolute(url); err == nil {
		err = connect.Try(ctx, url, backends.OpenForStores)
	}
	if err != nil {
		return fmt.Errorf("backend %q: %w", name, err)
	}
	return e.catalog.Change(ctx, func(editor *catalog.Editor) error { return editor.AddBackend(name, url) })
}

// PingBackend makes a new connection to a backend, whose file must exist.
func (e *Engine) PingBackend(ctx context.Context, name string) error {
	entry, err := e.catalog.Backend(ctx, name)
	if err != nil {
		return err
	}
	if connect.CheckFileExists(entry.URL) != nil {
		// ErrNotFound would say that the backend is unknown.
		return fault.Invalidf("backend %q: the file %s does not exist", name, entry.URL)
	}
	if err := connect.Try(ctx, entry.URL, backends.OpenToInspect); err != nil {
		return fmt.Errorf("backend %q: %w", name, err)
	}
	return nil
}

// SetBackendURL gives a backend another URL, if the database there has the backend's stores and what its views read.
func (e *Engine) SetBackendURL(ctx context.Context, name, url string) error {
	if _, err := e.catalog.Backend(ctx, name); err != nil {
		return err
	}
	url, err := backends.Absolute(url)
	if err == nil {
		err = e.checkReplacement(ctx, name, url)
	}
	if err != nil {
		return fmt.Errorf("backend %q keeps its URL: %w", name, err)
	}
	return e.changeViews(ctx, func(editor *catalog.Editor) error { return editor.SetBackendURL(name, url) })
}

// checkReplacement returns an error unless the database at a URL can take a backend's place.
func (e *Engine) checkReplacement(ctx context.Context, backend, url string) error {
	entries, err := e.catalog.Stores(ctx)
	if err != nil {
		return err
	}
	var stores []migrations.Store
	for _, entry := range entries {
		if entry.Backend != backend {
			continue
		} else if !entry.IsView() {
			stores = append(stores, entry)
		} else if err := e.checkViewAt(ctx, entry.Name, url); err != nil {
			return fmt.Errorf("view %q: %w", entry.Name, err)
		}
	}
	if len(stores) == 0 {
		return connect.Try(ctx, url, backends.OpenForStores)
	} else if err := connect.CheckFileExists(url); err != nil {
		return fault.Invalidf("%v", err) // ErrNotFound would say that the backend is unknown.
	}
	next, err := backends.OpenToInspect(url)
	if err != nil {
		return fault.Invalid(err)
	}
	defer func() { _ = next.Close() }()
	// The old password may be void, or the old host gone.
	present, _ := e.Connect(ctx, backend)
	for _, entry := range stores {
		if err := checkSameStore(ctx, entry, present, next); err != nil {
			return err
		}
	}
	return nil
}

// checkSameStore compares the store in the next database with its entry, and with the store in the present database
// if that can be read.
func checkSameStore(ctx context.Context, entry migrations.Store, present, next *dialect.DB) error {
	// The present one is read first, since both may be one database that is being written.
	var original *physical.Schema
	if present != nil {
		original, _ = datamap.At(present, entry.Name).Schema(ctx)
	}
	switch found, err := datamap.At(next, entry.Name).Schema(ctx); {
	case errors.Is(err, datamap.ErrNoStore):
		return fault.Invalidf("that database does not hold the store %q; a relayout is what moves a store", entry.Name)
	case err != nil:
		return err
	case original == nil && found.Move == nil && found.Logical.Name != entry.SchemaName,
		original != nil && found.Instance != original.Instance:
		return fault.Invalidf("that database holds another store that is called %q", entry.Name)
	case original != nil && found.Version < original.Version:
		return fault.Invalidf("that database holds an older copy of the store %q", entry.Name)
	}
	return nil
}
