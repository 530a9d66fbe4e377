package rowcode

import (
	"math"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

// PowerOfTen returns 10 to the power of an exponent that is not negative.
func PowerOfTen(exponent int) int64 {
	power := int64(1)
	for range exponent {
		power *= 10
	}
	return power
}

func doubleCell(value float64) loaders.Cell { return loaders.Cell{Int: int64(math.Float64bits(value))} }

// EncodeTerm fills the cell of a column, and that of its companion column if it has one. The column must be able to
// hold the term. The id is used only if the column refers to the dictionary.
func EncodeTerm(cells loaders.Row, column *physical.Column, c *termcode.Coded, id int64) {
	switch {
	case column.Datatype == "":
		cells[0] = loaders.Cell{Int: id}
	case column.Type == dialect.Text:
		cells[0] = loaders.Cell{Text: c.Lexical}
	case column.Type == dialect.Decimal:
		cells[0] = loaders.Cell{Text: c.ExactText()}
	case column.Type == dialect.Double:
		cells[0] = doubleCell(c.Double)
	default:
		cells[0] = loaders.Cell{Int: c.Unscaled * PowerOfTen(column.Scale-c.Scale)}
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

// DecodeTerm reads a term that is not in the dictionary: either a constant of the term map, or a native SQL value
// followed by its companion.
func DecodeTerm(m *source.TermMap, cells loaders.Row) rdf.Term {
	switch {
	case m.Kind == source.Constant:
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

func spellValue(m *source.TermMap, value loaders.Cell) string {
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
