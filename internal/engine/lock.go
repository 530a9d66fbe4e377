package engine

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
)

// Locked is a write transaction on a store. The store cannot move to another database before it ends.
type Locked struct {
	*datamap.Writer
	tables *Tables
	place  *placement
}

// Lock waits for the store's lock, and starts a transaction wherever the store is by then. It fails if the context's
// permit has been withdrawn meanwhile.
func (t *Tables) Lock(ctx context.Context) (Locked, error) {
	for {
		place := t.place.Load()
		writer, err := place.data.Write(ctx)
		if err != nil {
			if err := t.followFailure(ctx, place, err); err != nil {
				return Locked{}, err
			}
			continue
		}
		if err := precondition.PermitOf(ctx)(ctx); err != nil {
			return Locked{}, errors.Join(err, writer.Rollback())
		}
		locked := Locked{writer, t, place}
		if place.stillHolds(ctx, writer.Base(), 0) {
			return locked, nil
		}
		moved, err := locked.follow(ctx)
		if err == nil && !moved {
			// A database can have two names, so the entry may be new although the store has not moved.
			if now := t.place.Load(); now.connection == place.connection {
				locked.place = now
			}
			return locked, nil
		}
		if _ = writer.Rollback(); err != nil {
			return Locked{}, err
		}
	}
}

// write is Lock for a change that a guard, unless it is nil, may refuse.
func (t *Tables) write(ctx context.Context, guard Guard) (*datamap.Writer, error) {
	locked, err := t.Lock(ctx)
	if err == nil && guard != nil {
		if err := guard(ctx, locked.Writer); err != nil {
			_ = locked.Rollback()
			return nil, err
		}
	}
	return locked.Writer, err
}

// follow is Tables.follow for a writer. A relayout that has lost the store's lock may still be committing its switch in
// the catalog, so this waits for the catalog's lock once.
func (l Locked) follow(ctx context.Context) (moved bool, err error) {
	found := l.Base()
	if moved, err = l.tables.follow(ctx, l.place, found.Instance); moved || err != nil || !found.Move.HasTwin() {
		return moved, err
	}
	if _, err := l.EditCatalog(ctx, func(*catalog.Editor) error { return nil }); err != nil {
		return false, err
	}
	return l.tables.follow(ctx, l.place, found.Instance)
}

// Engine returns the engine whose catalog lists the store.
func (l Locked) Engine() *Engine { return l.tables.engine }

// Entry returns the store's entry in the catalog.
func (l Locked) Entry() migrations.Store { return l.place.entry }

// EditCatalog changes the catalog under the store's lock. If the store is in the catalog's database, the edit joins the
// transaction. Otherwise it is committed at once.
func (l Locked) EditCatalog(ctx context.Context, edit func(*catalog.Editor) error) (joined bool, err error) {
	if joined, err = l.LivesIn(ctx, l.Engine().home); err != nil {
		return false, err
	} else if joined {
		return true, catalog.Join(ctx, l.Tx(), edit)
	}
	return false, l.Engine().catalog.Change(ctx, func(e *catalog.Editor) error {
		if err := l.Confirm(ctx); err != nil {
			return err
		}
		return edit(e)
	})
}

// LivesIn reports whether the store is in a database. It looks at what that holds, since it can have several URLs.
func (l Locked) LivesIn(ctx context.Context, connection *dialect.DB) (bool, error) {
	if connection == l.place.connection {
		return true, nil
	}
	instance, err := datamap.At(connection, l.tables.name).Instance(ctx)
	return instance == l.Base().Instance, err
}

// Confirm returns an error if the lock has been lost with its connection.
func (l Locked) Confirm(ctx context.Context) error {
	_, err := l.Tx().Exec(ctx, "SELECT 1")
	return err
}
