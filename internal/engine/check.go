package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/check"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Check looks for damage in a store: in its tables, and between those and the catalog. For a view, it checks that the
// database still has what the view reads. An error means that the check could not be finished.
func (e *Engine) Check(ctx context.Context, name string) ([]check.Fault, error) {
	entry, err := e.catalog.Store(ctx, name)
	if errors.Is(err, catalog.ErrNotFound) {
		if instance, failure := datamap.At(e.home, name).Instance(ctx); failure != nil || instance == "" {
			return nil, err
		}
		// A first load may have ended since the catalog was read.
		if entry, err = e.catalog.Store(ctx, name); errors.Is(err, catalog.ErrNotFound) {
			return faultf("the database has the store's tables, but its catalog does not list them; " +
				"they may belong to another catalog"), nil
		}
	}
	if err != nil {
		return nil, err
	} else if entry.IsView() {
		return e.newView(entry).check(ctx)
	}
	return e.checkTables(ctx, entry)
}

// faultf returns a list of one fault, which concerns no single table.
func faultf(format string, args ...any) []check.Fault {
	return []check.Fault{{Problem: fmt.Sprintf(format, args...), Count: 1}}
}

func (e *Engine) checkTables(ctx context.Context, entry migrations.Store) ([]check.Fault, error) {
	connection, err := e.Connect(ctx, entry.Backend)
	if errors.Is(err, catalog.ErrNotFound) {
		return faultf("the catalog lists the store, but %v", err), nil
	} else if err != nil {
		return nil, err
	}
	snapshot, err := datamap.At(connection, entry.Name).Read(ctx)
	if err == nil {
		defer func() { _ = snapshot.Close() }()
	}
	if now, failure := e.catalog.Store(ctx, entry.Name); failure == nil && relaidOut(entry, now) {
		return e.Check(ctx, entry.Name)
	}
	if errors.Is(err, datamap.ErrNoStore) {
		if again, err := e.undoRename(ctx, entry); err != nil {
			return nil, err
		} else if again {
			return e.Check(ctx, entry.Name)
		}
		return []check.Fault{{Table: physical.LayoutTable(entry.Name), Problem: "the table is missing", Count: 1}}, nil
	} else if err != nil {
		return nil, err
	}
	faults, err := e.checkEntry(ctx, entry, snapshot.Schema())
	if err != nil {
		return nil, err
	}
	found, err := check.Store(ctx, snapshot.Tx(), snapshot.Schema())
	return append(faults, found...), Cause(ctx, err)
}

func relaidOut(earlier, now migrations.Store) bool {
	return earlier.Backend != now.Backend || earlier.SchemaName != now.SchemaName ||
		earlier.SchemaListed != now.SchemaListed
}

// checkEntry compares a store's schema with the catalog's copy. That copy can be read outside the store's snapshot,
// because a schema in the catalog is never edited.
func (e *Engine) checkEntry(ctx context.Context, entry migrations.Store, p *physical.Schema) ([]check.Fault, error) {
	own := p.Logical
	switch {
	case p.Move != nil && !p.Move.HasTwin():
		return nil, nil // The catalog may be a step behind a relayout.
	case entry.SchemaName != own.Name:
		const problem = "the catalog gives the store the schema %q, but it has the schema %q"
		return faultf(problem, entry.SchemaName, own.Name), nil
	case !entry.SchemaListed:
		return nil, nil
	}
	listed, err := e.catalog.Schema(ctx, entry.SchemaName)
	if errors.Is(err, catalog.ErrNotFound) {
		return faultf("the catalog has lost the store's schema %q", own.Name), nil
	} else if errors.As(err, new(*schema.ParseError)) || err == nil && !listed.Logical.SameLayout(own) {
		return faultf("the catalog's schema %q is not the one that the store has", own.Name), nil
	}
	return nil, err
}

// check finds a database that no longer fits the view, and what is unclear in the mapping.
func (v *View) check(ctx context.Context) (faults []check.Fault, err error) {
	snapshot, err := v.snapshot(ctx, nil)
	if errors.Is(err, ErrDatabaseChanged) {
		return faultf("%v", err), nil
	} else if err != nil {
		return nil, err
	}
	for _, doubt := range snapshot.View().Doubts {
		faults = append(faults, faultf("%s", doubt)...)
	}
	return faults, snapshot.Close()
}
