// Package relayout moves a store to another schema, another backend, or both, while queries go on.
//
// Within one database, a relayout is one transaction that builds new tables and retires the old ones. Across databases
// it takes three steps, each under the store's lock:
//
//  1. The store is marked with the identity of its twin, which is the copy that it is about to get.
//  2. The twin is written, verified and committed, with a mark that points back. The catalog then switches to it.
//  3. The store is tidied: the copy that the catalog does not list is dropped, and the mark is removed.
//
// Whoever opens a marked copy asks the catalog whether it is the store. After a crash at any point, [Tidy] does the
// last step.
package relayout

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/schema/physical"
)

// Target says where a store is to go.
type Target struct {
	// Schema is nil to keep the store's schema.
	Schema *catalog.SchemaFile
	// Backend is nil to keep the store's backend. The empty name stands for the catalog's own database.
	Backend *string
	// Progress may be nil.
	Progress datamap.Progress
}

// Move is one relayout of a store.
type Move struct {
	Target
	// Quads counts the quads that were moved.
	Quads int64

	store *engine.Tables
	// twin is the instance that the store gets on another backend, and marked is set while the store may have that
	// mark.
	twin   string
	marked bool
}

// errAgain ends an attempt that has only prepared for the next one.
var errAgain = errors.New("the relayout needs another attempt")

// Run moves a store, all or nothing. After it has succeeded, the caller should call DropOldTables.
func Run(ctx context.Context, store *engine.Tables, target Target) (*Move, error) {
	m := &Move{Target: target, store: store, twin: rand.Text()}
	if m.Progress == nil {
		m.Progress = func(string, int64, int64) {}
	}
	err := errAgain
	for errors.Is(err, errAgain) {
		if err = m.attempt(ctx); errors.Is(err, errBusy) || errors.Is(err, datamap.ErrReaders) {
			err = cmp.Or(standBack(ctx), errAgain)
		}
	}
	if err != nil && m.marked {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*lockPatience)
		defer cancel()
		_ = Tidy(ctx, store) // If this fails, the next relayout or compaction does it.
	}
	return m, engine.Cause(ctx, err)
}

// attempt takes the store's lock, and does the next step.
func (m *Move) attempt(ctx context.Context) error {
	locked, err := m.store.Lock(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = locked.Rollback() }()
	found := locked.Base()
	own := found.Move != nil && found.Move.Twin == m.twin
	if m.marked && !own {
		// A rival has tidied our mark away. If we did the same to its mark, neither would ever finish.
		m.marked = false
		return errBusy
	}
	if found.Move != nil && !own {
		return cmp.Or(tidyLocked(ctx, locked, nil), errAgain)
	}
	file := cmp.Or(m.Schema, catalog.FileOf(found.Logical))
	m.Quads = found.Quads
	if m.Backend == nil || *m.Backend == locked.Entry().Backend {
		return m.inPlace(ctx, locked, file)
	}
	target, err := locked.Engine().Connect(ctx, *m.Backend)
	if err != nil {
		return err
	}
	if found.Move == nil {
		return cmp.Or(m.mark(ctx, locked, target), errAgain)
	}
	return m.across(ctx, locked, file, target)
}

// inPlace does a relayout within one database. Its commit is the switch.
func (m *Move) inPlace(ctx context.Context, locked engine.Locked, file *catalog.SchemaFile) error {
	if err := locked.RefuseUserViews(ctx, "lay the store out anew", false); err != nil {
		return err
	}
	if err := locked.Relayout(ctx, file.Logical, m.Progress); err != nil {
		return err
	}
	locked.Draft().Move = &physical.Move{}
	// A catalog in another database learns of the schema when the store is tidied.
	if locked.Entry().Backend == "" {
		if err := catalog.Join(ctx, locked.Tx(), entryEdit(locked, "", file)); err != nil {
			return err
		}
	}
	return locked.Commit(ctx)
}

// mark comes before the twin is made, so that no crash leaves a twin that is unknown.
func (m *Move) mark(ctx context.Context, locked engine.Locked, target *dialect.DB) error {
	name := locked.Entry().Name
	switch instance, err := datamap.At(target, name).Instance(ctx); {
	case err != nil:
		return err
	case instance == locked.Base().Instance:
		return fault.Invalidf("store %q is in that database already, under another backend's name", name)
	case instance != "":
		return occupied(name)
	}
	if err := locked.RefuseUserViews(ctx, "move the store", true); err != nil {
		return err
	}
	m.marked = true
	locked.Draft().Move = &physical.Move{Twin: m.twin, Backend: *m.Backend}
	return locked.Commit(ctx)
}

func occupied(name string) error {
	return fmt.Errorf("%w in that database, but belongs to another catalog", catalog.Exists("store", name))
}

// across commits the twin, and switches to it by changing the catalog.
func (m *Move) across(ctx context.Context, locked engine.Locked, file *catalog.SchemaFile, target *dialect.DB) error {
	tx, err := lockAlso(ctx, locked, target)
	if err != nil {
		return err
	}
	entry := locked.Entry()
	back := physical.Move{Twin: locked.Base().Instance, Backend: entry.Backend}
	err = datamap.At(target, entry.Name).CreateTwin(ctx, tx, locked.Writer, back, file.Logical, m.Progress)
	if errors.Is(err, datamap.ErrStoreExists) {
		return occupied(entry.Name)
	} else if err != nil {
		return err
	}
	if joined, err := locked.EditCatalog(ctx, entryEdit(locked, *m.Backend, file)); err != nil || !joined {
		return err
	}
	return locked.Commit(ctx)
}

// entryEdit returns the edit that gives a store another backend and schema in the catalog.
func entryEdit(locked engine.Locked, backend string, file *catalog.SchemaFile) func(*catalog.Editor) error {
	return func(e *catalog.Editor) error {
		listed, err := e.OfferSchema(file)
		if err != nil {
			return err
		}
		return e.MoveStore(locked.Entry().Name, backend, file.Logical.Name, listed)
	}
}

// DropOldTables removes what the store has left behind. If it fails, the store has moved all the same.
func (m *Move) DropOldTables(ctx context.Context) error {
	if err := tidy(ctx, m.store, m.Schema); err != nil || m.marked {
		return err
	}
	// After a relayout in place, the dictionary also has the terms that went into native columns.
	done, err := m.store.Compact(ctx)
	if err == nil && len(done.Kept) > 0 {
		return errors.New("a running query may still need them")
	}
	return engine.Cause(ctx, err)
}
