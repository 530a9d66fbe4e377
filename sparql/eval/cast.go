package eval

import (
	"math"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// castTo returns the cast that an IRI names, or nil.
func castTo(datatype string) func(rdf.Term) rdf.Term {
	var cast func(value) rdf.Term
	switch datatype {
	case rdf.XSDString:
		return toString
	case rdf.XSDBoolean:
		cast = toBoolean
	case rdf.XSDInteger:
		cast = toInteger
	case rdf.XSDDecimal:
		cast = toDecimal
	case rdf.XSDFloat:
		cast = toFloating(termcode.Float)
	case rdf.XSDDouble:
		cast = toFloating(termcode.Double)
	case rdf.XSDDateTime:
		cast = toTime(datatype, xsd.Time.DateTimeString)
	case rdf.XSDDate:
		cast = toTime(datatype, xsd.Time.DateString)
	default:
		derived, ok := xsd.DerivedInteger(datatype)
		if !ok {
			return nil
		}
		cast = func(v value) rdf.Term {
			text := toInteger(v).Value
			_, ok := derived.Scan(text)
			return when(ok, rdf.NewLiteral(text, datatype))
		}
	}
	return func(t rdf.Term) rdf.Term {
		if isString(t) {
			t = rdf.NewLiteral(strings.Trim(t.Value, " \t\r\n"), datatype)
		}
		return cast(decode(t))
	}
}

// exactsAndBoolean are the classes that cast to a number through value.exact.
const exactsAndBoolean = termcode.Exacts | 1<<termcode.Boolean

func toBoolean(v value) rdf.Term {
	b, _ := Truth(v.term)
	return truthTerm(b, v.is(exactsAndBoolean|termcode.Floats))
}

func toInteger(v value) rdf.Term {
	if v.is(termcode.Floats) {
		digits, ok := xsd.ScanInteger(strconv.FormatFloat(math.Trunc(v.float), 'f', 0, 64))
		return when(ok, rdf.NewLiteral(digits.IntegerString(), rdf.XSDInteger))
	}
	return when(v.is(exactsAndBoolean), value{class: termcode.Integer, exact: v.exact.Trunc()}.spell())
}

func toDecimal(v value) rdf.Term {
	if v.is(termcode.Floats) {
		digits, ok := v.shortestDigits()
		return when(ok, rdf.NewLiteral(digits.DecimalString(), rdf.XSDDecimal))
	}
	return when(v.is(exactsAndBoolean), value{class: termcode.Decimal, exact: v.exact}.spell())
}

func (v *value) shortestDigits() (xsd.Digits, bool) {
	if v.class == termcode.Float {
		return xsd.ShortestDigits(v.float, 32)
	}
	return xsd.ShortestDigits(v.float, 64)
}

func toFloating(class termcode.Class) func(value) rdf.Term {
	return func(v value) rdf.Term {
		return when(v.is(exactsAndBoolean|termcode.Floats), newFloat(class, v.floatAs(class)).spell())
	}
}

func toTime(datatype string, spell func(xsd.Time) string) func(value) rdf.Term {
	return func(v value) rdf.Term {
		t, ok := timeOf(v.term)
		return when(ok, rdf.NewLiteral(spell(t), datatype))
	}
}

// toString spells a value as XPath does, which writes the decimal 1.0 as "1".
func toString(t rdf.Term) rdf.Term {
	text := t.Value
	switch v := decode(t); {
	case v.class == termcode.Blank:
		return rdf.Term{}
	case v.class == termcode.Boolean:
		text = toBoolean(v).Value
	case v.is(termcode.Exacts):
		text = plainNumeral(v.exact.Digits())
	case v.is(termcode.Floats):
		text = floatNumeral(v)
	case v.is(termcode.DateTimes):
		instant, _ := timeOf(t)
		text = instant.DateTimeString()
	case v.is(termcode.Dates):
		day, _ := timeOf(t)
		text = day.DateString()
	}
	return rdf.NewString(text)
}

func plainNumeral(d xsd.Digits) string {
	if d.Fraction == "" {
		return d.IntegerString()
	}
	return d.DecimalString()
}

// floatNumeral uses an exponent only outside the range from 1e-6 up to 1e6.
func floatNumeral(v value) string {
	size := math.Abs(v.float)
	switch {
	case size == 0 && math.Signbit(v.float):
		return "-0"
	case size == 0 || size >= newFloat(v.class, 1e-6).float && size < 1e6:
		digits, _ := v.shortestDigits()
		return plainNumeral(digits)
	}
	return v.spell().Value
}
