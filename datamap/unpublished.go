package datamap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema/physical"
)

// On some backends, each DDL statement commits the open transaction; the comments here say "where DDL commits". There a
// table must be created before the transaction that publishes it, and dropped after the one that retires it, so a
// crash can leave it behind. This file marks such tables, and sweeps them away.

// sweepInterval is how often a handle that keeps committing searches for such tables. The search takes longer than a
// small write.
const sweepInterval = time.Second

// mark is what we write in the comment of a table, where DDL commits. It holds the table's name, because a copy that a
// user makes of the table has the same comment, and must not be swept away.
type mark struct {
	instance string
	// version is the first of the store that has the table.
	version     int64
	table, view string
}

const markFormat = "relrdf %s %d %s %s"

func (m mark) String() string { return fmt.Sprintf(markFormat, m.instance, m.version, m.table, m.view) }

func markOf(table, comment string) (m mark, ours bool) {
	_, err := fmt.Sscanf(comment, markFormat, &m.instance, &m.version, &m.table, &m.view)
	// Some servers keep the names of tables in lower case.
	return m, err == nil && strings.EqualFold(m.table, table)
}

// createUnpublished creates a table on a database where DDL commits the transaction. The table gets all its indexes at
// once, because it cannot be altered after the transaction has used it.
func (q *sqlQueue) createUnpublished(table dialect.Table, indexes []dialect.Index) {
	if len(q.created) == 0 {
		q.tx.Afterwards(func(committed bool) {
			if !committed {
				_ = q.store.sweep(context.Background(), q.tx) // else the next writer does it
			}
		})
	}
	q.created[table.Name] = true
	q.define(q.tx.Dialect().CreateTable(q.marked(table, indexes)))
}

// marked adds to the definition of a table its indexes, and the comment by which a sweep recognizes it.
func (q *sqlQueue) marked(table dialect.Table, indexes []dialect.Index) dialect.Table {
	table.Indexes = indexes
	table.Comment = mark{q.draft.Instance, q.draft.Version + 1, table.Name, q.draft.TriplesView}.String()
	return table
}

// Sweep removes the tables that an interrupted write or drop of a store has left.
func Sweep(ctx context.Context, db *dialect.DB, name string) error {
	if !db.Dialect().DDLCommits() {
		return nil
	}
	s := At(db, name)
	tx, err := db.BeginWrite(ctx, name)
	if err != nil {
		return err
	}
	return errors.Join(s.sweepBefore(ctx, tx, nil), tx.Rollback())
}

// sweepBefore sweeps at the start of a transaction. If the store exists, p is its
// layout, which spares most writers the search.
func (s *Store) sweepBefore(ctx context.Context, tx *dialect.Tx, p *physical.Schema) error {
	if !tx.Dialect().DDLCommits() {
		return nil
	}
	if p != nil {
		names, err := tx.Names(ctx, physical.NamePrefix(s.name))
		if err != nil {
			return err
		}
		for _, name := range append(s.tablesOf(p), sqlview.Names(p)...) {
			delete(names, strings.ToLower(name))
		}
		if len(names) == 0 {
			return nil
		}
	}
	return tx.Beforehand(ctx, func() error { return s.sweep(ctx, tx) })
}

// tablesOf returns the names of a store's tables, the layout's first.
func (s *Store) tablesOf(p *physical.Schema) []string {
	names := []string{physical.LayoutTable(s.name), p.TermsTable, p.GraphsTable}
	for _, t := range p.AllTables() {
		names = append(names, t.Names()...)
	}
	return append(names, p.SideTables()...)
}

// sweep drops the tables that we made for a store and that it does not use. It
// runs under the store's lock, outside any transaction.
func (s *Store) sweep(ctx context.Context, tx *dialect.Tx) error {
	comments, err := tx.Comments(ctx, physical.NamePrefix(s.name))
	if err != nil {
		return err
	}
	// The layout table is made first and dropped last.
	name := physical.LayoutTable(s.name)
	layout, ours := markOf(name, comments[name])
	if !ours {
		return nil
	}
	mine := func(m mark) bool { return m.instance == layout.instance && m.table != layout.table }
	published, err := hasLayout(ctx, tx, s.name)
	if err != nil {
		return err
	}
	if published {
		return s.sweepPublished(ctx, tx, comments, mine)
	}
	if _, err := tx.AwaitReaders(ctx, name, comments[name], true); err != nil {
		return err
	}
	if err := s.sweepViews(ctx, tx, comments, nil); err != nil {
		return err
	}
	if err := tx.DropView(ctx, layout.view); err != nil {
		return err
	}
	if err := tx.DropTables(ctx, markedTables(comments, mine)); err != nil {
		return err
	}
	return tx.DropTables(ctx, []string{name})
}

// sweepPublished drops those of the store's own tables that were made for a version which was never committed.
func (s *Store) sweepPublished(
	ctx context.Context, tx *dialect.Tx, comments map[string]string, mine func(mark) bool,
) error {
	p, err := s.physical(ctx, tx)
	if err != nil {
		return err
	}
	if err := s.sweepViews(ctx, tx, comments, p); err != nil {
		return err
	}
	used := s.tablesOf(p)
	var unused []string
	for table, comment := range comments {
		m, ours := markOf(table, comment)
		if !ours || !mine(m) || slices.Contains(used, m.table) {
			continue
		}
		// A writer that did not search may have committed the table's version since. The table is empty then.
		filled := false
		if m.version <= p.Version {
			if filled, err = hasRows(ctx, tx, m.table); err != nil {
				return err
			}
		}
		if !filled {
			unused = append(unused, m.table)
		}
	}
	if len(unused) == 0 {
		return nil
	}
	// The view may name them already.
	if err := defineViews(ctx, tx, p, []string{p.TriplesView}); err != nil {
		return err
	}
	return tx.DropTables(ctx, unused)
}

// hasLayout reports whether a store's layout table has rows. Where DDL commits, it has none before the store is created
// and after it is dropped.
func hasLayout(ctx context.Context, tx *dialect.Tx, store string) (bool, error) {
	return hasRows(ctx, tx, physical.LayoutTable(store))
}

func hasRows(ctx context.Context, tx *dialect.Tx, table string) (bool, error) {
	found, err := rowcode.Integer(ctx, tx, "SELECT 1 FROM "+tx.Dialect().Quote(table)+" LIMIT 1")
	return found != 0, err
}

// unpublish drops a store where DDL commits. It empties the layout table, and sweeps the tables away after the commit.
func (s *Store) unpublish(ctx context.Context, tx *dialect.Tx, p *physical.Schema) error {
	tx.Afterwards(func(committed bool) {
		if committed {
			_ = s.sweep(ctx, tx) // else Sweep does it, or the next Create
		}
	})
	if err := s.doubtViews(ctx, tx, p, nil, sqlview.Names(p), false); err != nil {
		return err
	}
	_, err := tx.Exec(ctx, "DELETE FROM "+s.layoutTable)
	return err
}

// markedTables returns the names of the wanted tables, among those whose comments are our marks.
func markedTables(comments map[string]string, wanted func(mark) bool) (tables []string) {
	for table, comment := range comments {
		if m, ours := markOf(table, comment); ours && wanted(m) {
			tables = append(tables, m.table)
		}
	}
	return tables
}
