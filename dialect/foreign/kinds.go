package foreign

import (
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

const (
	// unboundedLength stands for the bytes of a value that has no declared bound.
	unboundedLength = 1 << 30
	// scalarLength covers a number or a time of a fixed size, with its datatype.
	scalarLength = 128
	bigintDigits = 19

	integerPattern = `-?[0-9]{1,20}`
	hexPattern     = `(?:[0-9A-F]{2})*`
	uuidPattern    = `[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}`
	schemePattern  = `'^[A-Za-z][A-Za-z0-9+.-]*:'`
)

var datatypes = map[Kind]string{
	Text: rdf.XSDString, Integer: rdf.XSDInteger, Decimal: rdf.XSDDecimal, Double: rdf.XSDDouble, Boolean: rdf.XSDBoolean,
	Date: rdf.XSDDate, Time: xsd.Namespace + "time", Timestamp: rdf.XSDDateTime, Binary: xsd.Namespace + "hexBinary",
}

// over puts SQL in the place of the column.
func over(template, sql string) string { return strings.ReplaceAll(template, "$0", sql) }

// keyed is a Field whose Read tells apart just the values that the bare column does.
func keyed(read, seek, domain string) sqltree.Field {
	return sqltree.Field{Read: read, Seek: seek, Domain: domain, Faithful: true}
}

// spelled makes a column one that is read by its lexical forms alone.
func (c *Column) spelled(kind Kind, lexical sqltree.Field, classes termcode.Classes) {
	c.Kind, c.Datatype, c.Lexical = kind, datatypes[kind], lexical
	c.Profile = termcode.Profile{
		Classes: classes, Length: scalarLength, Wide: classes & (termcode.Numbers | termcode.DateTimes | termcode.Dates),
		Respelled: classes.Meets(termcode.Numbers | termcode.DateTimes | termcode.Dates),
	}
}

// native makes a column one whose bare values SQL is trusted with.
func (c *Column) native(kind Kind, lexical sqltree.Field, class termcode.Class) {
	c.Kind, c.Datatype, c.Lexical, c.Native = kind, datatypes[kind], lexical, true
	c.Profile = termcode.Profile{Classes: class.Set(), Length: scalarLength}
}

// text takes the declared length in characters, or 0.
func (c *Column) text(field sqltree.Field, length int) {
	const bytesPerCharacter = 4
	c.native(Text, field, termcode.String)
	if c.Profile.Astral, c.Profile.Length = true, unboundedLength; field.Read != "" {
		c.Value = field
	}
	if length > 0 && length < unboundedLength/bytesPerCharacter {
		c.Length, c.Profile.Length = length, length*bytesPerCharacter
	}
}

func (c *Column) integer(lexical sqltree.Field, digits int) {
	c.native(Integer, lexical, termcode.Integer)
	c.Precision, c.Profile.Digits = digits, digits
}

// decimal is Native if its declared size keeps every value from being wide.
func (c *Column) decimal(lexical sqltree.Field, precision, scale int) {
	digits, fraction := max(precision-scale, 0), max(scale, 0)
	if precision > 0 && digits <= termcode.MaxDigits && fraction <= termcode.MaxScale {
		c.native(Decimal, lexical, termcode.Decimal)
	} else {
		c.spelled(Decimal, lexical, termcode.Decimal.Set()|termcode.Malformed.Set())
		c.Profile.Length = unboundedLength
	}
	if precision == 0 {
		digits, fraction = unboundedLength, unboundedLength
	} else {
		c.Precision, c.Scale = digits+fraction, fraction
	}
	c.Profile.Digits, c.Profile.Scale = digits, fraction
}

func (c *Column) double(read string, single bool) {
	c.spelled(Double, sqltree.Field{Read: read}, termcode.Double.Set())
	c.Single = single
}

// instant makes a column a Native date or timestamp. Its spelling may be empty.
func (c *Column) instant(class termcode.Class, lexical sqltree.Field, spelling string) {
	kind := Timestamp
	if class == termcode.LocalDate {
		kind = Date
	}
	c.native(kind, lexical, class)
	c.Zoned, c.Spelling, c.Profile.Respelled = class == termcode.DateTime, spelling, spelling != ""
}

func (c *Column) time(read string, zoned bool) {
	c.spelled(Time, sqltree.Field{Read: read}, termcode.Other.Set())
	c.Zoned = zoned
}

// binary takes the declared length in bytes, or 0.
func (c *Column) binary(lexical sqltree.Field, length int) {
	c.spelled(Binary, lexical, termcode.Other.Set())
	if c.Profile.Length = unboundedLength; length > 0 && length < unboundedLength/4 {
		c.Length, c.Profile.Length = length, 2*length+scalarLength
	}
}

// quoteText spells text as a literal, or as several joined by concat, so that no
// "$0" stands in it.
func quoteText(text, prefix string, concat func(a, b string) string) string {
	if before, after, found := strings.Cut(text, "$0"); found {
		return concat(quoteText(before+"$", prefix, concat), quoteText("0"+after, prefix, concat))
	}
	return prefix + "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

// listOf joins what spell makes of each table. SQL has no empty list.
func listOf(tables []*Table, none string, spell func(*Table) string) string {
	if len(tables) == 0 {
		return none
	}
	items := make([]string, len(tables))
	for i, t := range tables {
		items[i] = spell(t)
	}
	return strings.Join(items, ", ")
}
