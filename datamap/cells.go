package datamap

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/schema"
)

func newRows(count, width int) []loaders.Row {
	rows, cells := make([]loaders.Row, count), make([]loaders.Cell, count*width)
	for i := range rows {
		rows[i] = cells[i*width : (i+1)*width : (i+1)*width]
	}
	return rows
}

// cellsOf returns a column's cell in a row, followed by that of its companion.
func cellsOf(row loaders.Row, column *schema.Column) loaders.Row {
	if column.Companion != "" {
		return row[column.Offset : column.Offset+2]
	}
	return row[column.Offset : column.Offset+1]
}

func powerOfTen(exponent int) int64 {
	power := int64(1)
	for range exponent {
		power *= 10
	}
	return power
}

func doubleCell(value float64) loaders.Cell { return loaders.Cell{Int: int64(math.Float64bits(value))} }

// encodeTerm fills the cells of a column, which must hold the term.
func encodeTerm(cells loaders.Row, column *schema.Column, t *term) {
	c := &t.coded
	switch {
	case column.Datatype == "":
		cells[0] = loaders.Cell{Int: t.id}
	case column.Type == dialect.Text:
		cells[0] = loaders.Cell{Text: c.Lexical}
	case column.Type == dialect.Decimal:
		cells[0] = loaders.Cell{Text: c.ExactText()}
	case column.Type == dialect.Double:
		cells[0] = doubleCell(c.Double)
	default:
		cells[0] = loaders.Cell{Int: c.Unscaled * powerOfTen(column.Scale-c.Scale)}
	}
	switch {
	case column.Companion == "":
	case c.Class == termcode.LangString:
		cells[1] = loaders.Cell{Text: c.Tag}
	case c.Canonical:
		cells[1] = loaders.Cell{}
	default:
		cells[1] = loaders.Cell{Text: c.Lexical}
	}
}

// decodeTerm reads a term from a dictionary entry, or from a native value and
// its companion.
func decodeTerm(m *schema.TermMap, cells loaders.Row) rdf.Term {
	switch {
	case m.Form == schema.Constant:
		return m.Term
	case m.Datatype == rdf.XSDAnyURI:
		return termcode.Decode(termcode.IRI, "", cells[0].Text)
	case m.Datatype == rdf.XSDString:
		return termcode.Decode(termcode.String, "", cells[0].Text)
	case m.Datatype == rdf.RDFLangString:
		return termcode.Decode(termcode.LangString, cells[1].Text, cells[0].Text)
	case cells[1].Text != "":
		return rdf.NewLiteral(cells[1].Text, m.Datatype)
	default:
		return rdf.NewLiteral(spellValue(m, cells[0]), m.Datatype)
	}
}

func spellValue(m *schema.TermMap, value loaders.Cell) string {
	switch m.Datatype {
	case rdf.XSDDecimal:
		if m.Scale > 0 {
			return termcode.SpellDecimal(value.Int, m.Scale)
		}
		if strings.Contains(value.Text, ".") {
			return value.Text
		}
		return value.Text + ".0"
	case rdf.XSDDouble:
		return xsd.FormatDouble(value.Float())
	case rdf.XSDFloat:
		return xsd.FormatFloat(float32(value.Float()))
	case rdf.XSDBoolean:
		return strconv.FormatBool(value.Int != 0)
	case rdf.XSDDateTime:
		return termcode.SpellDateTime(value.Int)
	case rdf.XSDDate:
		return termcode.SpellDate(value.Int)
	default:
		return strconv.FormatInt(value.Int, 10)
	}
}

// rowWidth returns the number of a table's SQL columns; the graph's is the last.
func rowWidth(t *schema.Table) int {
	last := &t.Columns[len(t.Columns)-1]
	if last.Companion != "" {
		return last.Offset + 3
	}
	return last.Offset + 2
}

// rowsOf returns one row for each quad of the shares of a table that is not
// clustered, in their order.
func (b *batch) rowsOf(t *schema.Table, shares []*share) []loaders.Row {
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
				row[0].Int = schema.Tag(s.relation)
			}
			for i := range t.Columns {
				column := &t.Columns[i]
				encodeTerm(cellsOf(row, column), column, &b.terms[q[column.Position]])
			}
			row[width-1].Int = b.terms[q[graphAt]].id
		}
	}
	return rows
}

// sortRows orders rows nearly as the table's first index does, so that inserting
// them touches few pages.
func sortRows(t *schema.Table, rows []loaders.Row) {
	columns := t.Definition().Columns
	var offsets []int
	for _, part := range t.Lookup {
		offsets = append(offsets, slices.IndexFunc(columns, func(c dialect.Column) bool { return c.Name == part.Column }))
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
