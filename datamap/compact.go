package datamap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Compaction says what Compact has removed.
type Compaction struct {
	Terms  int64
	Tables []string
	// Kept names the tables that are out of the layout but not dropped, since a
	// reader may still need them. The next compaction tries again.
	Kept []string
}

// Compact removes the empty tables that data had called for, and the terms that
// nothing refers to. Readers see the store before or after.
func (s *Store) Compact(ctx context.Context) (Compaction, error) {
	var done Compaction
	w, err := s.Write(ctx)
	if err != nil {
		return done, err
	}
	defer func() { _ = w.Rollback() }()
	c := newCompactor(w)
	err = w.do(func() (err error) {
		if done.Tables, err = c.retireEmptyTables(ctx); err == nil {
			done.Terms, err = c.removeUnusedTerms(ctx)
		}
		return err
	})
	if err == nil {
		err = w.commit(ctx, func() error {
			if w.queue.tx.Dialect().DDLCommits() {
				return nil // The view must keep the tables until they are known to be retired.
			}
			return w.publisher.refreshView()
		})
	}
	if err != nil {
		return Compaction{}, err
	}
	if len(w.draft.Retired) > 0 {
		if done.Kept, err = s.dropRetired(ctx); err != nil {
			return done, fmt.Errorf("the store is compacted, but its empty tables are not dropped yet: %w", err)
		}
	}
	return done, nil
}

// compactor finds and removes the tables and terms that a store no longer needs.
type compactor struct {
	store     *Store
	queue     *sqlQueue
	draft     *physical.Draft
	limits    *limits
	publisher *publisher
}

func newCompactor(w *Writer) *compactor {
	return &compactor{store: w.store, queue: w.queue, draft: w.draft, limits: &w.limits, publisher: w.publisher}
}

// retireEmptyTables takes out of the layout the tables that were created for data and are no longer in use. It returns
// their names, and does not drop them.
func (c *compactor) retireEmptyTables(ctx context.Context) (names []string, err error) {
	var empty []*physical.Table
	for _, t := range c.draft.Tables {
		if c.draft.Rows(t) > 0 || !c.draft.Logical.Relations[t.Relation].AwaitsData() {
			continue
		}
		if used, err := c.inUse(ctx, t); err != nil {
			return nil, err
		} else if !used {
			empty, names = append(empty, t), append(names, t.Name)
		}
	}
	if len(empty) > 0 {
		c.draft.Retire(empty)
		c.queue.execute("DELETE FROM " + c.store.layoutTable)
	}
	return names, nil
}

// inUse reports whether a table has rows, whatever the statistics say, or decides
// the place of quads in the remainder.
func (c *compactor) inUse(ctx context.Context, t *physical.Table) (used bool, err error) {
	d, remainder := c.queue.tx.Dialect(), c.draft.Remainder
	conditions := []string{fmt.Sprintf("%s = %d", d.Quote(physical.TagColumn), physical.Tag(t.Relation))}
	for position, id := range t.FixedIDs {
		if id != 0 {
			column := d.Quote(remainder.ColumnAt(schema.Position(position)).Name)
			conditions = append(conditions, fmt.Sprintf("%s = %d", column, id))
		}
	}
	if t.Clustered {
		var ids []string
		for id := range rowcode.FixedTerms(t) {
			ids = append(ids, fmt.Sprint(id))
		}
		column := d.Quote(remainder.ColumnAt(schema.Pre).Name)
		conditions = append(conditions, column+" IN ("+strings.Join(ids, ", ")+")")
	}
	query := fmt.Sprintf(
		"SELECT CASE WHEN EXISTS (SELECT 1 FROM %s) OR EXISTS (SELECT 1 FROM %s WHERE %s) THEN 1 ELSE 0 END",
		d.Quote(t.Name), d.Quote(remainder.Name), strings.Join(conditions, " AND "))
	err = loaders.Each(ctx, c.queue.tx, query, nil, 1, func(row loaders.Row) error {
		used = row[0].Int != 0
		return nil
	})
	return used, err
}

// idWindow is a set of the ids from first on, as many as it has bits.
type idWindow struct {
	first int64
	bits  []uint64
}

func (s *idWindow) end() int64 { return s.first + 64*int64(len(s.bits)) }

func (s *idWindow) set(id int64, member bool) {
	if id < s.first || id >= s.end() {
		return
	}
	word, bit := &s.bits[(id-s.first)/64], uint64(1)<<((id-s.first)%64)
	if *word &^= bit; member {
		*word |= bit
	}
}

func (s *idWindow) has(id int64) bool { return s.bits[(id-s.first)/64]>>((id-s.first)%64)&1 != 0 }

