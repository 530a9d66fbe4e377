package relrdf

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/schema/physical"
)

// RelayoutOptions says where a store is to go. With the zero value it is laid out
// afresh where it is.
type RelayoutOptions struct {
	// Schema is the new schema; nil keeps the store's. It is added to the catalog if
	// its name is free.
	Schema *Schema
	// Backend names the new backend, or is "" for the catalog's own database; nil
	// keeps the store's.
	Backend *string
	// Progress, if set, is called now and then under the store's lock, on the
	// caller's goroutine. The stages are "reading", "writing" and "verifying".
	Progress func(stage string, quads, total int64)
}

// RelayoutSummary describes a completed Relayout.
type RelayoutSummary struct {
	// Quads counts those that were moved and verified.
	Quads    int64         `json:"quads"`
	Before   StoreLayout   `json:"before"`
	After    StoreLayout   `json:"after"`
	Duration time.Duration `json:"nanoseconds"`
	// Warnings say what could not be done after the switch, such as dropping old
	// tables that a query still reads. [Store.Compact] makes up for that.
	Warnings []string `json:"warnings"`
}

// StoreLayout says where a store is, and what tables it has there.
type StoreLayout struct {
	// Schema and Backend are as in StoreInfo.
	Schema  string `json:"schema"`
	Backend string `json:"backend"`
	Sizes   Sizes  `json:"sizes"`
}

// Relayout moves the store, with all that it has, to another schema or backend. It
// verifies the copy and then switches to it, all or nothing. Queries go on meanwhile,
// and writers wait; every handle, in any process, follows the switch. A schema that
// excludes some of the store's triples is refused.
func (s *Store) Relayout(ctx context.Context, options RelayoutOptions) (RelayoutSummary, error) {
	if err := s.checkWritable(); err != nil {
		return RelayoutSummary{}, err
	}
	started := time.Now()
	r := &relayout{RelayoutOptions: options, store: s, twin: rand.Text()}
	if r.Progress == nil {
		r.Progress = func(string, int64, int64) {}
	}
	before, err := s.layout(ctx)
	if err != nil {
		return RelayoutSummary{}, err
	}
	if err := r.run(ctx); err != nil {
		return RelayoutSummary{}, contextCause(ctx, err)
	}
	summary := RelayoutSummary{Quads: r.quads, Before: before, Warnings: []string{}}
	if err := r.dropOldTables(ctx); err != nil {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("The old tables are not dropped yet (%v); compact the store later.", err))
	}
	// The store has moved, so nothing that fails now may say otherwise.
	if summary.After, err = s.layout(context.WithoutCancel(ctx)); err != nil {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("The new tables could not be measured (%v).", err))
	}
	summary.Duration = time.Since(started)
	return summary, nil
}

func (s *Store) layout(ctx context.Context) (StoreLayout, error) {
	sizes, err := s.Sizes(ctx)
	sizes.Tables = orEmpty(sizes.Tables)
	info := s.Info()
	return StoreLayout{Schema: info.Schema, Backend: info.Backend, Sizes: sizes}, err
}

// relayout is a Relayout under way.
type relayout struct {
	RelayoutOptions
	store *Store
	// twin is the instance that the store gets on another backend, and marked is set
	// while the store may be marked with it.
	twin   string
	marked bool
	quads  int64
}

// errAgain ends an attempt that has only prepared for the next.
var errAgain = errors.New("the relayout needs another attempt")

func (r *relayout) run(ctx context.Context) error {
	err := errAgain
	for errors.Is(err, errAgain) {
		if err = r.attempt(ctx); errors.Is(err, errBusy) || errors.Is(err, datamap.ErrReaders) {
			err = cmp.Or(standBack(ctx), errAgain)
		}
	}
	if err != nil && r.marked {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*lockPatience)
		defer cancel()
		_ = r.store.tidy(ctx, nil) // else the next relayout or compaction does it
	}
	return err
}

