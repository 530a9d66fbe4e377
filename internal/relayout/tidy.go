package relayout

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/schema/physical"
)

// lockPatience bounds the wait for a lock in a second database. SQLite has one lock for all stores, so without a bound
// two moves in opposite directions would wait for each other for ever.
const lockPatience = 2 * time.Second

var errBusy = errors.New("another writer has the database")

// lockAlso takes the store's lock in a second database, or returns errBusy.
func lockAlso(ctx context.Context, locked engine.Locked, connection *dialect.DB) (*dialect.Tx, error) {
	waiting, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	tx, err := connection.BeginWrite(waiting, locked.Entry().Name)
	if err != nil {
		if ctx.Err() == nil && waiting.Err() != nil {
			return nil, errBusy
		}
		return nil, err
	}
	if err := locked.Confirm(ctx); err != nil {
		return nil, errors.Join(err, tx.Rollback())
	}
	return tx, nil
}

// standBack leaves the locks to others for a while. The time is random, so that two rivals do not meet again.
func standBack(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(lockPatience/10 + rand.N(lockPatience/2)):
		return nil
	}
}

// Tidy removes what a relayout has left of a store, whether that relayout has ended or was interrupted.
func Tidy(ctx context.Context, store *engine.Tables) error { return tidy(ctx, store, nil) }

// tidy is Tidy for a caller that may have the store's schema as its author wrote it, for the catalog to keep.
func tidy(ctx context.Context, store *engine.Tables, written *catalog.SchemaFile) error {
	locked, err := store.Lock(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = locked.Rollback() }()
	if locked.Base().Move == nil {
		return nil
	}
	return tidyLocked(ctx, locked, written)
}

// tidyLocked tidies a marked store, and commits. Under the store's lock no twin can be growing, or become the store.
func tidyLocked(ctx context.Context, locked engine.Locked, written *catalog.SchemaFile) error {
	found := locked.Base()
	if found.Move.HasTwin() {
		if err := dropTwin(ctx, locked, found.Move); err != nil {
			place := fmt.Sprintf("on the backend %q", found.Move.Backend)
			if found.Move.Backend == "" {
				place = "in the catalog's database"
			}
			return fmt.Errorf("a relayout has left a copy of the store %s: %w", place, err)
		}
	} else {
		if written == nil || written.Logical.Name != found.Logical.Name || !written.Logical.SameLayout(found.Logical) {
			written = catalog.FileOf(found.Logical)
		}
		if _, err := locked.EditCatalog(ctx, entryEdit(locked, locked.Entry().Backend, written)); err != nil {
			return err
		}
	}
	locked.Draft().Move = nil
	return locked.Commit(ctx)
}

func dropTwin(ctx context.Context, locked engine.Locked, move *physical.Move) error {
	connection, err := locked.Engine().Connect(ctx, move.Backend)
	if errors.Is(err, catalog.ErrNotFound) {
		return nil // The backend was dropped, or its file was deleted.
	} else if err != nil {
		return err
	}
	// The backend's name may have gone to the store's own database since.
	if same, err := locked.LivesIn(ctx, connection); err != nil || same {
		return err
	}
	tx, err := lockAlso(ctx, locked, connection)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := datamap.At(connection, locked.Entry().Name).DropTwin(ctx, tx, move.Twin); err != nil {
		return err
	}
	return tx.Commit()
}

// TidyBackend drops the copies that relayouts have left on a backend, which no one could find once the backend is
// dropped. It passes over a backend that is out of reach, since that may be gone for good.
func TidyBackend(ctx context.Context, e *engine.Engine, backend string) error {
	ctx = precondition.Without(ctx)
	connection, err := e.Connect(ctx, backend)
	if err != nil {
		return ctx.Err()
	}
	entries, err := e.Catalog().Stores(ctx)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.IsView() || entry.Backend == backend {
			continue
		}
		if found, err := datamap.At(connection, entry.Name).Schema(ctx); err != nil || !found.Move.HasTwin() {
			continue
		}
		store, err := e.TablesOf(ctx, entry)
		if err == nil {
			err = Tidy(ctx, store)
		}
		if err != nil {
			const problem = "backend %q %w; first compact the store %q: %w"
			return fmt.Errorf(problem, backend, catalog.ErrInUse, entry.Name, err)
		}
	}
	return ctx.Err()
}
