package sqlterm

import (
	"fmt"
	"strconv"
	"time"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// Decoder builds a term from the cells of a result row.
type Decoder struct {
	constant rdf.Term
	parts    []decoderPart
}

// decoderPart reads one encoding. Its companion, if any, is the next cell.
type decoderPart struct {
	Encoding
	cell int
	// class is set where the cell holds the text of a term of that class.
	class termcode.Class
	// raw is set where that text has no escapes.
	raw bool
}

// Output adds the result columns that are needed to return v, and returns their Decoder. It calls add for each
// column, and add must return that column's position.
func (c *Facets) Output(v *Value, add func(sql.Expr, sql.Type) int) Decoder {
	d := Decoder{constant: v.Term}
	for _, enc := range v.encodings {
		part := decoderPart{Encoding: enc, raw: c.Raw}
		list := enc.Profile.Classes.List()
		switch {
		case enc.Kind == ID && len(list) == 1 && !termcode.Tagged.Has(list[0]):
			part.class, part.cell = list[0], add(c.lookup(enc, entryLexical), sql.Text)
		case enc.isMapped():
			part.cell = add(enc.Expr, enc.Type)
			for _, key := range enc.Rest {
				add(key.Expr, key.Type)
			}
		case enc.Kind != Native:
			part.Kind, part.cell = Packed, add(c.lookup(enc, c.packedOf(enc)), sql.Text)
		case enc.Type == sql.Text:
			part.class, part.cell = list[0], add(enc.Expr, sql.Text)
		case enc.Type == sql.Exact:
			part.cell = add(sql.Apply(sql.ExactToText, enc.Expr), sql.Text)
		default:
			part.cell = add(enc.Expr, enc.Type)
		}
		if enc.Companion != nil {
			add(enc.Companion, sql.Text)
		}
		d.parts = append(d.parts, part)
	}
	return d
}

// Decode returns the term of a row, or the zero term if it has none.
func (d *Decoder) Decode(cells []any) (rdf.Term, error) {
	for i := range d.parts {
		if part := &d.parts[i]; cells[part.cell] != nil {
			return part.decode(cells[part.cell:])
		}
	}
	return d.constant, nil
}

func (p *decoderPart) decode(cells []any) (rdf.Term, error) {
	text, isText := cells[0].(string)
	companion := ""
	if p.Companion != nil {
		companion, _ = cells[1].(string)
	}
	switch {
	case p.Kind == Built:
		return p.build(cells)
	case isText && p.Kind == Spelled:
		return rdf.NewLiteral(text, p.Datatype), p.checkText(text)
	case isText && p.class != 0 && p.raw:
		return p.rawTerm(text, companion)
	case isText && p.class != 0:
		return termcode.Decode(p.class, companion, text), nil
	case isText && p.Kind == Packed:
		return termcode.Unpack(text)
	case companion != "":
		return rdf.NewLiteral(companion, p.Datatype), nil
	}
	lexical := p.spell(cells[0])
	if lexical == "" {
		return rdf.Term{}, fmt.Errorf("the database gave %T %v for a value of <%s>", cells[0], cells[0], p.Datatype)
	}
	return rdf.NewLiteral(lexical, p.Datatype), nil
}

// spell gives a native value's canonical spelling, or "" for a cell of a wrong type.
func (p *decoderPart) spell(cell any) string {
	classes := p.Profile.Classes
	switch cell := cell.(type) {
	case time.Time:
		return p.spell(cell.UnixMicro())
	case string:
		digits, ok := xsd.ScanDecimal(cell)
		switch {
		case ok && classes.Has(termcode.Decimal):
			return digits.DecimalString()
		case ok && classes.Meets(termcode.Integers):
			return digits.IntegerString()
		}
	case float64:
		switch {
		case classes.Has(termcode.Float):
			return xsd.FormatFloat(float32(cell))
		case classes.Has(termcode.Double):
			return xsd.FormatDouble(cell)
		}
	case int64:
		switch {
		case classes.Meets(termcode.Integers):
			return strconv.FormatInt(cell, 10)
		case classes.Has(termcode.Decimal):
			return termcode.SpellDecimal(cell, p.Scale)
		case classes.Has(termcode.Boolean):
			return strconv.FormatBool(cell != 0)
		case classes.Meets(termcode.DateTimes):
			return termcode.SpellDateTime(cell)
		case classes.Meets(termcode.Dates):
			return termcode.SpellDate(cell)
		}
	}
	return ""
}

// build makes the term of a Built encoding from its cells.
func (p *decoderPart) build(cells []any) (rdf.Term, error) {
	keys := make([]string, 1+len(p.Rest))
	for i := range keys {
		switch cell := cells[i].(type) {
		case int64:
			keys[i] = strconv.FormatInt(cell, 10)
		case string:
			keys[i] = cell
		default:
			return rdf.Term{}, fmt.Errorf("the database gave %T %v for a key of %q", cell, cell, p.Template.Texts[0])
		}
	}
	text := p.Template.Build(keys)
	return rdf.Term{Kind: p.Template.Kind, Value: text}, p.checkText(text)
}

// rawTerm makes a term of text from a view's column. It checks the text, which relrdf did not write.
func (p *decoderPart) rawTerm(text, language string) (rdf.Term, error) {
	if p.class == termcode.IRI && !p.Foreign {
		if err := iri.Check(text); err != nil {
			return rdf.Term{}, fmt.Errorf("%s does not give an IRI: %w", p.origin(), err)
		}
	}
	return termcode.Decode(p.class, language, termcode.Escape(text)), p.checkText(text)
}
