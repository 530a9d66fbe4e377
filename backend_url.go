package relrdf

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

// SetBackendURL gives a backend another URL, as for a new password or host. It moves no data: the database there must
// hold the backend's stores, and what its views read. Handles in every process follow it.
func (db *DB) SetBackendURL(ctx context.Context, name, url string) error {
	if _, err := db.catalog.Backend(ctx, name); err != nil {
		return err
	}
	url, err := absoluteURL(url)
	if err == nil {
		err = db.checkReplacement(ctx, name, url)
	}
	if err != nil {
		return fmt.Errorf("backend %q keeps its URL: %w", name, err)
	}
	defer db.viewChanges.Add(1)
	return db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.SetBackendURL(name, url) })
}

// SetViewSource gives a view another URL for its source, which must have all that the view reads. The view takes no
// new table or column from it.
func (db *DB) SetViewSource(ctx context.Context, name, url string) error {
	entry, err := db.catalog.Store(ctx, name)
	switch {
	case err != nil:
		return err
	case !entry.IsView():
		return notAView(name)
	case entry.Backend != "":
		return fault.Invalidf("view %q reads the backend %q; change that backend's URL", name, entry.Backend)
	}
	if url, err = absoluteURL(url); err == nil {
		err = db.checkViewAt(ctx, name, url)
	}
	if err != nil {
		return fmt.Errorf("view %q keeps its source: %w", name, err)
	}
	defer db.viewChanges.Add(1)
	return db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.SetViewURL(name, url) })
}

// absoluteURL makes a file's path fit for the catalog, which is used from other working directories too.
func absoluteURL(url string) (string, error) {
	prefix, path, isFile := fileOf(url)
	if !isFile {
		return url, nil
	}
	path, err := filepath.Abs(path)
	return prefix + path, err
}

func (db *DB) checkViewAt(ctx context.Context, name, url string) error {
	row, err := db.catalog.View(ctx, name)
	if err != nil {
		return err
	}
	row.URL = url
	return db.tryView(ctx, row, "", func(*viewSnapshot) error { return nil })
}

// checkReplacement returns an error unless the database at a URL can take a backend's place.
func (db *DB) checkReplacement(ctx context.Context, backend, url string) error {
	entries, err := db.catalog.Stores(ctx)
	if err != nil {
		return err
	}
	var stores []migrations.Store
	for _, entry := range entries {
		if entry.Backend != backend {
			continue
		} else if !entry.IsView() {
			stores = append(stores, entry)
		} else if err := db.checkViewAt(ctx, entry.Name, url); err != nil {
			return fmt.Errorf("view %q: %w", entry.Name, err)
		}
	}
	if len(stores) == 0 {
		return tryConnection(ctx, url, openBackend)
	} else if err := checkFileExists(url); err != nil {
		return fault.Invalidf("%v", err) // not ErrNotFound, which would speak of the backend
	}
	next, err := openToLook(url)
	if err != nil {
		return fault.Invalid(err)
	}
	defer func() { _ = next.Close() }()
	// Its old password may be void, or its old host gone.
	present, _ := db.connect(ctx, backend)
	for _, entry := range stores {
		if err := checkSameStore(ctx, entry, present, next); err != nil {
			return err
		}
	}
	return nil
}

// checkSameStore compares a store at a new place with its entry, and with what is at the present one if that answers.
func checkSameStore(ctx context.Context, entry migrations.Store, present, next *dialect.DB) error {
	// The present one is read first, since both may be one database that is being written.
	var original *physical.Schema
	if present != nil {
		original, _ = layoutAt(ctx, present, entry.Name)
	}
	switch found, err := layoutAt(ctx, next, entry.Name); {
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

func layoutAt(ctx context.Context, connection *dialect.DB, store string) (*physical.Schema, error) {
	state, err := datamap.At(connection, store).Read(ctx)
	if err != nil {
		return nil, err
	}
	return state.Schema(), state.Close()
}
