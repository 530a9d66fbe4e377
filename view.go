package relrdf

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/schema/view"
)

const (
	// compilationLife bounds the age of a view's row estimates.
	compilationLife = 5 * time.Minute
	// revisionLife bounds the time that a handle takes to notice that another
	// process has changed or dropped its view.
	revisionLife = time.Second
)

// viewHandle is what the handles of one view share.
type viewHandle struct {
	latest atomic.Pointer[compilation]
}

// compilation is a view's mapping, compiled for one state of its source's tables.
// Only confirmed ever changes.
type compilation struct {
	view        *view.View
	definition  view.Definition
	source      viewSource
	definitions schema.Definitions
	// watch is on view.Tables.
	watch *foreign.Watch
	made  time.Time
	// viewChanges and revision are what the DB's count and the catalog's were
	// before the definition was read.
	viewChanges, revision int64
	// confirmed is the age at which the catalog last had that revision.
	confirmed atomic.Int64
	// number keys the plans.
	number int64
}

var compilations atomic.Int64

// current reports whether the catalog's entry can be taken to be the one compiled.
func (c *compilation) current(ctx context.Context, db *DB) bool {
	age := time.Since(c.made)
	if age >= compilationLife || c.viewChanges != db.viewChanges.Load() {
		return false
	}
	if age-time.Duration(c.confirmed.Load()) < revisionLife {
		return true
	}
	// If it fails, compiling tells why.
	if revision, err := db.catalog.AccessRevision(ctx); err != nil || revision != c.revision {
		return false
	}
	c.confirmed.Store(int64(age))
	return true
}

// viewSnapshot is a read-only transaction on a view's source, with a compilation
// that fits it. It is not safe for concurrent use.
type viewSnapshot struct {
	store    *Store
	tx       *dialect.Tx
	compiled *compilation
	// settled is set once all its tables are known to be fit for reading.
	settled bool
}

// readView opens a snapshot of a view, for a caller that keeps to its grant.
func (s *Store) readView(ctx context.Context) (*viewSnapshot, error) {
	if s.view == nil {
		return nil, notAView(s.Name())
	}
	c := s.view.latest.Load()
	if c != nil && c.current(ctx, s.db) {
		tx, err := s.db.readSource(ctx, c.source)
		if err != nil {
			return nil, viewError(ctx, s.Name(), err)
		}
		tx.Assume(strconv.FormatInt(c.number, 10))
		// If it fails, compiling tells why.
		if unchanged, err := c.watch.Unchanged(ctx, tx); err == nil && unchanged {
			return &viewSnapshot{store: s, tx: tx, compiled: c}, nil
		}
		_ = tx.Rollback()
	}
	return s.recompile(ctx)
}

func notAView(name string) error { return fault.Invalidf("store %q is not a view", name) }

func viewError(ctx context.Context, name string, err error) error {
	return contextCause(ctx, fmt.Errorf("view %q: %w", name, err))
}

// definition reads the view's entry again, since a refresh changes it.
func (s *Store) definition(ctx context.Context) (migrations.View, error) {
	row, err := s.db.catalog.View(ctx, s.Name())
	if err != nil {
		return row, err
	}
	entry, err := s.db.catalog.Store(ctx, s.Name())
	if err == nil && !entry.CreatedAt.Equal(s.entry.CreatedAt) {
		err = catalog.NotFound("view", s.Name()) // this is a later one
	}
	return row, err
}

// recompile opens a snapshot with a new compilation, which later ones will use.
func (s *Store) recompile(ctx context.Context, irregular ...string) (*viewSnapshot, error) {
	state, err := s.compile(ctx, irregular...)
	if err == nil {
		s.view.latest.Store(state.compiled)
	} else if ctx.Err() == nil {
		s.view.latest.Store(nil)
	}
	return state, err
}

// compile opens a snapshot with a compilation of its own.
func (s *Store) compile(ctx context.Context, irregular ...string) (*viewSnapshot, error) {
	c := &compilation{made: time.Now(), viewChanges: s.db.viewChanges.Load(), number: compilations.Add(1)}
	var err error
	if c.revision, err = s.db.catalog.AccessRevision(ctx); err != nil {
		return nil, contextCause(ctx, err)
	}
	row, err := s.definition(ctx)
	if err != nil {
		return nil, err
	}
	if c.definitions, err = s.decodeDefinitions(row.Definitions); err != nil {
		return nil, err
	}
	if c.definition, err = definitionOf(row); err != nil {
		return nil, viewError(ctx, s.Name(), err)
	}
	c.definition.Irregular = irregular
	if c.source, err = s.db.sourceOf(ctx, row.URL, s.entry.Backend); err != nil {
		return nil, viewError(ctx, s.Name(), err)
	}
	tx, err := s.db.readSource(ctx, c.source)
	if err != nil {
		return nil, viewError(ctx, s.Name(), err)
	}
	tx.Assume(strconv.FormatInt(c.number, 10))
	if c.view, err = compileView(ctx, tx, c.definition); err == nil {
		c.watch, err = foreign.NewWatch(ctx, tx, c.view.Tables)
	}
	if err != nil {
		_ = tx.Rollback()
		if errors.Is(err, ErrInvalid) && ctx.Err() == nil {
			return nil, sourceChanged(s.Name(), err)
		}
		return nil, viewError(ctx, s.Name(), err)
	}
	return &viewSnapshot{store: s, tx: tx, compiled: c}, nil
}

// sourceChanged keeps only the text of the cause, which is no fault of the request.
func sourceChanged(name string, cause error) error {
	return fmt.Errorf("view %q %w: %s; to accept the source as it is now, run 'relrdf view refresh %[1]s'", name, ErrSourceChanged, cause.Error())
}

// Tx returns the transaction on the source.
func (v *viewSnapshot) Tx() *dialect.Tx { return v.tx }

// View returns the compiled mapping.
func (v *viewSnapshot) View() *view.View { return v.compiled.view }

// Close ends the snapshot. Closing again does nothing.
func (v *viewSnapshot) Close() error { return v.tx.Rollback() }

func (v *viewSnapshot) Grant() *datamap.Grant { return v.store.grant }

func (v *viewSnapshot) Sources() source.Set {
	return source.Set{Version: v.compiled.number, Alpha: v.View().Alpha, Templates: v.View().Templates, Definitions: v.compiled.definitions}
}

// Lookup finds no term, since a view has no dictionary.
func (v *viewSnapshot) Lookup(_ context.Context, terms []rdf.Term) ([]int64, error) {
	return make([]int64, len(terms)), nil
}

// Prefixes returns the mapping's, and as for a store none under a grant.
func (v *viewSnapshot) Prefixes() map[string]string {
	if v.Grant() != nil {
		return nil
	}
	return v.View().Prefixes
}

// failure prefers a change to the source's tables to the database's own word for
// it. It may close the snapshot, whose locks that change could be waiting for.
func (v *viewSnapshot) failure(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return contextCause(ctx, err)
	}
	for _, known := range []error{
		errStopped, ErrInvalid, fault.ErrLimit, fault.ErrNoSpace,
		ErrRemote, ErrNotAllowed, ErrNotFound, ErrSourceChanged,
	} {
		if errors.Is(err, known) {
			return err
		}
	}
	_ = v.Close()
	switch again, cause := v.store.recompile(ctx); {
	case cause == nil:
		_ = again.Close()
	case errors.Is(cause, ErrSourceChanged):
		return cause
	}
	return err
}
