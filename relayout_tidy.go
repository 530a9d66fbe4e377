package relrdf

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema/physical"
)

// lockPatience bounds the wait for a lock in a second database. SQLite has one lock
// for all stores, so two moves in opposite directions would else wait for ever.
const lockPatience = 2 * time.Second

var errBusy = errors.New("another writer has the database")

// lockAlso takes the store's lock in a second database, or returns errBusy.
func (s *Store) lockAlso(ctx context.Context, locked lockedStore, connection *dialect.DB) (*dialect.Tx, error) {
	waiting, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	tx, err := connection.BeginWrite(waiting, s.Name())
	if err != nil {
		if ctx.Err() == nil && waiting.Err() != nil {
			return nil, errBusy
		}
		return nil, err
	}
	if err := locked.confirm(ctx); err != nil {
		return nil, errors.Join(err, tx.Rollback())
	}
	return tx, nil
}

// standBack leaves the locks to others, for a time that differs between rivals.
func standBack(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(lockPatience/10 + rand.N(lockPatience/2)):
		return nil
	}
}

// tidy removes what a relayout has left, whether that has ended or was interrupted.
// The schema, if not nil, is the store's as its author wrote it.
func (s *Store) tidy(ctx context.Context, written *Schema) error {
	locked, err := s.lock(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = locked.Rollback() }()
	if locked.Base().Move == nil {
		return nil
	}
	return s.tidyLocked(ctx, locked, written)
}

// tidyLocked ends a marked store's transaction. Under that lock no twin can be
// growing, or become the store.
func (s *Store) tidyLocked(ctx context.Context, locked lockedStore, written *Schema) error {
	found := locked.Base()
	if found.Move.HasTwin() {
		if err := s.dropTwin(ctx, locked, found.Move); err != nil {
			place := fmt.Sprintf("on the backend %q", found.Move.Backend)
			if found.Move.Backend == "" {
				place = "in the catalog's database"
			}
			return fmt.Errorf("a relayout has left a copy of the store %s: %w", place, err)
		}
	} else {
		if written == nil || written.Name() != found.Logical.Name || !written.logical.SameLayout(found.Logical) {
			written = storedSchema(found)
		}
		if _, err := s.editCatalog(ctx, locked, s.entryEdit(locked.place.entry.Backend, written)); err != nil {
			return err
		}
	}
	locked.SetMove(nil)
	return locked.Commit(ctx)
}

func (s *Store) dropTwin(ctx context.Context, locked lockedStore, move *physical.Move) error {
	connection, err := s.db.connect(ctx, move.Backend)
	if errors.Is(err, ErrNotFound) {
		return nil // the backend was dropped, or its file deleted
	} else if err != nil {
		return err
	}
	// The backend's name may have gone to another database since.
	if same, err := s.livesIn(ctx, locked, connection); err != nil || same {
		return err
	}
	tx, err := s.lockAlso(ctx, locked, connection)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := datamap.At(connection, s.Name()).DropTwin(ctx, tx, move.Twin); err != nil {
		return err
	}
	return tx.Commit()
}

// tidyCopiesOn drops the copies that relayouts have left on a backend, which no one
// could find once it is forgotten. A backend that is out of reach may be gone for
// good, and is passed over.
func (db *DB) tidyCopiesOn(ctx context.Context, backend string) error {
	connection, err := db.connect(ctx, backend)
	if err != nil {
		return ctx.Err()
	}
	entries, err := db.catalog.Stores(ctx)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.IsView() || entry.Backend == backend || !datamap.At(connection, entry.Name).HasTwin(ctx) {
			continue
		}
		place, err := db.placementOf(ctx, entry)
		if err == nil {
			err = newStore(db, place).tidy(ctx, nil)
		}
		if err != nil {
			return fmt.Errorf("backend %q %w; first compact the store %q: %w", backend, ErrInUse, entry.Name, err)
		}
	}
	return ctx.Err()
}
