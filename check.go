package relrdf

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/check"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Fault is one kind of damage that Check found in one place.
type Fault struct {
	// Table is empty where the fault concerns no single table.
	Table string `json:"table"`
	// Problem tells a reader what is wrong. Its wording may change.
	Problem string `json:"problem"`
	// Count is the number of cases, and Examples describes up to ten of them.
	Count    int64    `json:"count"`
	Examples []string `json:"examples"`
}

// String describes the fault, with a further line for each example.
func (f Fault) String() string {
	text := f.Problem
	if f.Table != "" {
		text = f.Table + ": " + text
	}
	if f.Count > 1 {
		text += fmt.Sprintf(" (%d cases)", f.Count)
	}
	return strings.Join(append([]string{text}, f.Examples...), "\n  ")
}

// Check verifies that a store's tables, its dictionary and the catalog agree. It
// reads one snapshot and changes nothing. A sound store has no faults; an error
// means that the check could not be finished. Of a view it verifies that the
// source still has the tables and columns that it reads.
func (db *DB) Check(ctx context.Context, store string) ([]Fault, error) {
	entry, err := db.catalog.Store(ctx, store)
	if errors.Is(err, ErrNotFound) {
		if instance, failure := datamap.At(db.home, store).Instance(ctx); failure != nil || instance == "" {
			return nil, err
		}
		// A first load may have ended since.
		if entry, err = db.catalog.Store(ctx, store); errors.Is(err, ErrNotFound) {
			return catalogFault("the database has the store's tables, but its catalog does not list them; they may belong to another catalog"), nil
		}
	}
	if err != nil {
		return nil, err
	}
	if entry.IsView() {
		return db.checkView(ctx, entry)
	}
	connection, err := db.connect(ctx, entry.Backend)
	if errors.Is(err, ErrNotFound) {
		return catalogFault("the catalog lists the store, but " + err.Error()), nil
	} else if err != nil {
		return nil, err
	}
	snapshot, err := datamap.At(connection, store).Read(ctx)
	if err == nil {
		defer func() { _ = snapshot.Close() }()
	}
	if now, failure := db.catalog.Store(ctx, store); failure == nil && relaidOut(entry, now) {
		return db.Check(ctx, store)
	}
	if errors.Is(err, datamap.ErrNoStore) {
		return []Fault{{Table: physical.LayoutTable(store), Problem: "the table is missing", Count: 1, Examples: []string{}}}, nil
	} else if err != nil {
		return nil, err
	}
	faults, err := db.checkEntry(ctx, entry, snapshot.Schema())
	if err != nil {
		return nil, err
	}
	found, err := check.Store(ctx, snapshot.Tx(), snapshot.Schema())
	for _, fault := range found {
		fault.Examples = orEmpty(fault.Examples)
		faults = append(faults, Fault(fault))
	}
	return orEmpty(faults), contextCause(ctx, err)
}

func catalogFault(problem string) []Fault {
	return []Fault{{Problem: problem, Count: 1, Examples: []string{}}}
}

func relaidOut(earlier, now migrations.Store) bool {
	return earlier.Backend != now.Backend || earlier.SchemaName != now.SchemaName || earlier.SchemaListed != now.SchemaListed
}

// checkEntry needs no snapshot, since the catalog's schemas never change.
func (db *DB) checkEntry(ctx context.Context, entry migrations.Store, p *physical.Schema) ([]Fault, error) {
	if p.Move != nil && !p.Move.HasTwin() {
		return nil, nil // the catalog may be a step behind a relayout
	}
	own := p.Logical
	if entry.SchemaName != own.Name {
		return catalogFault(fmt.Sprintf("the catalog gives the store the schema %q, but it has the schema %q", entry.SchemaName, own.Name)), nil
	}
	if !entry.SchemaListed {
		return nil, nil
	}
	listed, err := db.catalog.Schema(ctx, entry.SchemaName)
	if errors.Is(err, ErrNotFound) {
		return catalogFault(fmt.Sprintf("the catalog has lost the store's schema %q", own.Name)), nil
	} else if err != nil {
		return nil, err
	}
	if other, _ := schema.Parse(listed.Name, []byte(listed.Definition)); other == nil || !other.SameLayout(own) {
		return catalogFault(fmt.Sprintf("the catalog's schema %q is not the one that the store has", own.Name)), nil
	}
	return nil, nil
}
