package datamap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema/physical"
)

func newRows(count, width int) []loaders.Row {
	rows, cells := make([]loaders.Row, count), make([]loaders.Cell, count*width)
	for i := range rows {
		rows[i] = cells[i*width : (i+1)*width : (i+1)*width]
	}
	return rows
}

// cellsOf returns a column's cell in a row, followed by that of its companion.
func cellsOf(row loaders.Row, column *physical.Column) loaders.Row {
	if column.Companion != "" {
		return row[column.Offset : column.Offset+2]
	}
	return row[column.Offset : column.Offset+1]
}

// encodeCells fills the cells of a column with a term of the batch.
func encodeCells(cells loaders.Row, column *physical.Column, t *term) {
	rowcode.EncodeTerm(cells, column, &t.coded, t.id)
}

// rowWidth returns the number of a table's SQL columns; the graph's is the last.
func rowWidth(t *physical.Table) int {
	last := &t.Columns[len(t.Columns)-1]
	if last.Companion != "" {
		return last.Offset + 3
	}
	return last.Offset + 2
}

// rowsOf returns one row for each quad of the shares of a table that is not clustered, in their order.
func (b *batch) rowsOf(t *physical.Table, shares []*share) []loaders.Row {
	count, width := 0, rowWidth(t)
	for _, s := range shares {
		count += len(s.quads)
	}
	rows := newRows(count, width)
	next := 0
	for _, s := range shares {
		for _, q := range s.quads {
			row := rows[next]
			next++
			if t.IsRemainder() {
				row[0].Int = physical.Tag(s.relation)
			}
			for i := range t.Columns {
				column := &t.Columns[i]
				encodeCells(cellsOf(row, column), column, &b.terms[q[column.Position]])
			}
			row[width-1].Int = b.terms[q[graphAt]].id
		}
	}
	return rows
}

// sortRows orders rows nearly as the table's first index does, so that inserting them touches few pages.
func sortRows(t *physical.Table, rows []loaders.Row) {
	columns := t.Definition().Columns
	var offsets []int
	for _, part := range t.Lookup {
		offsets = append(offsets, slices.IndexFunc(columns, func(c dialect.Column) bool {
			return c.Name == part.Column
		}))
	}
	slices.SortFunc(rows, func(a, b loaders.Row) int {
		for _, i := range offsets {
			if a[i].Int != b[i].Int {
				return cmp.Compare(a[i].Int, b[i].Int)
			}
		}
		return strings.Compare(a[offsets[0]].Text, b[offsets[0]].Text)
	})
}

func appendRowKey(key []byte, row loaders.Row) []byte {
	for _, cell := range row {
		key = cell.AppendKey(key)
	}
	return key
}
