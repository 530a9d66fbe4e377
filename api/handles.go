package api

import (
	"context"
	"sync"

	"github.com/relrdf/relrdf"
)

// storeHandles keeps stores open, so that their cached plans last. Dropping a store raises the revision of the
// accounts, so the handles are discarded whenever that changes.
type storeHandles struct {
	mutex    sync.Mutex
	revision int64
	open     map[string]*relrdf.Store
}

func (h *storeHandles) get(ctx context.Context, db *relrdf.DB, revision int64, name string) (*relrdf.Store, error) {
	h.mutex.Lock()
	if h.open == nil || revision != h.revision {
		h.revision, h.open = revision, map[string]*relrdf.Store{}
	}
	open := h.open
	store := open[name]
	h.mutex.Unlock()
	if store != nil {
		return store, nil
	}
	store, err := db.Store(ctx, name)
	if err == nil {
		h.mutex.Lock()
		defer h.mutex.Unlock()
		open[name] = store
	}
	return store, err
}
