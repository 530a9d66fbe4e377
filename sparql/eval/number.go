package eval

import (
	"math"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
)

// promoted returns the class in which two numbers are compared or combined.
func promoted(a, b termcode.Class) termcode.Class { return max(a, b, termcode.Integer) }

// floatAs converts a number to the class Float or Double.
func (v *value) floatAs(class termcode.Class) float64 {
	switch {
	case v.is(termcode.Floats):
		return newFloat(class, v.float).float
	case class == termcode.Float:
		return float64(v.exact.Float32())
	}
	return v.exact.Float64()
}

// newFloat rounds f to the precision of its class. Rounding the double result
// of one operation on floats gives the same as computing in single precision.
func newFloat(class termcode.Class, f float64) value {
	if class == termcode.Float {
		f = float64(float32(f))
	}
	return value{class: class, float: f}
}

// operation is one of the four binary arithmetic operators.
type operation uint8

const (
	add operation = iota
	subtract
	multiply
	divide
)

var operations = map[sparql.Op]operation{
	sparql.OpAdd: add, sparql.OpSubtract: subtract, sparql.OpMultiply: multiply, sparql.OpDivide: divide,
}

func (op operation) apply(a, b *value) (value, error) {
	if !a.is(termcode.Numbers) || !b.is(termcode.Numbers) {
		return value{}, nil
	}
	class := promoted(a.class, b.class)
	if termcode.Floats.Has(class) {
		return newFloat(class, op.onFloats(a.floatAs(class), b.floatAs(class))), nil
	}
	result := value{class: class}
	switch op {
	case add:
		result.exact = a.exact.Add(b.exact)
	case subtract:
		result.exact = a.exact.Sub(b.exact)
	case multiply:
		result.exact = a.exact.Mul(b.exact)
	case divide:
		quotient, ok := a.exact.Quo(b.exact)
		if !ok {
			return value{}, nil
		}
		result = value{class: termcode.Decimal, exact: quotient}
	}
	if result.exact.LongerThan(MaxDigits) {
		return value{}, errTooManyDigits
	}
	return result, nil
}

func (op operation) onFloats(a, b float64) float64 {
	switch op {
	case add:
		return a + b
	case subtract:
		return a - b
	case multiply:
		return a * b
	default:
		return a / b
	}
}

// numeric is a function from a number to a number of the same type.
type numeric struct {
	onExact func(xsd.Decimal) xsd.Decimal
	onFloat func(float64) float64
}

var numerics = map[sparql.Op]numeric{
	sparql.OpUnaryPlus:  {func(d xsd.Decimal) xsd.Decimal { return d }, func(f float64) float64 { return f }},
	sparql.OpUnaryMinus: {xsd.Decimal.Neg, func(f float64) float64 { return -f }},
	sparql.OpAbs:        {absolute, math.Abs},
	sparql.OpFloor:      {xsd.Decimal.Floor, math.Floor},
	sparql.OpCeil:       {func(d xsd.Decimal) xsd.Decimal { return d.Neg().Floor().Neg() }, math.Ceil},
	sparql.OpRound:      {func(d xsd.Decimal) xsd.Decimal { return d.Add(xsd.NewDecimal(5, 1)).Floor() }, roundHalfUp},
}

func (n numeric) apply(v value) value {
	switch {
	case v.is(termcode.Exacts):
		return value{class: promoted(v.class, v.class), exact: n.onExact(v.exact)}
	case v.is(termcode.Floats):
		return newFloat(v.class, n.onFloat(v.float))
	}
	return value{}
}

func absolute(d xsd.Decimal) xsd.Decimal {
	if d.Sign() < 0 {
		return d.Neg()
	}
	return d
}

// roundHalfUp rounds ties towards positive infinity and keeps the sign of a
// zero. Floor(f+0.5) would be wrong just below a half and above 2^52.
func roundHalfUp(f float64) float64 {
	rounded := math.Round(f)
	if f-rounded == 0.5 {
		rounded++
	}
	return math.Copysign(rounded, f)
}
