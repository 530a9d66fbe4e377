package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// wideRow is a subject's row in a clustered table. A changed row is deleted and
// inserted again, which every backend does in bulk.
type wideRow struct {
	cells           loaders.Row
	stored, changed bool
}

// wideRows has the rows for the subjects and graphs of some quads.
type wideRows struct {
	batch     *batch
	table     *physical.Table
	bySubject map[[2]int32]*wideRow
	inOrder   []*wideRow
}

func (r *wideRows) of(q quad) *wideRow { return r.bySubject[[2]int32{q[schema.Sub], q[graphAt]}] }

// holds reports whether a quad's object is the one in its column.
func (r *wideRows) holds(q quad, column *physical.Column) bool {
	cells := cellsOf(r.of(q).cells, column)
	var wanted [2]loaders.Cell
	encodeCells(wanted[:], column, &r.batch.terms[q[schema.Obj]])
	return slices.Equal(cells, wanted[:len(cells)])
}

// wideWriter writes the clustered tables, which have one row for each subject and graph, and one column for each
// predicate.
type wideWriter struct {
	shared
	// seen has the subject and graph of every stored row, unless it is nil.
	seen filter
}

// read returns the row for each subject and graph of the shares. A row that is not stored yet is empty.
func (w *wideWriter) read(ctx context.Context, t *physical.Table, shares []*share) (*wideRows, error) {
	b, subject, width := w.batch, t.ColumnAt(schema.Sub), rowWidth(t)
	r := &wideRows{batch: b, table: t, bySubject: map[[2]int32]*wideRow{}}
	keyOf := func(row loaders.Row) [2]loaders.Cell { return [2]loaders.Cell{row[subject.Offset], row[width-1]} }
	sought := map[[2]loaders.Cell]*wideRow{}
	var keys []loaders.Row
	empty := w.draft.Rows(t) == 0
	for _, s := range shares {
		for _, q := range s.quads {
			if r.of(q) != nil {
				continue
			}
			row := &wideRow{cells: slices.Repeat(loaders.Row{{Null: true}}, width)}
			owner, graph := &b.terms[q[schema.Sub]], &b.terms[q[graphAt]]
			encodeCells(cellsOf(row.cells, subject), subject, owner)
			row.cells[width-1] = loaders.Cell{Int: graph.id}
			r.bySubject[[2]int32{q[schema.Sub], q[graphAt]}], r.inOrder = row, append(r.inOrder, row)
			unseen := w.seen != nil && !w.seen.add(mix(mix(owner.hash+uint64(t.Number))+graph.hash))
			newSubject := subject.Datatype == "" && (owner.created || owner.id == absentID)
			if !empty && !unseen && !newSubject {
				sought[keyOf(row.cells)], keys = row, append(keys, row.cells)
			}
		}
	}
	return r, w.queue.lookUp(ctx, t, keys, func(cells loaders.Row) {
		if row := sought[keyOf(cells)]; row != nil {
			row.cells, row.stored = slices.Clone(cells), true
		}
	})
}

// write replaces the rows that have changed. A row that has no value left is only deleted.
func (w *wideWriter) write(r *wideRows) {
	var stale, current []loaders.Row
	for _, row := range r.inOrder {
		if !row.changed {
			continue
		}
		if row.stored {
			stale = append(stale, row.cells)
		}
		hasValue := func(c physical.Column) bool { return c.Predicate != "" && !row.cells[c.Offset].Null }
		if slices.ContainsFunc(r.table.Columns, hasValue) {
			current = append(current, row.cells)
		}
	}
	w.queue.deleteRows(r.table, stale)
	sortRows(r.table, current)
	w.queue.insertRows(r.table.Definition(), current)
}

// add puts the object of each quad in its column. If that holds a value already, the quad goes to the remainder.
func (w *wideWriter) add(ctx context.Context, t *physical.Table, shares []*share, p *placement) error {
	rows, err := w.read(ctx, t, shares)
	if err != nil {
		return err
	}
	for _, s := range shares {
		column := &t.Columns[s.column]
		p.keep(s, func(q quad) bool {
			row := rows.of(q)
			if !row.cells[column.Offset].Null {
				return false
			}
			encodeCells(cellsOf(row.cells, column), column, &w.batch.terms[q[schema.Obj]])
			row.changed = true
			return true
		})
	}
	w.write(rows)
	return nil
}

// find marks in stored the quads that are in their columns. It hands the others to the remainder, where they may be.
func (w *wideWriter) find(
	ctx context.Context, t *physical.Table, shares []*share, p *placement, stored map[quad]bool,
) error {
	rows, err := w.read(ctx, t, shares)
	if err != nil {
		return err
	}
	for _, s := range shares {
		p.keep(s, func(q quad) bool { return rows.holds(q, &t.Columns[s.column]) })
		for _, q := range s.quads {
			stored[q] = true
		}
	}
	return nil
}

// remove empties the columns that hold the quads. It hands the other quads to the remainder, where they must be.
func (w *wideWriter) remove(ctx context.Context, t *physical.Table, shares []*share, p *placement) error {
	rows, err := w.read(ctx, t, shares)
	if err != nil {
		return err
	}
	for _, s := range shares {
		column := &t.Columns[s.column]
		p.keep(s, func(q quad) bool { return rows.holds(q, column) })
		for _, q := range s.quads {
			row := rows.of(q)
			copy(cellsOf(row.cells, column), loaders.Row{{Null: true}, {Null: true}})
			row.changed = true
		}
	}
	w.write(rows)
	return nil
}
