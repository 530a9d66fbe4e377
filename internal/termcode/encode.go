package termcode

import (
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// Limits of the values that every backend holds and computes with safely.
const (
	// MaxDigits and MaxScale bound an integer or decimal that is not wide.
	MaxDigits = 20
	MaxScale  = 18
	// MaxExponent bounds a float or double that is not wide: it is +0, or its
	// magnitude lies between 1e-30 and 1e30.
	MaxExponent = 30
)

// Coded is a term taken apart into the columns of the dictionary.
type Coded struct {
	Class Class
	// Lexical is the term's Value, escaped. Tag is its language or datatype,
	// escaped, if the class is Tagged, and else empty.
	Lexical, Tag string
	// Wide marks a well-formed value that SQL is not trusted with: a number
	// past the limits above, NaN, INF, -0, or a time outside the years 1 to
	// 9999 (as written or in UTC), finer than a microsecond, or at 24:00:00.
	// Of the fields below it has Digits and Scale alone.
	Wide bool
	// Canonical is set where SQL can spell the term from its value alone:
	//
	//	integer        -12
	//	decimal        -12.0, 0.5
	//	double, float  -1.25E2, 0.0E0; with at most 15 digits, or 6 for a float
	//	boolean        true, false
	//	dateTime       2024-01-31T10:00:00Z, 2024-01-31T10:00:00.25Z
	//	date           2024-01-31
	Canonical bool
	// Digits and Scale count the digits that the value of an integer or decimal
	// needs before and after the point.
	Digits, Scale int
	// Unscaled is an integer's or decimal's value times 10^Scale, if Digits and
	// Scale add up to at most 18; or a boolean as 0 or 1; or a time's first
	// instant in microseconds since 1970, taking a missing zone as UTC.
	Unscaled int64
	// Double is the float64 nearest to any number.
	Double float64
}

// MaxUnscaledDigits is the number of digits that Coded.Unscaled can hold.
const MaxUnscaledDigits = 18

// The first instants of the years 1 and 10000, in microseconds since 1970.
const (
	firstInstant = -62135596800 * 1e6
	endInstant   = 253402300800 * 1e6
)

// Encode takes a term apart. The zero term gives the zero Coded.
func Encode(t rdf.Term) Coded {
	c := Coded{Lexical: Escape(t.Value)}
	switch t.Kind {
	case rdf.Blank:
		c.Class = Blank
	case rdf.IRI:
		c.Class = IRI
	case rdf.Literal:
		c.readLiteral(t)
	}
	return c
}

func (c *Coded) readLiteral(t rdf.Term) {
	wellFormed, fallback := false, Malformed
	switch t.Datatype {
	case rdf.XSDString:
		c.Class = String
		return
	case rdf.RDFLangString:
		c.Class, c.Tag = LangString, Escape(t.Lang)
		return
	case rdf.XSDInteger:
		wellFormed = c.readExact(Integer, t.Value, xsd.ScanInteger)
	case rdf.XSDDecimal:
		wellFormed = c.readExact(Decimal, t.Value, xsd.ScanDecimal)
	case rdf.XSDDouble:
		value, ok := xsd.ParseDouble(t.Value)
		if wellFormed = ok; ok {
			c.setFloat(Double, value, 15)
		}
	case rdf.XSDFloat:
		value, ok := xsd.ParseFloat(t.Value)
		if wellFormed = ok; ok {
			c.setFloat(Float, float64(value), 6)
		}
	case rdf.XSDBoolean:
		wellFormed = c.readBoolean(t.Value)
	case rdf.XSDDateTime:
		wellFormed, fallback = c.readDateTime(t.Value), Other
	case rdf.XSDDate:
		wellFormed, fallback = c.readDate(t.Value), Other
	default:
		c.Tag = Escape(t.Datatype)
		if derived, ok := xsd.DerivedInteger(t.Datatype); ok {
			wellFormed = c.readExact(DerivedInteger, t.Value, derived.Scan)
		} else {
			fallback = Other
		}
	}
	if !wellFormed {
		c.Class, c.Tag = fallback, Escape(t.Datatype)
	}
}

func (c *Coded) readExact(class Class, text string, scan func(string) (xsd.Digits, bool)) bool {
	digits, ok := scan(text)
	if !ok {
		return false
	}
	c.Class, c.Digits, c.Scale = class, len(digits.Whole), len(digits.Fraction)
	if c.Wide = c.Digits > MaxDigits || c.Scale > MaxScale; c.Wide {
		return true
	}
	if digits.Negative {
		text = text[1:]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	c.Canonical = spells(whole, digits.Whole) && (class != Decimal || spells(fraction, digits.Fraction))
	if unscaled, ok := digits.Unscaled(); ok {
		c.Unscaled = unscaled
	}
	if c.Digits+c.Scale <= 15 {
		// Both operands are exact, so the quotient is rounded correctly.
		c.Double = float64(c.Unscaled) / math.Pow10(c.Scale)
	} else {
		c.Double, _ = strconv.ParseFloat(c.Lexical, 64)
	}
	return true
}

// spells reports whether text is the canonical spelling of the digits on one
// side of a point.
func spells(text, digits string) bool {
	if digits == "" {
		return text == "0"
	}
	return text == digits
}

func (c *Coded) setFloat(class Class, value float64, maxDigits int) {
	c.Class = class
	size := math.Abs(value)
	if inRange := size >= 1e-30 && size <= 1e30; !inRange && math.Float64bits(value) != 0 {
		c.Wide = true
		return
	}
	c.Double = value
	c.Canonical = canonicalFloat(c.Lexical, maxDigits)
}

// canonicalFloat needs only the text, because a value with so few digits reads
// back as the same digits.
func canonicalFloat(text string, maxDigits int) bool {
	if text == "0.0E0" {
		return true
	}
	mantissa, exponent, _ := strings.Cut(strings.TrimPrefix(text, "-"), "E")
	if len(mantissa) < 3 || len(mantissa) > maxDigits+1 || !nonZeroDigit(mantissa[0]) || mantissa[1] != '.' {
		return false
	}
	if len(mantissa) > 3 && mantissa[len(mantissa)-1] == '0' {
		return false
	}
	// A longer exponent belongs to a value that has rounded to zero.
	size := strings.TrimPrefix(exponent, "-")
	power, err := strconv.Atoi(size)
	return err == nil && power <= MaxExponent && (exponent == "0" || nonZeroDigit(size[0]))
}

func nonZeroDigit(b byte) bool { return b >= '1' && b <= '9' }

func (c *Coded) readBoolean(text string) bool {
	value, ok := xsd.ParseBoolean(text)
	if !ok {
		return false
	}
	c.Class, c.Canonical = Boolean, len(text) > 1
	if value {
		c.Unscaled = 1
	}
	return true
}

func (c *Coded) readDateTime(text string) bool {
	t, ok := xsd.ParseDateTime(text)
	if !ok {
		return false
	}
	c.setTime(&t, DateTime, LocalDateTime)
	length := len("2024-01-31T10:00:00Z")
	if t.Fraction != "" {
		length += 1 + len(t.Fraction)
	}
	c.Canonical = !c.Wide && t.Zone == "Z" && len(text) == length
	return true
}

func (c *Coded) readDate(text string) bool {
	t, ok := xsd.ParseDate(text)
	if !ok {
		return false
	}
	c.setTime(&t, Date, LocalDate)
	c.Canonical = !c.Wide && !t.HasZone()
	return true
}

func (c *Coded) setTime(t *xsd.Time, zoned, local Class) {
	if c.Class = local; t.HasZone() {
		c.Class = zoned
	}
	// The years 0 to 9999 are those written with four digits and no sign.
	year, err := strconv.Atoi(c.Lexical[:4])
	if err != nil || year < 1 || c.Lexical[4] != '-' || t.Hour == 24 || len(t.Fraction) > 6 {
		c.Wide = true
		return
	}
	micros := 0
	for i := range 6 {
		if micros *= 10; i < len(t.Fraction) {
			micros += int(t.Fraction[i] - '0')
		}
	}
	minute := t.Minute - t.Offset
	instant := time.Date(year, time.Month(t.Month), t.Day, t.Hour, minute, t.Second, micros*1000, time.UTC).UnixMicro()
	if c.Wide = instant < firstInstant || instant >= endInstant; !c.Wide {
		c.Unscaled = instant
	}
}

// Profile returns the least profile that covers the term.
func (c Coded) Profile() Profile {
	p := Profile{
		Classes:   c.Class.Set(),
		Digits:    c.Digits,
		Scale:     c.Scale,
		Length:    1 << bits.Len(uint(len(c.Lexical)+len(c.Tag))), // a power of two, so that it seldom changes
		Respelled: !c.Canonical && (Numbers | Boolean.Set() | DateTimes | Dates).Has(c.Class),
		Astral:    hasAstral(c.Lexical) || hasAstral(c.Tag),
		Escaped:   strings.IndexByte(c.Lexical, escape) >= 0 || strings.IndexByte(c.Tag, escape) >= 0,
	}
	if c.Wide {
		p.Wide = p.Classes
	}
	return p
}

func hasAstral(text string) bool {
	if utf8.RuneCountInString(text) == len(text) {
		return false
	}
	return strings.ContainsFunc(text, func(r rune) bool { return r > 0xFFFF })
}

// ExactText returns the value of an integer or decimal as plain decimal text,
// such as -12 or 0.5, and "" for any other term.
func (c Coded) ExactText() string {
	if !Exacts.Has(c.Class) {
		return ""
	}
	if c.Canonical && (c.Class != Decimal || c.Scale > 0) {
		return c.Lexical
	}
	digits, _ := xsd.ScanDecimal(c.Lexical)
	if digits.Fraction == "" {
		return digits.IntegerString()
	}
	return digits.DecimalString()
}

// Decode rebuilds a term from its class and its escaped tag and lexical form.
func Decode(class Class, tag, lexical string) rdf.Term {
	value := Unescape(lexical)
	switch class {
	case 0:
		return rdf.Term{}
	case Blank:
		return rdf.NewBlank(value)
	case IRI:
		return rdf.NewIRI(value)
	case LangString:
		return rdf.Term{Kind: rdf.Literal, Value: value, Datatype: rdf.RDFLangString, Lang: Unescape(tag)}
	case DerivedInteger, Malformed, Other:
		return rdf.NewLiteral(value, Unescape(tag))
	default:
		return rdf.NewLiteral(value, class.Datatype())
	}
}
