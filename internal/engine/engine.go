package engine

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine/connect"
	"github.com/relrdf/relrdf/internal/workload"
)

// revisionLife bounds the time that a handle takes to notice what another process has changed in the catalog.
const revisionLife = time.Second

// Engine is an open catalog, with the connections to its backends and to the databases that its views read. It is safe
// for concurrent use. It exports no field, because relrdf.DB is defined as an Engine.
type Engine struct {
	// home is the database that holds the catalog.
	home      *dialect.DB
	catalog   *catalog.Catalog
	workloads *workload.Log

	backendPools, viewPools connect.Pools
	writes, preparing       writeQueues
	// viewChanges counts this process's changes of views, so that their handles notice those at once.
	viewChanges atomic.Int64
}

// Open connects to a database and opens its catalog. It creates a missing SQLite file, but no table.
func Open(ctx context.Context, url string) (*Engine, error) {
	home, err := backends.Open(url)
	if err != nil {
		return nil, err
	}
	entries, err := catalog.Open(ctx, home)
	if err != nil {
		_ = home.Close()
		return nil, err
	}
	return &Engine{home: home, catalog: entries, workloads: workload.NewLog(entries)}, nil
}

// Close saves the recorded workloads if it can, and closes all connections.
func (e *Engine) Close() error {
	e.workloads.Close()
	e.catalog.Close()
	return errors.Join(e.home.Close(), e.backendPools.Close(), e.viewPools.Close())
}

// Catalog returns the catalog, which is valid until the engine is closed.
func (e *Engine) Catalog() *catalog.Catalog { return e.catalog }

// Store returns a handle on an existing store or view, or catalog.ErrNotFound.
func (e *Engine) Store(ctx context.Context, name string) (*Handle, error) {
	entry, err := e.catalog.Store(ctx, name)
	if err != nil {
		return nil, err
	} else if entry.IsView() {
		return e.newHandle(e.newView(entry)), nil
	}
	tables, err := e.TablesOf(ctx, entry)
	if err != nil {
		return nil, err
	}
	snapshot, err := tables.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	return e.newHandle(tables), snapshot.Close()
}

// checkFree returns nil if err, from looking an entry up in the catalog, says that there is none.
func checkFree(kind, name string, err error) error {
	if err == nil {
		return catalog.Exists(kind, name)
	} else if errors.Is(err, catalog.ErrNotFound) {
		return nil
	}
	return err
}

// changeViews is Catalog.Change for an edit that outdates the compiled views.
func (e *Engine) changeViews(ctx context.Context, edit func(*catalog.Editor) error) error {
	defer e.viewChanges.Add(1)
	return e.catalog.Change(ctx, edit)
}

// revisionWatch tells whether the catalog still has the revision at which something was read from it.
type revisionWatch struct {
	catalog  *catalog.Catalog
	revision int64
	started  time.Time
	// confirmed is the time since started at which the catalog last had the revision.
	confirmed atomic.Int64
}

// watchRevision must be called before the entries that are to be watched are read.
func (e *Engine) watchRevision(ctx context.Context) (w *revisionWatch, err error) {
	w = &revisionWatch{catalog: e.catalog, started: time.Now()}
	w.revision, err = e.catalog.AccessRevision(ctx)
	return w, err
}

// unchanged asks the catalog, unless it has an answer that is younger than life. A failure counts as a change, so that
// the caller reads the catalog again and gets the error there.
func (w *revisionWatch) unchanged(ctx context.Context, life time.Duration) bool {
	age := time.Since(w.started)
	if life > 0 && age-time.Duration(w.confirmed.Load()) < life {
		return true
	}
	if revision, err := w.catalog.AccessRevision(ctx); err != nil || revision != w.revision {
		return false
	}
	w.confirmed.Store(int64(age))
	return true
}
