package sqlexpr

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

const (
	decimals termcode.Classes = 1 << termcode.Decimal
	floats   termcode.Classes = 1 << termcode.Float
	doubles  termcode.Classes = 1 << termcode.Double

	// quotientScale is where division truncates.
	quotientScale = 18
	// cancellation bounds, as a power of ten, how much smaller than its operands
	// a difference of doubles can be without being 0.
	cancellation = 17
)

var operators = map[sparql.Op]sql.Func{
	sparql.OpAdd: sql.Add, sparql.OpSubtract: sql.Subtract,
	sparql.OpMultiply: sql.Multiply, sparql.OpDivide: sql.Divide,
}

// arithmetic gives one encoding for each type that the operands can promote to.
func (t *Translator) arithmetic(op sparql.Op, a, b *sqlterm.Value) *sqlterm.Value {
	var encodings []sqlterm.Encoding
	if both(a, b, termcode.Integers) && op != sparql.OpDivide {
		n := t.combine(op, t.Exact(a, termcode.Integers), t.Exact(b, termcode.Integers))
		encodings = append(encodings, sqlterm.NumberEncoding(termcode.Integer, n))
	}
	if mixes(a, b, decimals, termcode.Exacts) || both(a, b, termcode.Exacts) && op == sparql.OpDivide {
		n := t.combine(op, t.Exact(a, termcode.Exacts), t.Exact(b, termcode.Exacts))
		if op != sparql.OpDivide {
			n.Expr = sql.When(t.promotes(a, b, decimals, termcode.Integers), n.Expr, n.Type)
		}
		encodings = append(encodings, sqlterm.NumberEncoding(termcode.Decimal, n))
	}
	if mixes(a, b, floats, termcode.Exacts|floats) {
		x := t.combineReals(op, t.Float(a), t.Float(b), b)
		if op != sparql.OpAdd && op != sparql.OpSubtract || x.Exponent > termcode.MaxExponent+cancellation {
			t.Refuse() // only a sum of stored floats is sure to be a float
		}
		x.Expr = sql.When(t.promotes(a, b, floats, termcode.Exacts), t.Call(sql.ToFloat, x.Expr), sql.Double)
		encodings = append(encodings, sqlterm.FloatEncoding(termcode.Float, x))
	}
	if mixes(a, b, doubles, termcode.Numbers) {
		x := t.combineReals(op, t.Double(a, termcode.Numbers), t.Double(b, termcode.Numbers), b)
		x.Expr = sql.When(t.promotes(a, b, doubles, termcode.Exacts|floats), x.Expr, sql.Double)
		encodings = append(encodings, sqlterm.FloatEncoding(termcode.Double, x))
	}
	total := a.Always(termcode.Numbers) && b.Always(termcode.Numbers) && op != sparql.OpDivide
	return sqlterm.NewValue(!total, encodings...)
}

// promotes is true where the result of an operator is of the given class, because one operand is of that class and
// the other is of it or of a lower one.
func (t *Translator) promotes(a, b *sqlterm.Value, class, lower termcode.Classes) sql.Expr {
	if !both(a, b, lower) {
		return sql.True
	}
	return sql.Or(t.Has(a, class), t.Has(b, class))
}

func (t *Translator) combine(op sparql.Op, a, b sqlterm.Number) sqlterm.Number {
	n := sqlterm.Number{Type: max(a.Type, b.Type)}
	switch op {
	case sparql.OpDivide:
		n.Type, n.Digits, n.Fraction = sql.Exact, a.Digits+b.Fraction+1, quotientScale
	case sparql.OpMultiply:
		n.Scale, n.Digits, n.Fraction = a.Scale+b.Scale, a.Digits+b.Digits, a.Fraction+b.Fraction
	default:
		a, b = t.Align(a, b)
		n.Scale, n.Digits, n.Fraction = a.Scale, max(a.Digits, b.Digits)+1, max(a.Fraction, b.Fraction)
	}
	if t.HasExact() && (n.Digits > t.Dialect.ExactDigits || n.Fraction > t.Dialect.ExactScale) {
		t.Refuse()
	}
	if n.Type == sql.Integer && n.Digits+n.Scale > sqlterm.IntegerDigits {
		a.Expr, n.Type = t.Call(sql.ToExact, a.Expr), sql.Exact
	}
	f := operators[op]
	if op == sparql.OpDivide {
		f = sql.DivideExact
	} else if op == sparql.OpMultiply && n.Type == sql.Exact {
		f = sql.MultiplyExact
	}
	if n.Type == sql.Integer {
		a = t.wide(a)
	}
	n.Expr = t.Call(f, t.fixed(a).Expr, t.fixed(b).Expr)
	return n
}

// wide casts a view's integer to 64 bits, because its column may be narrower.
func (t *Translator) wide(n sqlterm.Number) sqlterm.Number {
	if t.Raw && n.Type == sql.Integer {
		n.Expr = sql.Apply(sql.Widen, n.Expr)
	}
	return n
}

