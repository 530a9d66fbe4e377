package relrdf

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

// placement is where a handle last found its store. A relayout in any process can
// take the store away; the copy that it leaves is marked, or gone.
type placement struct {
	entry migrations.Store
	// The rest is not set for a view.
	connection *dialect.DB
	data       *datamap.Store
	// instance, if set, is what was there when the catalog gave the entry.
	instance string
	// A store on a backend must also follow a change of that backend's URL. The catalog had this revision before it
	// gave the connection, and last at the time confirmed, in nanoseconds since 1970.
	revision  int64
	confirmed atomic.Int64
}

func (db *DB) placementOf(ctx context.Context, entry migrations.Store) (*placement, error) {
	place := &placement{entry: entry}
	var err error
	if entry.Backend != "" {
		place.confirmed.Store(time.Now().UnixNano())
		if place.revision, err = db.catalog.AccessRevision(ctx); err != nil {
			return nil, err
		}
	}
	if place.connection, err = db.connect(ctx, entry.Backend); err != nil {
		return nil, err
	}
	place.data = datamap.At(place.connection, entry.Name)
	return place, nil
}

// outdated reports whether the backend may have another URL. It trusts an answer that is younger than life.
func (p *placement) outdated(ctx context.Context, db *DB, life time.Duration) bool {
	now := time.Now().UnixNano()
	if age := time.Duration(now - p.confirmed.Load()); p.entry.Backend == "" || age >= 0 && age < life {
		return false
	}
	// If it fails, following tells why.
	if revision, err := db.catalog.AccessRevision(ctx); err != nil || revision != p.revision {
		return true
	}
	p.confirmed.Store(now)
	return false
}

// explains reports whether what was found needs no look at the catalog.
func (p *placement) explains(found *physical.Schema) bool {
	return !found.Move.HasTwin() && found.Instance == p.instance && found.Logical.Name == p.entry.SchemaName
}

// follow asks the catalog whether the store has left a place at which an instance,
// or none, was found, and brings the handle up to date.
func (s *Store) follow(ctx context.Context, place *placement, instance string) (moved bool, err error) {
	entry, err := s.db.catalog.Store(ctx, s.Name())
	if err != nil {
		return false, err
	} else if entry.IsView() {
		return false, catalog.NotFound("store", s.Name())
	}
	next, err := s.db.placementOf(ctx, entry)
	if err != nil {
		return false, err
	}
	if moved = next.connection != place.connection; !moved {
		next.data, next.instance = place.data, instance
	}
	s.place.Store(next)
	return moved, nil
}

// openSnapshot opens a snapshot wherever the store is now. The catalog is asked
// after the snapshot is taken, so its answer holds for that.
func (s *Store) openSnapshot(ctx context.Context) (*datamap.Snapshot, error) {
	for {
		place := s.place.Load()
		state, err := place.data.Under(s.grant).ReadGranted(ctx)
		if err != nil {
			if err := s.followFailure(ctx, place, err); err != nil {
				return nil, err
			}
			continue
		}
		if place.explains(state.Schema()) && !place.outdated(ctx, s.db, revisionLife) {
			return state, nil
		}
		moved, err := s.follow(ctx, place, state.Schema().Instance)
		if err == nil && !moved {
			return state, nil
		}
		if _ = state.Close(); err != nil {
			return nil, err
		}
	}
}

// followFailure returns nil if an error may come from the store having moved.
func (s *Store) followFailure(ctx context.Context, place *placement, failure error) error {
	moved, err := s.follow(ctx, place, "")
	// The store may also have come back since the failure. Follow has forgotten the
	// instance, so this second chance is the last.
	if moved || err == nil && place.instance != "" {
		return nil
	}
	if errors.Is(failure, datamap.ErrNoStore) && err != nil {
		return err // the store may well exist, on a backend that is out of reach
	}
	return storeError(s.Name(), failure)
}

// lockedStore is a writer, and the place that the store cannot leave before it ends.
type lockedStore struct {
	*datamap.Writer
	place *placement
}

// lock starts a transaction wherever the store is now.
func (s *Store) lock(ctx context.Context) (lockedStore, error) {
	for {
		place := s.place.Load()
		writer, err := place.data.Under(s.grant).Write(ctx)
		if err != nil {
			if err := s.followFailure(ctx, place, err); err != nil {
				return lockedStore{}, err
			}
			continue
		}
		if err := precondition.PermitOf(ctx)(ctx); err != nil {
			return lockedStore{}, errors.Join(err, writer.Rollback())
		}
		locked := lockedStore{writer, place}
		if place.explains(writer.Base()) && !place.outdated(ctx, s.db, 0) {
			return locked, nil
		}
		moved, err := s.followLocked(ctx, locked)
		if err == nil && !moved {
			// A database can have two names, so the entry may be new all the same.
			if now := s.place.Load(); now.connection == place.connection {
				locked.place = now
			}
			return locked, nil
		}
		if _ = writer.Rollback(); err != nil {
			return lockedStore{}, err
		}
	}
}

// followLocked is follow for a writer. A relayout that has lost the store's lock may
// still be committing its switch, so this waits for the catalog's lock once.
func (s *Store) followLocked(ctx context.Context, locked lockedStore) (moved bool, err error) {
	found := locked.Base()
	if moved, err = s.follow(ctx, locked.place, found.Instance); moved || err != nil || !found.Move.HasTwin() {
		return moved, err
	}
	if _, err := s.editCatalog(ctx, locked, func(*catalog.Editor) error { return nil }); err != nil {
		return false, err
	}
	return s.follow(ctx, locked.place, found.Instance)
}

// editCatalog changes the catalog under the store's lock. Where the store lives
// beside the catalog, the edit has joined the writer's transaction; elsewhere it is
// committed.
func (s *Store) editCatalog(ctx context.Context, locked lockedStore, edit func(*catalog.Editor) error) (joined bool, err error) {
	if joined, err = s.livesIn(ctx, locked, s.db.home); err != nil {
		return false, err
	} else if joined {
		return true, catalog.Join(ctx, locked.Tx(), edit)
	}
	return false, s.db.catalog.Change(ctx, func(e *catalog.Editor) error {
		if err := locked.confirm(ctx); err != nil {
			return err
		}
		return edit(e)
	})
}

// livesIn goes by what a database holds, since it can have several URLs.
func (s *Store) livesIn(ctx context.Context, locked lockedStore, connection *dialect.DB) (bool, error) {
	if connection == locked.place.connection {
		return true, nil
	}
	instance, err := datamap.At(connection, s.Name()).Instance(ctx)
	return instance == locked.Base().Instance, err
}

// confirm fails if the lock has gone with its connection.
func (l lockedStore) confirm(ctx context.Context) error {
	_, err := l.Tx().Exec(ctx, "SELECT 1")
	return err
}
