package foreign

import (
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

const (
	// UnboundedLength stands for the bytes of a value that has no declared bound.
	UnboundedLength = 1 << 30
	// scalarLength covers a number or a time of a fixed size, with its datatype.
	scalarLength = 128
	// BigintDigits is the most digits of a signed 64-bit integer.
	BigintDigits = 19

	// These regular expressions match lexical forms. SchemePattern matches the start of an IRI, and is a SQL literal.
	IntegerPattern = `-?[0-9]{1,20}`
	HexPattern     = `(?:[0-9A-F]{2})*`
	UUIDPattern    = `[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}`
	SchemePattern  = `'^[A-Za-z][A-Za-z0-9+.-]*:'`
)

var datatypes = map[Kind]string{
	Text: rdf.XSDString, Integer: rdf.XSDInteger, Decimal: rdf.XSDDecimal, Double: rdf.XSDDouble,
	Boolean: rdf.XSDBoolean, Date: rdf.XSDDate, Time: xsd.Namespace + "time", Timestamp: rdf.XSDDateTime,
	Binary: xsd.Namespace + "hexBinary",
}

// Over fills in a template: it replaces each $0 by the given SQL.
func Over(template, sql string) string { return strings.ReplaceAll(template, "$0", sql) }

// Keyed returns a Faithful field, whose Read gives equal values exactly where the plain column has equal values.
func Keyed(read, seek, domain string) sqltree.Field {
	return sqltree.Field{Read: read, Seek: seek, Domain: domain, Faithful: true}
}

// SetSpelled describes a column that can be read only through its lexical forms.
func (c *Column) SetSpelled(kind Kind, lexical sqltree.Field, classes termcode.Classes) {
	c.Kind, c.Datatype, c.Lexical = kind, datatypes[kind], lexical
	valued := classes & (termcode.Numbers | termcode.DateTimes | termcode.Dates)
	c.Profile = termcode.Profile{Classes: classes, Length: scalarLength, Wide: valued, Respelled: valued != 0}
}

// SetNative describes a column whose values SQL can compare and compute with exactly.
func (c *Column) SetNative(kind Kind, lexical sqltree.Field, class termcode.Class) {
	c.Kind, c.Datatype, c.Lexical, c.Native = kind, datatypes[kind], lexical, true
	c.Profile = termcode.Profile{Classes: class.Set(), Length: scalarLength}
}

// SetText describes a column of text. The length is the declared number of characters, or 0.
func (c *Column) SetText(field sqltree.Field, length int) {
	const bytesPerCharacter = 4
	c.SetNative(Text, field, termcode.String)
	if c.Profile.Astral, c.Profile.Length = true, UnboundedLength; field.Read != "" {
		c.Value = field
	}
	if length > 0 && length < UnboundedLength/bytesPerCharacter {
		c.Length, c.Profile.Length = length, length*bytesPerCharacter
	}
}

// SetInteger makes a column a Native integer with at most that many digits.
func (c *Column) SetInteger(lexical sqltree.Field, digits int) {
	c.SetNative(Integer, lexical, termcode.Integer)
	c.Precision, c.Profile.Digits = digits, digits
}

// SetDecimal describes a decimal column. It is Native if its declared size fits a store's own decimals.
func (c *Column) SetDecimal(lexical sqltree.Field, precision, scale int) {
	digits, fraction := max(precision-scale, 0), max(scale, 0)
	if precision > 0 && digits <= termcode.MaxDigits && fraction <= termcode.MaxScale {
		c.SetNative(Decimal, lexical, termcode.Decimal)
	} else {
		c.SetSpelled(Decimal, lexical, termcode.Decimal.Set()|termcode.Malformed.Set())
		c.Profile.Length = UnboundedLength
	}
	if precision == 0 {
		digits, fraction = UnboundedLength, UnboundedLength
	} else {
		c.Precision, c.Scale = digits+fraction, fraction
	}
	c.Profile.Digits, c.Profile.Scale = digits, fraction
}

// SetDouble makes a column a floating-point number, which is read by its lexical form.
func (c *Column) SetDouble(read string, single bool) {
	c.SetSpelled(Double, sqltree.Field{Read: read}, termcode.Double.Set())
	c.Single = single
}

// SetInstant describes a Native date or timestamp. Its Spelling may be empty.
func (c *Column) SetInstant(class termcode.Class, lexical sqltree.Field, spelling string) {
	kind := Timestamp
	if class == termcode.LocalDate {
		kind = Date
	}
	c.SetNative(kind, lexical, class)
	c.Zoned, c.Spelling, c.Profile.Respelled = class == termcode.DateTime, spelling, spelling != ""
}

// SetTime makes a column a time of day, which is read by its lexical form.
func (c *Column) SetTime(read string, zoned bool) {
	c.SetSpelled(Time, sqltree.Field{Read: read}, termcode.Other.Set())
	c.Zoned = zoned
}

// SetBinary describes a column of bytes. The length is the declared number of bytes, or 0.
func (c *Column) SetBinary(lexical sqltree.Field, length int) {
	c.SetSpelled(Binary, lexical, termcode.Other.Set())
	if c.Profile.Length = UnboundedLength; length > 0 && length < UnboundedLength/4 {
		c.Length, c.Profile.Length = length, 2*length+scalarLength
	}
}

// ListOf returns a list in SQL with an item for each table. Since SQL has no empty list, none stands in for that.
func ListOf(tables []*Table, none string, spell func(*Table) string) string {
	if len(tables) == 0 {
		return none
	}
	items := make([]string, len(tables))
	for i, t := range tables {
		items[i] = spell(t)
	}
	return strings.Join(items, ", ")
}