// fixed casts a view's decimal to the type of computed decimals, on a backend that would otherwise round a result.
func (t *Translator) fixed(n sqlterm.Number) sqlterm.Number {
	if t.Dialect.FixedScale && t.Raw && n.Type == sql.Exact {
		n.Expr = sql.Apply(sql.ToExact, n.Expr)
	}
	return n
}

func (t *Translator) combineReals(op sparql.Op, a, b sqlterm.Real, right *sqlterm.Value) sqlterm.Real {
	x := sqlterm.Real{Expr: sql.Apply(operators[op], a.Expr, b.Expr), Exponent: a.Exponent + b.Exponent + 1}
	switch op {
	case sparql.OpAdd, sparql.OpSubtract:
		x.Exponent = max(a.Exponent, b.Exponent) + cancellation
	case sparql.OpDivide:
		// SQL has no infinity to give for a divisor of 0.
		if nonZero, _ := eval.Truth(right.Term); !nonZero && right != t.nonZero {
			t.Refuse()
		}
	}
	if x.Exponent > sqlterm.DoubleExponent {
		t.Refuse()
	}
	return x
}

// numeric translates a function, such as ABS, that takes a number and returns one of the same type.
func (t *Translator) numeric(op sparql.Op, v *sqlterm.Value) *sqlterm.Value {
	var encodings []sqlterm.Encoding
	for _, class := range []termcode.Class{termcode.Integer, termcode.Decimal, termcode.Float, termcode.Double} {
		classes := class.Set()
		if class == termcode.Integer {
			classes = termcode.Integers
		}
		switch {
		case !v.Classes().Meets(classes):
		case termcode.Exacts.Has(class):
			encodings = append(encodings, sqlterm.NumberEncoding(class, t.exactNumeric(op, t.Exact(v, classes))))
		default:
			encodings = append(encodings, sqlterm.FloatEncoding(class, t.realNumeric(op, t.Double(v, classes))))
		}
	}
	return sqlterm.NewValue(!v.Always(termcode.Numbers), encodings...)
}

func (t *Translator) exactNumeric(op sparql.Op, n sqlterm.Number) sqlterm.Number {
	if op == sparql.OpUnaryMinus || op == sparql.OpAbs {
		// The least 64-bit integer has no opposite.
		if n = t.wide(n); n.Type == sql.Integer && n.Digits+n.Scale > sqlterm.IntegerDigits && t.Raw {
			n.Expr, n.Type = t.Call(sql.ToExact, n.Expr), sql.Exact
		}
	}
	switch n = t.fixed(n); {
	case op == sparql.OpUnaryMinus:
		n.Expr = sql.Apply(sql.Subtract, sql.Int(0), n.Expr)
	case op == sparql.OpAbs:
		n.Expr = sql.Apply(sql.Abs, n.Expr)
	case op == sparql.OpUnaryPlus || n.Fraction == 0:
	default:
		f := sql.Floor
		switch op {
		case sparql.OpCeil:
			f = sql.Ceil
		case sparql.OpRound:
			n.Expr = sql.Apply(sql.Add, n.Expr, sql.Param{Value: "0.5", Type: sql.Exact})
		}
		n.Expr, n.Digits, n.Fraction = t.Call(f, n.Expr), n.Digits+1, 0
		if t.Dialect.FixedScale && n.Digits > t.Dialect.ExactDigits {
			t.Refuse()
		}
	}
	return n
}

func (t *Translator) realNumeric(op sparql.Op, x sqlterm.Real) sqlterm.Real {
	switch op {
	case sparql.OpUnaryPlus:
	case sparql.OpUnaryMinus:
		// Subtracting from 0 would lose the sign of a zero.
		x.Expr = sql.Apply(sql.Multiply, x.Expr, sql.Int(-1))
	default:
		x.Expr = t.Refuse() // the backends differ on the sign of a zero here
	}
	return x
}

// cast translates the casts that need no parsing or special spelling.
func (t *Translator) cast(datatype string, v *sqlterm.Value) *sqlterm.Value {
	// These are an error to cast to any number.
	const neverNumbers = termcode.Any &^ (termcode.Numbers | booleans | 1<<termcode.String)
	classes := v.Classes()
	switch {
	case datatype == rdf.XSDString && !classes.Meets(byValue):
		return t.str(v)
	case datatype == rdf.XSDDouble && classes.Within(termcode.Numbers|neverNumbers):
		double := sqlterm.FloatEncoding(termcode.Double, t.Double(v, termcode.Numbers))
		return sqlterm.NewValue(!v.Always(termcode.Numbers), double)
	case datatype != rdf.XSDInteger && datatype != rdf.XSDDecimal || !classes.Within(termcode.Exacts|neverNumbers):
		return t.refuseValue()
	}
	n, class := t.Exact(v, termcode.Exacts), termcode.Decimal
	if datatype == rdf.XSDInteger {
		if class = termcode.Integer; n.Fraction+n.Scale > 0 {
			n.Expr, n.Fraction = t.Call(sql.Truncate, t.fixed(n).Expr), 0
		}
	}
	return sqlterm.NewValue(!v.Always(termcode.Exacts), sqlterm.NumberEncoding(class, n))
}
