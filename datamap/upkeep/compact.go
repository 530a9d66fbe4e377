// Package upkeep measures the space that a store takes, and gives back what it no longer needs. Deleting quads leaves
// their terms in the dictionary and their tables in place, so both stay until the store is compacted.
package upkeep

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap"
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
	// Kept names the tables that are retired but not dropped, since a reader may still need them. The next compaction
	// tries again.
	Kept []string
}

// Compact removes the tables that were created for data and are empty again, and the terms that nothing refers to.
// Readers see the store before or after. It calls write to start each of its transactions.
func Compact(ctx context.Context, write func(context.Context) (*datamap.Writer, error)) (done Compaction, err error) {
	w, err := write(ctx)
	if err != nil {
		return done, err
	}
	defer func() { _ = w.Rollback() }()
	c := compactor{w, w.Tx(), w.Draft()}
	err = w.Do(func() (err error) {
		if done.Tables, err = c.retireEmptyTables(ctx); err == nil {
			done.Terms, err = c.removeUnusedTerms(ctx)
		}
		if err == nil {
			err = w.Changes().Trim(ctx)
		}
		return err
	})
	if err == nil {
		err = w.Commit(ctx)
	}
	if err != nil {
		return Compaction{}, err
	} else if len(c.draft.Retired) == 0 {
		return done, nil
	}
	second, err := write(ctx)
	if err == nil {
		done.Kept, err = second.DropRetired(ctx)
	}
	if err != nil {
		return done, fmt.Errorf("the store is compacted, but its empty tables are not dropped yet: %w", err)
	}
	return done, nil
}

// compactor finds and removes the tables and terms that a store no longer needs.
type compactor struct {
	writer *datamap.Writer
	tx     *dialect.Tx
	draft  *physical.Draft
}

// retireEmptyTables takes out of the layout the tables that were created for data and are no longer in use. It returns
// their names, and does not drop them.
func (c compactor) retireEmptyTables(ctx context.Context) (names []string, err error) {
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
	// A user's SQL view would go on reading a retired table, and miss the rows of its successor.
	views, err := c.writer.UserViews(ctx, names)
	if err != nil {
		return nil, err
	}
	for _, view := range views {
		if i := slices.Index(names, view.Reads); i >= 0 {
			empty, names = slices.Delete(empty, i, i+1), slices.Delete(names, i, i+1)
		}
	}
	return names, c.writer.Retire(ctx, empty)
}

// inUse reports whether a table has rows, whatever the statistics say, or decides the place of quads in the remainder.
func (c compactor) inUse(ctx context.Context, t *physical.Table) (bool, error) {
	d, remainder := c.tx.Dialect(), c.draft.Remainder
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
	found, err := rowcode.Integer(ctx, c.tx, query)
	return found != 0, err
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
func (c compactor) removeUnusedTerms(ctx context.Context) (removed int64, err error) {
	batch, bytes := c.writer.Budget()
	last := c.draft.Terms + c.draft.RemovedTerms
	window := idWindow{first: 1, bits: make([]uint64, min(last/64+1, int64(bytes/8)))}
	for ; window.first <= last; window.first = window.end() {
		if err := c.findUnused(ctx, &window); err != nil {
			return 0, err
		}
		var rows []loaders.Row
		for id := window.first; id < window.end(); id++ {
			if window.has(id) {
				rows, removed = append(rows, loaders.Row{{Int: id}}), removed+1
			}
			if len(rows) == batch || id == window.end()-1 {
				err := loaders.For(c.tx).Delete(ctx, c.draft.TermsDefinition(), rowcode.KeyOn("id"), nil, rows)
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

// findUnused leaves in the window the ids of the terms that nothing refers to. It also reads the provenance table,
// which has ids even for terms that the data tables hold as native values.
func (c compactor) findUnused(ctx context.Context, window *idWindow) error {
	clear(window.bits)
	p, d := c.draft.Schema, c.tx.Dialect()
	scan := func(member bool, table string, columns ...string) error {
		query := "SELECT " + dialect.QuoteAll(d, columns) + " FROM " + d.Quote(table)
		return loaders.Each(ctx, c.tx, query, nil, len(columns), func(row loaders.Row) error {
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
