package datamap

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/schema/physical"
)

// A store is found by the name of its layout table. A rename changes that name first, and its undoing changes it last.
// So even where DDL commits, and both take many steps, the store is whole whenever it is found under its old name.

// Rename gives the store's tables and SQL views the names of the store rename.To, and commits. It must be the writer's
// only change, and ends the transaction in any case. If readers do not finish within a second, it returns ErrReaders.
//
// Unless the catalog changes in the same transaction, mark must be set, so that UndoRename can follow.
func (w *Writer) Rename(ctx context.Context, rename physical.Rename, mark bool) error {
	defer func() { _ = w.Rollback() }()
	tx, p, from, to := w.Tx(), w.Base(), w.store, At(w.store.db, rename.To)
	if err := w.planRename(ctx, &rename); err != nil {
		return err
	}
	if alone, err := from.outlastReaders(ctx, tx); err != nil {
		return err
	} else if !alone {
		return ErrReaders
	}
	next := p.Renamed(&rename)
	if mark {
		w.draft.Rename, next.Rename = &rename, &rename
	}
	if tx.Dialect().DDLCommits() {
		if err := w.publisher.saveLayout(ctx, p.Version+1); err != nil {
			return err
		}
	}
	if err := renameLayout(ctx, tx, p, from.name, to.name, from.name); err != nil {
		return err
	}
	if err := to.relabel(ctx, tx, &rename, p, next, p.Version+2); err != nil {
		return err
	}
	if err := renameLayout(ctx, tx, next.Schema, to.name, to.name, to.name); err != nil {
		return err
	}
	return commitPrepared(ctx, tx)
}

func commitPrepared(ctx context.Context, tx *dialect.Tx) error {
	if err := tx.PrepareCommit(ctx); err != nil {
		return err
	}
	return tx.Commit()
}

// planRename chooses the new names. It refuses a rename that would replace something, or break a user's SQL view.
func (w *Writer) planRename(ctx context.Context, rename *physical.Rename) error {
	tx, p, target := w.Tx(), w.Base(), At(w.store.db, rename.To)
	if _, follow := tx.Dialect().(dialect.ViewRenamer); !follow {
		if err := w.RefuseUserViews(ctx, "rename the store", true); err != nil {
			return err
		}
	}
	present, err := tx.Names(ctx, physical.NamePrefix(w.store.name))
	if err != nil {
		return err
	}
	taken, err := tx.Names(ctx, physical.NamePrefix(target.name))
	if err != nil {
		return err
	} else if taken[physical.LayoutTable(target.name)] {
		return ErrStoreExists
	}
	// The tables must keep clear of the views, whose names are fixed.
	for _, view := range sqlview.Names(p) {
		name := physical.NamePrefix(target.name) + strings.TrimPrefix(view, physical.NamePrefix(w.store.name))
		if taken[strings.ToLower(name)] {
			return fault.Invalidf("the database already has a table or view %s; rename or drop it first", name)
		}
		taken[strings.ToLower(name)] = view != p.TriplesView
	}
	gone := func(name string) bool { return slices.Contains(p.Retired, name) && !present[strings.ToLower(name)] }
	tables := slices.DeleteFunc(w.store.tablesOf(p)[1:], gone)
	rename.From = w.store.name
	rename.PlanNames(append([]string{p.TriplesView}, tables...), taken)
	return nil
}

// UndoRename gives a store whose tables have the mark its old name back, and commits. The transaction must have the
// lock of that name, and the catalog must have it too.
func UndoRename(ctx context.Context, db *dialect.DB, tx *dialect.Tx, mark *physical.Rename) error {
	at := At(db, mark.To)
	if checkExists(ctx, tx, mark.From) == nil {
		return nil // Another process was first.
	}
	p, err := at.physical(ctx, tx)
	if err != nil {
		return err
	} else if p.Rename == nil || p.Rename.From != mark.From || p.Rename.Created != mark.Created {
		return ErrNoStore
	}
	back := p.Rename.Reversed()
	old := p.Renamed(back)
	old.Rename = p.Rename
	if err := renameLayout(ctx, tx, old.Schema, at.name, at.name, mark.From); err != nil {
		return err
	}
	if err := at.relabel(ctx, tx, back, p.Renamed(p.Rename).Schema, old, p.Version+1); err != nil {
		return err
	}
	if err := renameLayout(ctx, tx, old.Schema, at.name, mark.From, mark.From); err != nil {
		return err
	}
	return commitPrepared(ctx, tx)
}

// renameLayout renames the layout table of one store to that of another, and marks it as the owner's. A sweep leaves a
// store alone while that mark does not fit the table's name.
func renameLayout(ctx context.Context, tx *dialect.Tx, p *physical.Schema, from, to, owner string) error {
	if from == to && !tx.Dialect().DDLCommits() {
		return nil
	}
	comment := mark{p.Instance, p.Version, physical.LayoutTable(owner), p.TriplesView}.String()
	names := map[string]string{physical.LayoutTable(from): physical.LayoutTable(to)}
	return altering(ctx, tx, func() error {
		return tx.RenameTables(ctx, names, func(string) string { return comment })
	})
}

// altering runs DDL on tables that the transaction may have used. Where DDL commits, what came before is committed.
func altering(ctx context.Context, tx *dialect.Tx, work func() error) error {
	if !tx.Dialect().DDLCommits() {
		return work()
	} else if _, err := tx.Exec(ctx, "COMMIT"); err != nil {
		return err
	}
	return tx.Beforehand(ctx, work)
}

// relabel takes the tables and views from the names that they have in old to those in next, and saves next in this
// store's layout table.
func (s *Store) relabel(
	ctx context.Context, tx *dialect.Tx, rename *physical.Rename, old *physical.Schema, next *physical.Draft,
	version int64,
) error {
	views := sqlview.Names(next.Schema)
	err := altering(ctx, tx, func() error {
		for i, view := range sqlview.Names(old) {
			statement := "DROP VIEW IF EXISTS " + tx.Dialect().Quote(view)
			if renamer, ok := tx.Dialect().(dialect.ViewRenamer); ok {
				statement = renamer.RenameView(view, views[i])
			}
			if _, err := tx.Exec(ctx, statement); err != nil {
				return err
			}
		}
		if err := renameTables(ctx, tx, rename, next.Schema); err != nil {
			return fmt.Errorf("rename the tables: %w", err)
		}
		return defineViews(ctx, tx, next.Schema, views)
	})
	if err != nil {
		return err
	}
	return newWriter(s, tx, next).publisher.saveLayout(ctx, version)
}

// renameTables passes over the tables that have their new names already.
func renameTables(ctx context.Context, tx *dialect.Tx, rename *physical.Rename, next *physical.Schema) error {
	present, err := tx.Names(ctx, physical.NamePrefix(rename.From))
	if err != nil {
		return err
	}
	names := maps.Clone(rename.Names)
	maps.DeleteFunc(names, func(from, to string) bool {
		return to == next.TriplesView || !present[strings.ToLower(from)]
	})
	return tx.RenameTables(ctx, names, func(name string) string {
		return mark{next.Instance, next.Version, name, next.TriplesView}.String()
	})
}
