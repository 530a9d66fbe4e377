package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

// settleTime bounds the work that follows a rename, which the next write can do as well.
const settleTime = time.Minute

// RenameView gives a view another name, which takes only a change of the catalog.
func (e *Engine) RenameView(ctx context.Context, entry migrations.Store, to string) error {
	return e.changeViews(ctx, func(editor *catalog.Editor) error { return editor.RenameStore(entry, to) })
}

// Rename gives the store another name, in its database and in the catalog, and ends the transaction. The store must not
// be marked by a relayout. If the two cannot change in one transaction, the tables go first, under the catalog's lock.
// Should the catalog then fail to follow, whoever next misses the tables gives them their old names back.
func (l Locked) Rename(ctx context.Context, to string) error {
	e, entry := l.Engine(), l.Entry()
	edit := func(editor *catalog.Editor) error { return editor.RenameStore(entry, to) }
	renameTables := func(mark bool) error {
		err := l.Writer.Rename(ctx, physical.Rename{To: to, Created: entry.CreatedAt.UnixMicro()}, mark)
		if errors.Is(err, datamap.ErrStoreExists) {
			return ForeignStore(to)
		}
		return err
	}
	if atHome, err := l.LivesIn(ctx, e.home); err != nil {
		return err
	} else if atHome && !e.home.Dialect().DDLCommits() {
		if err := precondition.Check(ctx); err != nil {
			return err
		} else if err := catalog.Join(ctx, l.Tx(), edit); err != nil {
			return err
		}
		return renameTables(false)
	}
	err := e.catalog.Change(ctx, func(editor *catalog.Editor) error {
		if err := edit(editor); err != nil {
			return err
		}
		return renameTables(true)
	})
	_ = l.Rollback()
	if errors.Is(err, datamap.ErrReaders) {
		return err
	} else if err == nil {
		entry.Name = to
	}
	// An empty write removes the mark, after it has undone a failed rename. If it fails, the next write does both.
	ctx, cancel := context.WithTimeout(precondition.Without(context.WithoutCancel(ctx)), settleTime)
	defer cancel()
	if tables, err := e.TablesOf(ctx, entry); err == nil {
		if locked, err := tables.Lock(ctx); err == nil && locked.Base().Rename != nil {
			_ = locked.Commit(ctx)
		} else if err == nil {
			_ = locked.Rollback()
		}
	}
	return err
}

// refuseRenamed keeps a handle from reaching another store through a rename, since its holder's settings and rights
// were those of the first. It may still follow a store that is dropped and created again.
func (t *Tables) refuseRenamed(ctx context.Context, known, now migrations.Store) error {
	// The handle that has created a store knows its time more exactly than the catalog does.
	isKnown := func(entry migrations.Store) bool {
		return entry.CreatedAt.Sub(known.CreatedAt).Abs() < time.Microsecond
	}
	if isKnown(now) {
		return nil
	}
	entries, err := t.engine.catalog.Stores(ctx)
	if err == nil && (now.CreatedAt.Before(t.opened) || slices.ContainsFunc(entries, isKnown)) {
		err = fmt.Errorf("%w any more as it was opened: another store has taken its name",
			catalog.NotFound("store", t.name))
	}
	return err
}

// undoRename looks for the missing tables of a store under another name, and gives them back their own if the catalog
// still has that. It reports whether the store is worth looking for again.
func (e *Engine) undoRename(ctx context.Context, entry migrations.Store) (again bool, err error) {
	connection, err := e.Connect(ctx, entry.Backend)
	if err != nil {
		return false, err
	}
	residents, err := datamap.Residents(ctx, connection)
	i := slices.IndexFunc(residents, func(r datamap.Resident) bool {
		mark := r.Header.Rename
		return mark != nil && mark.From == entry.Name && mark.Created == entry.CreatedAt.UnixMicro()
	})
	if err != nil || i < 0 {
		return false, err
	}
	tx, err := connection.BeginWrite(ctx, entry.Name)
	if err != nil {
		return false, err
	}
	defer func() { _ = tx.Rollback() }()
	// A rename that is still alive holds the catalog's lock until its commit there.
	if err := e.catalog.Change(precondition.Without(ctx), func(*catalog.Editor) error { return nil }); err != nil {
		return false, err
	}
	now, err := e.catalog.Store(ctx, entry.Name)
	if err != nil || !catalog.SameStore(now, entry) {
		return err == nil, err
	}
	if err := datamap.UndoRename(ctx, connection, tx, residents[i].Header.Rename); err != nil {
		return false, fmt.Errorf("store %q: undo its interrupted rename: %w", entry.Name, err)
	}
	return true, nil
}
