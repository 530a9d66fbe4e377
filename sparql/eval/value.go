package eval

import (
	"math"
	"strconv"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// value is a term together with its decoded value. The zero value stands for an expression error.
type value struct {
	class termcode.Class
	// term is zero for a computed number, which is spelled only when needed.
	term rdf.Term
	// exact is an integer or decimal, a boolean as 0 or 1, or a time's instant.
	exact xsd.Decimal
	// float is a float or double.
	float float64
}

var (
	trueTerm  = rdf.NewLiteral("true", rdf.XSDBoolean)
	falseTerm = rdf.NewLiteral("false", rdf.XSDBoolean)
	one       = xsd.NewDecimal(1, 0)
)

func boolean(b bool) rdf.Term {
	if b {
		return trueTerm
	}
	return falseTerm
}

// truthTerm turns a three-valued result into a term.
func truthTerm(b, ok bool) rdf.Term { return when(ok, boolean(b)) }

func integer(n int64) rdf.Term {
	return rdf.NewLiteral(strconv.FormatInt(n, 10), rdf.XSDInteger)
}

func decode(t rdf.Term) value {
	v := value{term: t}
	switch t.Kind {
	case rdf.None:
	case rdf.Blank:
		v.class = termcode.Blank
	case rdf.IRI:
		v.class = termcode.IRI
	case rdf.Literal:
		v.decodeLiteral()
	}
	return v
}

func (v *value) decodeLiteral() {
	text, ok := v.term.Value, true
	var digits xsd.Digits
	switch v.term.Datatype {
	case rdf.XSDString:
		v.class = termcode.String
	case rdf.RDFLangString:
		v.class = termcode.LangString
	case rdf.XSDInteger:
		digits, ok = xsd.ScanInteger(text)
		v.class, v.exact = termcode.Integer, digits.Decimal()
	case rdf.XSDDecimal:
		digits, ok = xsd.ScanDecimal(text)
		v.class, v.exact = termcode.Decimal, digits.Decimal()
	case rdf.XSDDouble:
		v.class = termcode.Double
		v.float, ok = xsd.ParseDouble(text)
	case rdf.XSDFloat:
		var f float32
		f, ok = xsd.ParseFloat(text)
		v.class, v.float = termcode.Float, float64(f)
	case rdf.XSDBoolean:
		var b bool
		if b, ok = xsd.ParseBoolean(text); b {
			v.exact = one
		}
		v.class = termcode.Boolean
	case rdf.XSDDateTime:
		v.decodeTime(termcode.DateTime, termcode.LocalDateTime)
	case rdf.XSDDate:
		v.decodeTime(termcode.Date, termcode.LocalDate)
	default:
		v.class = termcode.Other
		if derived, known := xsd.DerivedInteger(v.term.Datatype); known {
			digits, ok = derived.Scan(text)
			v.class, v.exact = termcode.DerivedInteger, digits.Decimal()
		}
	}
	if !ok {
		v.class = termcode.Malformed
	}
}

func (v *value) decodeTime(zoned, local termcode.Class) {
	t, ok := timeOf(v.term)
	switch {
	case !ok:
		v.class = termcode.Other
	case t.HasZone():
		v.class, v.exact = zoned, t.Instant()
	default:
		v.class, v.exact = local, t.Instant()
	}
}

// timeOf reads a well-formed dateTime or date.
func timeOf(t rdf.Term) (xsd.Time, bool) {
	switch t.Datatype {
	case rdf.XSDDateTime:
		return xsd.ParseDateTime(t.Value)
	case rdf.XSDDate:
		return xsd.ParseDate(t.Value)
	}
	return xsd.Time{}, false
}

func (v *value) is(classes termcode.Classes) bool { return classes.Has(v.class) }

// spell returns the term of a computed number, or the zero term for an error.
func (v value) spell() rdf.Term {
	var text string
	switch v.class {
	case termcode.Integer:
		if n, ok := v.exact.Int64(); ok {
			return integer(n)
		}
		text = v.exact.Digits().IntegerString()
	case termcode.Decimal:
		text = v.exact.Digits().DecimalString()
	case termcode.Float:
		text = xsd.FormatFloat(float32(v.float))
	case termcode.Double:
		text = xsd.FormatDouble(v.float)
	default:
		return rdf.Term{}
	}
	return rdf.NewLiteral(text, v.class.Datatype())
}

// Truth returns the effective boolean value of a term. The result ok is false for a term that has none, and for the
// zero term.
func Truth(t rdf.Term) (value, ok bool) {
	if t.Datatype == rdf.XSDBoolean {
		value, _ = xsd.ParseBoolean(t.Value)
		return value, true
	}
	switch v := decode(t); {
	case v.is(termcode.Strings):
		return t.Value != "", true
	case v.is(termcode.Exacts):
		return v.exact.Sign() != 0, true
	case v.is(termcode.Floats):
		return v.float != 0 && !math.IsNaN(v.float), true
	default:
		return false, v.class == termcode.Malformed
	}
}
