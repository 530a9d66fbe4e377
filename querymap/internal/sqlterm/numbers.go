package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

const (
	// IntegerDigits is the number of decimal digits that always fit in a sql.Integer.
	IntegerDigits = termcode.MaxUnscaledDigits
	// doubleDigits is the number of decimal digits that survive conversion to a double and back.
	doubleDigits = 15
	// DoubleExponent and floatExponent are the largest powers of ten that we let SQL compute with. They leave a
	// margin, because overflow and underflow are errors on some databases.
	DoubleExponent = 290
	floatExponent  = 37
)

// Number is a SQL expression that holds an integer or a decimal exactly.
type Number struct {
	Expr sql.Expr
	Type sql.Type
	// Scale says that Expr is the number times 10^Scale.
	Scale int
	// Digits and Fraction bound the value's digits before and after the point.
	Digits, Fraction int
}

// Real is a SQL expression for a double that is 0 or has a magnitude between 1e-Exponent and 1e+Exponent.
type Real struct {
	Expr     sql.Expr
	Exponent int
}

func pow10(n int) int64 {
	power := int64(1)
	for range n {
		power *= 10
	}
	return power
}

// Exact returns the numeric value of an integer or decimal. It is NULL for terms outside the classes.
func (c *Facets) Exact(v *Value, classes termcode.Classes) Number {
	var all Number
	for _, enc := range c.encodings(v) {
		if wanted := enc.Profile.Classes & classes; wanted != 0 {
			n := c.exactOf(enc, wanted)
			all.Type, all.Scale = max(all.Type, n.Type), max(all.Scale, n.Scale)
			all.Digits, all.Fraction = max(all.Digits, n.Digits), max(all.Fraction, n.Fraction)
		}
	}
	all.Expr = c.facet(v, classes, all.Type, func(enc Encoding, wanted termcode.Classes) sql.Expr {
		return c.Rescale(c.exactOf(enc, wanted), all.Scale).Expr
	})
	return all
}

func (c *Facets) exactOf(enc Encoding, wanted termcode.Classes) Number {
	n := Number{Expr: enc.Expr, Type: enc.Type, Scale: enc.Scale, Digits: enc.Profile.Digits}
	if wanted.Has(termcode.Decimal) {
		n.Fraction = enc.Profile.Scale
	}
	switch {
	case !hasValue(enc, wanted):
		return Number{Expr: c.Refuse()}
	case enc.Kind == Native:
	case c.HasExact():
		n.Expr, n.Type = entryExact, sql.Exact
	case n.Digits+n.Fraction > doubleDigits:
		return Number{Expr: c.Refuse()}
	default:
		n.Scale = n.Fraction
		n.Expr = sql.Apply(sql.RoundDouble, times(entryDouble, n.Scale))
	}
	return n
}

// times multiplies by a power of ten.
func times(e sql.Expr, power int) sql.Expr {
	if power == 0 || sql.IsNullConstant(e) {
		return e
	}
	if param, ok := e.(sql.Param); ok {
		return sql.IntParam(param.Value.(int64) * pow10(power))
	}
	return sql.Apply(sql.Multiply, e, sql.Int(pow10(power)))
}

// Rescale converts n to a scale that is at least its own. It refuses if the result could overflow.
func (c *Facets) Rescale(n Number, scale int) Number {
	if scale != n.Scale && n.Digits+scale > IntegerDigits {
		return Number{Expr: c.Refuse()}
	}
	n.Expr, n.Scale = times(n.Expr, scale-n.Scale), scale
	return n
}

// Align converts two numbers to the same scale, so that they can be added or compared.
func (c *Facets) Align(a, b Number) (Number, Number) {
	scale := max(a.Scale, b.Scale)
	return c.Rescale(a, scale), c.Rescale(b, scale)
}

// Double returns the double that is nearest to a number. It is NULL for terms outside the classes.
func (c *Facets) Double(v *Value, classes termcode.Classes) Real {
	exponent := 0
	e := c.facet(v, classes, sql.Double, func(enc Encoding, wanted termcode.Classes) sql.Expr {
		exponent = max(exponent, exponentOf(enc, wanted))
		switch {
		case !hasValue(enc, wanted) || exponent > DoubleExponent:
			return c.Refuse()
		case enc.Kind == ID:
			return entryDouble
		case enc.Type == sql.Double:
			return enc.Expr
		}
		return c.toDouble(c.exactOf(enc, wanted))
	})
	return Real{Expr: e, Exponent: exponent}
}

// toDouble returns the double that is nearest to n. It refuses if the conversion would round twice.
func (c *Facets) toDouble(n Number) sql.Expr {
	switch e := sql.Apply(sql.ToDouble, n.Expr); {
	case n.Scale == 0:
		return e
	case n.Digits+n.Scale > doubleDigits:
		return c.Refuse() // it would be rounded twice
	default:
		return sql.Apply(sql.Divide, e, sql.Int(pow10(n.Scale)))
	}
}

func exponentOf(enc Encoding, wanted termcode.Classes) int {
	switch {
	case enc.Exponent != 0:
		return enc.Exponent
	case wanted.Meets(termcode.Floats):
		return termcode.MaxExponent
	}
	return max(enc.Profile.Digits, enc.Profile.Scale)
}

// Float rounds an integer, decimal or float to the nearest xsd:float, and returns that as a SQL double.
func (c *Facets) Float(v *Value) Real {
	x := c.Double(v, termcode.Float.Set())
	if v.Classes().Meets(termcode.Exacts) {
		n := c.Exact(v, termcode.Exacts)
		x.Exponent = max(x.Exponent, n.Digits, n.Fraction)
		x.Expr = sql.Coalesce(x.Expr, c.Call(sql.ToFloat, n.Expr))
	}
	if x.Exponent > floatExponent {
		c.Refuse()
	}
	return x
}
