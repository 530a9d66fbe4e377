package api

import (
	"context"
	"sync"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/migrations"
)

// storeHandles keeps stores open, so that their cached plans last. Dropping or changing a store raises the revision of
// the accounts, but so does much else, such as saving a query. So at a new revision a handle is compared with the
// catalog, and is replaced only if its own store has changed.
type storeHandles struct {
	mutex sync.Mutex
	open  map[string]openStore
}

type openStore struct {
	store *relrdf.Store
	// revision is the latest at which the catalog was seen to have the entry.
	revision int64
	entry    catalogEntry
}

// catalogEntry is what the catalog says of a store or a view.
type catalogEntry struct {
	info      relrdf.StoreInfo
	view      migrations.View
	addresses int64
}

func (h *storeHandles) get(ctx context.Context, db *relrdf.DB, revision int64, name string) (*relrdf.Store, error) {
	h.mutex.Lock()
	known, found := h.open[name]
	h.mutex.Unlock()
	if found && known.revision == revision {
		return known.store, nil
	}
	fresh, err := openStoreAt(ctx, db, revision, name)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if err != nil {
		if ctx.Err() == nil {
			delete(h.open, name)
		}
		return nil, err
	}
	if known, found = h.open[name]; found && known.entry == fresh.entry {
		fresh.store = known.store
	} else if h.open == nil {
		h.open = map[string]openStore{}
	}
	h.open[name] = fresh
	return fresh.store, nil
}

func openStoreAt(ctx context.Context, db *relrdf.DB, revision int64, name string) (s openStore, err error) {
	catalog := (*engine.Engine)(db).Catalog()
	if s.entry.addresses, err = catalog.AddressRevision(ctx); err != nil {
		return s, err
	} else if s.store, err = db.Store(ctx, name); err != nil {
		return s, err
	}
	s.revision, s.entry.info = revision, s.store.Info()
	s.entry.info.Created = s.entry.info.Created.UTC() // so that == compares the instants
	if s.entry.info.View {
		s.entry.view, err = catalog.View(ctx, name)
	}
	return s, err
}