// removeUnusedTerms deletes the terms that nothing refers to. It reads all tables once for each window of ids, and one
// window covers 500 million terms.
func (c *compactor) removeUnusedTerms(ctx context.Context) (removed int64, err error) {
	last := c.draft.Terms + c.draft.RemovedTerms
	window := idWindow{first: 1, bits: make([]uint64, min(last/64+1, int64(c.limits.filterBytes/8)))}
	for ; window.first <= last; window.first = window.end() {
		if err := c.findUnused(ctx, &window); err != nil {
			return 0, err
		}
		var rows []loaders.Row
		for id := window.first; id < window.end(); id++ {
			if window.has(id) {
				rows, removed = append(rows, loaders.Row{{Int: id}}), removed+1
			}
			if len(rows) == c.limits.batchQuads || id == window.end()-1 {
				err := c.queue.loader.Delete(ctx, c.draft.TermsDefinition(), rowcode.KeyOn("id"), nil, rows)
				if err != nil {
					return 0, err
				}
				rows = rows[:0]
			}
		}
	}
	c.draft.Terms, c.draft.RemovedTerms = c.draft.Terms-removed, c.draft.RemovedTerms+removed
	// The dictionary is analysed again once it has changed by a fifth, either way.
	c.draft.AnalyzedTerms -= 2 * removed
	return removed, nil
}

// findUnused leaves in the window the ids of the terms that nothing refers to. It also reads the table of sources,
// which has ids even for terms that the data tables hold as native values.
func (c *compactor) findUnused(ctx context.Context, window *idWindow) error {
	if err := c.queue.finish(ctx); err != nil {
		return err
	}
	clear(window.bits)
	p, d := c.draft.Schema, c.queue.tx.Dialect()
	scan := func(member bool, table string, columns ...string) error {
		query := "SELECT " + dialect.QuoteAll(d, columns) + " FROM " + d.Quote(table)
		return loaders.Each(ctx, c.queue.tx, query, nil, len(columns), func(row loaders.Row) error {
			for _, cell := range row {
				window.set(cell.Int, member)
			}
			return nil
		})
	}
	if err := scan(true, p.TermsTable, "id"); err != nil {
		return err
	}
	for _, t := range p.AllTables() {
		for id := range rowcode.FixedTerms(t) {
			window.set(id, false)
		}
		columns := []string{t.GraphColumn}
		for _, column := range t.Columns {
			if column.Datatype == "" {
				columns = append(columns, column.Name)
			}
		}
		if err := scan(false, t.Name, columns...); err != nil {
			return err
		}
	}
	if p.ProvenanceTable != "" {
		if err := scan(false, p.ProvenanceTable, "s", "p", "o"); err != nil {
			return err
		}
	}
	return scan(false, p.GraphsTable, "id")
}

// dropRetired drops the retired tables if no reader from before their retirement
// is left. Else it returns their names.
func (s *Store) dropRetired(ctx context.Context) (kept []string, err error) {
	w, err := s.Write(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = w.Rollback() }()
	// Where DDL commits, an interrupted attempt may have freed a name for a new table.
	retired := slices.DeleteFunc(slices.Clone(w.draft.Retired), func(name string) bool {
		return slices.ContainsFunc(w.draft.Tables, func(t *physical.Table) bool {
			return strings.EqualFold(t.Name, name)
		})
	})
	c := newCompactor(w)
	drop := c.dropInside
	if w.queue.tx.Dialect().DDLCommits() {
		drop = c.dropOutside
	}
	if dropped, err := drop(ctx, retired); err != nil || !dropped {
		return retired, err
	}
	w.draft.Retired = nil
	return nil, w.Commit(ctx)
}

// dropInside drops tables within the transaction, and reports whether it could. It first locks the layout table, which
// every reader starts by reading.
func (c *compactor) dropInside(ctx context.Context, tables []string) (bool, error) {
	if alone, err := c.queue.tx.ExcludeReaders(ctx, physical.LayoutTable(c.store.name)); err != nil || !alone {
		return false, err
	}
	for _, table := range tables {
		c.queue.execute("DROP TABLE IF EXISTS " + c.queue.tx.Dialect().Quote(table))
	}
	return true, nil
}

// dropOutside does the work of dropInside on a database where DDL commits the transaction.
func (c *compactor) dropOutside(ctx context.Context, tables []string) (alone bool, err error) {
	err = c.queue.tx.Beforehand(ctx, func() error {
		comments, err := c.queue.tx.Comments(ctx, physical.NamePrefix(c.store.name))
		if err != nil {
			return err
		}
		layout := physical.LayoutTable(c.store.name)
		if alone, err = c.queue.tx.AwaitReaders(ctx, layout, comments[layout], false); err != nil || !alone {
			return err
		}
		if err := errors.Join(c.publisher.refreshView(), c.queue.finish(ctx)); err != nil {
			return err
		}
		var ours []string
		for table, comment := range comments {
			if m, marked := markOf(table, comment); marked && slices.Contains(tables, m.table) {
				ours = append(ours, m.table)
			}
		}
		return c.queue.tx.DropTables(ctx, ours)
	})
	return alone, err
}