// attempt takes the next step, under the store's lock.
func (r *relayout) attempt(ctx context.Context) error {
	s := r.store
	locked, err := s.lock(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = locked.Rollback() }()
	found := locked.Base()
	own := found.Move != nil && found.Move.Twin == r.twin
	if r.marked && !own {
		// A rival has tidied the mark away. Doing the same to it would never end.
		r.marked = false
		return errBusy
	}
	if found.Move != nil && !own {
		return cmp.Or(s.tidyLocked(ctx, locked, nil), errAgain)
	}
	layout := cmp.Or(r.Schema, storedSchema(found))
	r.quads = found.Quads
	if r.Backend == nil || *r.Backend == locked.place.entry.Backend {
		return r.inPlace(ctx, locked, layout)
	}
	target, err := s.db.connect(ctx, *r.Backend)
	if err != nil {
		return err
	}
	if found.Move == nil {
		return cmp.Or(r.mark(ctx, locked, target), errAgain)
	}
	return r.across(ctx, locked, layout, target)
}

// inPlace needs one transaction, whose commit is the switch.
func (r *relayout) inPlace(ctx context.Context, locked lockedStore, layout *Schema) error {
	s := r.store
	if err := locked.Relayout(ctx, layout.logical, r.Progress); err != nil {
		return err
	}
	locked.SetMove(&physical.Move{})
	// A catalog in another database learns of the schema when the store is tidied.
	if locked.place.entry.Backend == "" {
		if err := catalog.Join(ctx, locked.Tx(), s.entryEdit("", layout)); err != nil {
			return err
		}
	}
	return locked.Commit(ctx)
}

// mark comes before the twin, so that no crash leaves one that is unknown, and so
// that whoever opens this copy from now on asks the catalog.
func (r *relayout) mark(ctx context.Context, locked lockedStore, target *dialect.DB) error {
	name := r.store.Name()
	switch instance, err := datamap.At(target, name).Instance(ctx); {
	case err != nil:
		return err
	case instance == locked.Base().Instance:
		return fault.Invalidf("store %q is in that database already, under another backend's name", name)
	case instance != "":
		return occupied(name)
	}
	r.marked = true
	locked.SetMove(&physical.Move{Twin: r.twin, Backend: *r.Backend})
	return locked.Commit(ctx)
}

func occupied(name string) error {
	return fmt.Errorf("%w in that database, but belongs to another catalog", catalog.Exists("store", name))
}

// across commits the twin, and switches by changing the catalog.
func (r *relayout) across(ctx context.Context, locked lockedStore, layout *Schema, target *dialect.DB) error {
	s := r.store
	tx, err := s.lockAlso(ctx, locked, target)
	if err != nil {
		return err
	}
	back := physical.Move{Twin: locked.Base().Instance, Backend: locked.place.entry.Backend}
	err = datamap.At(target, s.Name()).CreateTwin(ctx, tx, locked.Writer, back, layout.logical, r.Progress)
	if errors.Is(err, datamap.ErrStoreExists) {
		return occupied(s.Name())
	} else if err != nil {
		return err
	}
	if joined, err := s.editCatalog(ctx, locked, s.entryEdit(*r.Backend, layout)); err != nil || !joined {
		return err
	}
	return locked.Commit(ctx)
}

func (s *Store) entryEdit(backend string, layout *Schema) func(*catalog.Editor) error {
	return func(e *catalog.Editor) error {
		listed, err := layout.offer(e)
		if err != nil {
			return err
		}
		return e.MoveStore(s.Name(), backend, layout.Name(), listed)
	}
}

func (r *relayout) dropOldTables(ctx context.Context) error {
	if err := r.store.tidy(ctx, r.Schema); err != nil || r.marked {
		return err
	}
	// In place, the dictionary also has the terms that went into native columns.
	done, err := r.store.Compact(ctx)
	if err == nil && len(done.Kept) > 0 {
		return errors.New("a running query may still need them")
	}
	return err
}
