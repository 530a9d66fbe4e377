package datamap

import (
	"context"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema/physical"
)

// Retire takes empty tables out of the layout. They stay in the database for older readers, until DropRetired.
func (w *Writer) Retire(ctx context.Context, tables []*physical.Table) error {
	return w.Do(func() error {
		if len(tables) > 0 {
			w.draft.Retire(tables)
			w.queue.execute("DELETE FROM " + w.store.layoutTable)
		}
		return w.queue.finish(ctx)
	})
}

// DropRetired drops the tables that earlier transactions have retired, and commits. If a reader may still need them, it
// returns their names instead. It must be the writer's only change, and ends the transaction in any case.
func (w *Writer) DropRetired(ctx context.Context) (kept []string, err error) {
	defer func() { _ = w.Rollback() }()
	// Where DDL commits, an interrupted attempt may have freed a name for a new table.
	tx, retired := w.queue.tx, slices.Clone(w.draft.Retired)
	for _, t := range w.draft.Tables {
		retired = slices.DeleteFunc(retired, func(name string) bool { return strings.EqualFold(t.Name, name) })
	}
	if err := refuseDependents(ctx, tx, w.Base(), "drop the old tables", retired); err != nil {
		return retired, err
	}
	if alone, err := w.store.outlastReaders(ctx, tx); err != nil || !alone {
		return retired, err
	}
	if !tx.Dialect().DDLCommits() {
		for _, table := range retired {
			w.queue.execute("DROP TABLE IF EXISTS " + tx.Dialect().Quote(table))
		}
	} else if err := tx.Beforehand(ctx, func() error { return w.views.dropMarked(ctx, retired) }); err != nil {
		return retired, err
	}
	w.draft.Retired = nil
	return nil, w.Commit(ctx)
}

// dropMarked takes tables out of the SQL views, and drops those that have our mark. It is for a database where DDL
// commits, and runs outside the transaction.
func (k *viewKeeper) dropMarked(ctx context.Context, tables []string) error {
	comments, err := k.queue.tx.Comments(ctx, physical.NamePrefix(k.queue.store.name))
	if err != nil {
		return err
	}
	if err := k.refresh(ctx); err != nil {
		return err
	}
	retired := func(m mark) bool { return slices.Contains(tables, m.table) }
	return k.queue.tx.DropTables(ctx, markedTables(comments, retired))
}

// outlastReaders waits a little for the store's readers to finish, and reports whether they have. Every reader starts
// by reading the layout table, so that is where it looks for them.
func (s *Store) outlastReaders(ctx context.Context, tx *dialect.Tx) (alone bool, err error) {
	layout := physical.LayoutTable(s.name)
	if !tx.Dialect().DDLCommits() {
		return tx.ExcludeReaders(ctx, layout)
	}
	err = tx.Beforehand(ctx, func() error {
		comments, err := tx.Comments(ctx, layout)
		if err == nil {
			alone, err = tx.AwaitReaders(ctx, layout, comments[layout], false)
		}
		return err
	})
	return alone, err
}
