package datamap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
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
	err = w.do(func() (err error) {
		if done.Tables, err = w.retireEmptyTables(ctx); err == nil {
			done.Terms, err = w.removeUnusedTerms(ctx)
		}
		return err
	})
	if err == nil {
		err = w.commit(ctx, func() error {
			if w.tx.Dialect().DDLCommits() {
				return nil // the view must keep the tables until they are known to be retired
			}
			return w.refreshView()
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

func (w *Writer) retireEmptyTables(ctx context.Context) (names []string, err error) {
	var empty []*schema.Table
	for _, t := range w.draft.Tables {
		if w.draft.Rows(t) > 0 || !w.draft.Logical.Relations[t.Relation].AwaitsData() {
			continue
		}
		if used, err := w.inUse(ctx, t); err != nil {
			return nil, err
		} else if !used {
			empty, names = append(empty, t), append(names, t.Name)
		}
	}
	if len(empty) > 0 {
		w.draft.Retire(empty)
		w.execute("DELETE FROM " + w.store.layoutTable)
	}
	return names, nil
}

// inUse reports whether a table has rows, whatever the statistics say, or decides
// the place of quads in the remainder.
func (w *Writer) inUse(ctx context.Context, t *schema.Table) (used bool, err error) {
	d, remainder := w.tx.Dialect(), w.draft.Remainder
	conditions := []string{fmt.Sprintf("%s = %d", d.Quote(schema.TagColumn), schema.Tag(t.Relation))}
	for position, id := range t.FixedIDs {
		if id != 0 {
			conditions = append(conditions, fmt.Sprintf("%s = %d", d.Quote(remainder.ColumnAt(schema.Position(position)).Name), id))
		}
	}
	if t.Clustered {
		var ids []string
		for id := range fixedTerms(t) {
			ids = append(ids, fmt.Sprint(id))
		}
		conditions = append(conditions, d.Quote(remainder.ColumnAt(schema.Pre).Name)+" IN ("+strings.Join(ids, ", ")+")")
	}
	query := fmt.Sprintf("SELECT CASE WHEN EXISTS (SELECT 1 FROM %s) OR EXISTS (SELECT 1 FROM %s WHERE %s) THEN 1 ELSE 0 END",
		d.Quote(t.Name), d.Quote(remainder.Name), strings.Join(conditions, " AND "))
	err = loaders.Each(ctx, w.tx, query, nil, 1, func(row loaders.Row) error {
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

// removeUnusedTerms reads all tables once for each window of ids. One window
// serves for 500 million terms.
func (w *Writer) removeUnusedTerms(ctx context.Context) (removed int64, err error) {
	last := w.draft.Terms + w.draft.RemovedTerms
	window := idWindow{first: 1, bits: make([]uint64, min(last/64+1, int64(w.limits.filterBytes/8)))}
	for ; window.first <= last; window.first = window.end() {
		if err := w.findUnused(ctx, &window); err != nil {
			return 0, err
		}
		var rows []loaders.Row
		for id := window.first; id < window.end(); id++ {
			if window.has(id) {
				rows, removed = append(rows, loaders.Row{{Int: id}}), removed+1
			}
			if len(rows) == w.limits.batchQuads || id == window.end()-1 {
				if err := w.loader.Delete(ctx, w.draft.TermsDefinition(), keyOn("id"), nil, rows); err != nil {
					return 0, err
				}
				rows = rows[:0]
			}
		}
	}
	w.draft.Terms, w.draft.RemovedTerms = w.draft.Terms-removed, w.draft.RemovedTerms+removed
	// The dictionary is analysed again once it has changed by a fifth, either way.
	w.draft.AnalyzedTerms -= 2 * removed
	return removed, nil
}

// findUnused leaves in the window the ids of the dictionary that nothing refers
// to. The table of sources refers to terms that are else only in native columns.
func (w *Writer) findUnused(ctx context.Context, window *idWindow) error {
	if err := w.jobs.finish(ctx); err != nil {
		return err
	}
	clear(window.bits)
	p, d := w.draft.Physical, w.tx.Dialect()
	scan := func(member bool, table string, columns ...string) error {
		query := "SELECT " + dialect.QuoteAll(d, columns) + " FROM " + d.Quote(table)
		return loaders.Each(ctx, w.tx, query, nil, len(columns), func(row loaders.Row) error {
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
		for id := range fixedTerms(t) {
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
	if p.SourcesTable != "" {
		if err := scan(false, p.SourcesTable, "s", "p", "o"); err != nil {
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
		return slices.ContainsFunc(w.draft.Tables, func(t *schema.Table) bool { return strings.EqualFold(t.Name, name) })
	})
	drop := w.dropInside
	if w.tx.Dialect().DDLCommits() {
		drop = w.dropOutside
	}
	if dropped, err := drop(ctx, retired); err != nil || !dropped {
		return retired, err
	}
	w.draft.Retired = nil
	return nil, w.Commit(ctx)
}

// dropInside waits for the layout table, which every reader starts by reading.
func (w *Writer) dropInside(ctx context.Context, tables []string) (bool, error) {
	if alone, err := w.tx.ExcludeReaders(ctx, schema.LayoutTable(w.store.name)); err != nil || !alone {
		return false, err
	}
	for _, table := range tables {
		w.execute("DROP TABLE IF EXISTS " + w.tx.Dialect().Quote(table))
	}
	return true, nil
}

// dropOutside is dropInside where DDL commits.
func (w *Writer) dropOutside(ctx context.Context, tables []string) (alone bool, err error) {
	err = w.tx.Beforehand(ctx, func() error {
		comments, err := w.tx.Comments(ctx, schema.NamePrefix(w.store.name))
		if err != nil {
			return err
		}
		layout := schema.LayoutTable(w.store.name)
		if alone, err = w.tx.AwaitReaders(ctx, layout, comments[layout], false); err != nil || !alone {
			return err
		}
		if err := errors.Join(w.refreshView(), w.jobs.finish(ctx)); err != nil {
			return err
		}
		var ours []string
		for table, comment := range comments {
			if m, marked := markOf(table, comment); marked && slices.Contains(tables, m.table) {
				ours = append(ours, m.table)
			}
		}
		return w.tx.DropTables(ctx, ours)
	})
	return alone, err
}
