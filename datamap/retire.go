package datamap

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema/physical"
)

// Retire takes empty tables out of the layout. They stay in the database for older readers, until DropRetired.
func (w *Writer) Retire(ctx context.Context, tables []*physical.Table) error {
	return w.do(func() error {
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
	retired := slices.DeleteFunc(slices.Clone(w.draft.Retired), func(name string) bool {
		return slices.ContainsFunc(w.draft.Tables, func(t *physical.Table) bool { return strings.EqualFold(t.Name, name) })
	})
	if alone, err := w.store.outlastReaders(ctx, w.queue.tx); err != nil || !alone {
		return retired, err
	}
	if d := w.queue.tx.Dialect(); !d.DDLCommits() {
		for _, table := range retired {
			w.queue.execute("DROP TABLE IF EXISTS " + d.Quote(table))
		}
	} else if err := w.queue.tx.Beforehand(ctx, func() error { return w.publisher.dropMarked(ctx, retired) }); err != nil {
		return retired, err
	}
	w.draft.Retired = nil
	return nil, w.Commit(ctx)
}

// dropMarked takes tables out of the SQL view, and drops those that have our mark. It is for a database where DDL
// commits, and runs outside the transaction.
func (p *publisher) dropMarked(ctx context.Context, tables []string) error {
	comments, err := p.queue.tx.Comments(ctx, physical.NamePrefix(p.store))
	if err != nil {
		return err
	}
	if err := errors.Join(p.refreshView(), p.queue.finish(ctx)); err != nil {
		return err
	}
	var ours []string
	for table, comment := range comments {
		if m, marked := markOf(table, comment); marked && slices.Contains(tables, m.table) {
			ours = append(ours, m.table)
		}
	}
	return p.queue.tx.DropTables(ctx, ours)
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
