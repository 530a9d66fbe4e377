package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// Facets builds the SQL that reads values from tables, takes their facets and returns them as results.
type Facets struct{ Context }

// The dictionary's columns.
const (
	entryKind    = sql.Entry("kind")
	entryTag     = sql.Entry("tag")
	entryLexical = sql.Entry("lex")
	entryExact   = sql.Entry("num")
	entryDouble  = sql.Entry("dbl")
	entryInstant = sql.Entry("instant")
)

// packedClassBase plus a class is the first character of a packed term.
const packedClassBase = '@'

// facet calls read for each encoding of v that may hold a term of the classes, and combines the results into one
// expression, which is NULL for other terms. For an ID encoding, read must use the dictionary's columns.
func (c *Facets) facet(
	v *Value, classes termcode.Classes, t sql.Type, read func(enc Encoding, wanted termcode.Classes) sql.Expr,
) sql.Expr {
	parts := []sql.Expr{sql.Null(t)}
	for _, enc := range c.encodings(v) {
		if wanted := enc.Profile.Classes & classes; wanted != 0 {
			parts = append(parts, c.lookup(enc, sql.When(c.classTest(enc, wanted), read(enc, wanted), t)))
		}
	}
	return sql.Coalesce(parts...)
}

func (c *Facets) lookup(enc Encoding, e sql.Expr) sql.Expr {
	if enc.Kind != ID || sql.IsNullConstant(e) {
		return e
	}
	return &sql.Lookup{Table: c.Dictionary, Key: enc.Expr, Value: e}
}

// classOf returns an expression for the class of the term, which is valid in the rows where the encoding holds one.
func (c *Facets) classOf(enc Encoding) sql.Expr {
	list := enc.Profile.Classes.List()
	switch {
	case len(list) == 1:
		return sql.Int(list[0])
	case enc.Kind == ID:
		return entryKind
	case enc.Kind != Native:
		return sql.Apply(sql.Subtract, sql.Apply(sql.CharCode, c.packedOf(enc)), sql.Int(packedClassBase))
	}
	// Only times share a native encoding, and their spelling shows the zone.
	size := sql.Apply(sql.Length, enc.Companion)
	if list[0] == termcode.Date {
		zoned := sql.Compare(sql.Greater, size, sql.Int(len("2000-01-01")))
		return sql.Case(zoned, sql.Int(termcode.Date), sql.Int(termcode.LocalDate))
	}
	clock := sql.Apply(sql.SubstrFrom, enc.Companion, sql.Int(len("2000-01-01T")))
	zoned := []sql.Expr{sql.Eq(size, sql.Int(0))}
	for _, mark := range []sql.Str{"Z", "+", "-"} {
		zoned = append(zoned, sql.Compare(sql.Greater, sql.Apply(sql.Position, clock, mark), sql.Int(0)))
	}
	return sql.Case(sql.Or(zoned...), sql.Int(termcode.DateTime), sql.Int(termcode.LocalDateTime))
}

func (c *Facets) classTest(enc Encoding, wanted termcode.Classes) sql.Expr {
	if enc.Profile.Classes.Within(wanted) {
		return sql.True
	}
	return classIn(c.classOf(enc), wanted)
}

func classIn(class sql.Expr, wanted termcode.Classes) sql.Expr {
	var list []sql.Expr
	for _, member := range wanted.List() {
		list = append(list, sql.Int(member))
	}
	return sql.In(class, list...)
}

// Has returns a condition that is true if the term belongs to one of the classes. Otherwise the condition may
// be either false or NULL, so it must not be negated.
func (c *Facets) Has(v *Value, classes termcode.Classes) sql.Expr {
	if v.Classes().Within(classes) {
		return v.Bound()
	}
	var conds []sql.Expr
	for _, enc := range c.encodings(v) {
		switch wanted := enc.Profile.Classes & classes; wanted {
		case 0:
		case enc.Profile.Classes:
			conds = append(conds, enc.holds())
		default:
			conds = append(conds, sql.And(enc.holds(), classIn(c.lookup(enc, c.classOf(enc)), wanted)))
		}
	}
	return sql.Or(conds...)
}

// byClass returns an expression that evaluates to result(class) for the class of each row's term. It is NULL
// for a class for which result returns nil.
func (c *Facets) byClass(v *Value, t sql.Type, result func(termcode.Class) sql.Expr) sql.Expr {
	parts := []sql.Expr{sql.Null(t)}
	for _, enc := range c.encodings(v) {
		var results []sql.Expr
		classes := map[sql.Expr]termcode.Classes{}
		for _, class := range enc.Profile.Classes.List() {
			if e := result(class); e != nil {
				if classes[e] == 0 {
					results = append(results, e)
				}
				classes[e] |= class.Set()
			}
		}
		var cases []sql.Expr
		for _, e := range results {
			cases = append(cases, c.classTest(enc, classes[e]), e)
		}
		e := sql.Case(append(cases, sql.Null(t))...)
		if _, varies := e.(*sql.Call); varies && enc.Kind == ID {
			parts = append(parts, c.lookup(enc, e))
		} else {
			parts = append(parts, sql.When(enc.holds(), e, t))
		}
	}
	return sql.Coalesce(parts...)
}

// ImpliedDatatype returns the datatype IRI of a literal whose class has only one datatype. It is NULL for other
// terms.
func (c *Facets) ImpliedDatatype(v *Value) sql.Expr {
	return c.byClass(v, sql.Text, func(class termcode.Class) sql.Expr {
		if datatype := class.Datatype(); datatype != "" {
			return sql.Str(datatype)
		}
		return nil
	})
}

// Text returns the term's IRI, blank node label or lexical form, escaped unless c.Raw is set. It is NULL for
// terms outside the classes.
func (c *Facets) Text(v *Value, classes termcode.Classes) sql.Expr {
	if v.IsConstant() && v.Classes().Within(classes) {
		return c.TextConstant(v.Term.Value)
	}
	return c.facet(v, classes, sql.Text, func(enc Encoding, _ termcode.Classes) sql.Expr { return c.textOf(enc) })
}

// PlainText is like Text, but is for functions that examine single characters. It refuses if the text may
// contain escapes, or characters that the database counts as two.
func (c *Facets) PlainText(v *Value, classes termcode.Classes) sql.Expr {
	for _, enc := range c.encodings(v) {
		if (enc.Profile.Escaped || enc.Profile.Astral && c.Dialect.UTF16) && enc.Profile.Classes.Meets(classes) {
			return c.Refuse()
		}
	}
	return c.Text(v, classes)
}

func (c *Facets) textOf(enc Encoding) sql.Expr {
	switch {
	case enc.Kind == ID:
		return entryLexical
	case enc.Kind == Packed:
		return c.unpacked(enc, sql.Apply(sql.SubstrFrom, enc.Expr, sql.Apply(sql.Add, tagEnd(enc), sql.Int(1))))
	case enc.Kind == Built:
		return c.build(enc.Template, enc.keys())
	case enc.Type == sql.Text:
		return enc.Expr
	case enc.Companion == nil:
		return c.spell(enc)
	}
	return sql.Coalesce(sql.Apply(sql.NullIf, enc.Companion, sql.Str("")), c.spell(enc))
}

func tagEnd(enc Encoding) sql.Expr { return sql.Apply(sql.Position, enc.Expr, sql.Str(" ")) }

// spell gives the canonical spelling of a native value.
func (c *Facets) spell(enc Encoding) sql.Expr {
	switch classes := enc.Profile.Classes; {
	case classes.Meets(termcode.Integers):
		return sql.Apply(sql.IntegerText, enc.Expr)
	case classes.Has(termcode.Decimal) && c.HasExact():
		return sql.Apply(sql.DecimalText, enc.Expr)
	case classes.Has(termcode.Decimal):
		return sql.Apply(sql.ScaledText, enc.Expr, sql.Int(pow10(enc.Scale)), sql.Int(enc.Scale))
	case classes.Has(termcode.Double) && enc.Exponent != 0:
		return c.Call(sql.GoDoubleText, enc.Expr)
	case enc.Exponent != 0:
		return c.Refuse()
	case classes.Has(termcode.Double):
		return sql.Apply(sql.DoubleText, enc.Expr)
	case classes.Has(termcode.Float):
		return sql.Apply(sql.FloatText, enc.Expr)
	case classes.Has(termcode.Boolean):
		isTrue := IsTrue(enc.Expr)
		return sql.Case(isTrue, sql.Str("true"), sql.Not(isTrue), sql.Str("false"), sql.Null(sql.Text))
	case classes.Meets(termcode.DateTimes):
		return sql.Apply(sql.DateTimeText, enc.Expr)
	}
	return sql.Apply(sql.DateText, enc.Expr)
}

// Tag returns the language tag of a string, or the datatype IRI of a literal whose class does not imply one. It
// is NULL for terms outside the classes, which must be a subset of termcode.Tagged.
func (c *Facets) Tag(v *Value, classes termcode.Classes) sql.Expr {
	return c.facet(v, classes, sql.Text, func(enc Encoding, _ termcode.Classes) sql.Expr { return tagOf(enc) })
}

func tagOf(enc Encoding) sql.Expr {
	switch {
	case enc.Kind == ID:
		return entryTag
	case enc.Kind == Packed:
		return sql.Apply(sql.Substr, enc.Expr, sql.Int(2), sql.Apply(sql.Subtract, tagEnd(enc), sql.Int(2)))
	case enc.Profile.Classes.Has(termcode.LangString):
		return enc.Companion
	}
	return sql.When(enc.holds(), sql.TextParam(enc.Datatype), sql.Text)
}

// Packed returns the term as packed text.
func (c *Facets) Packed(v *Value) sql.Expr { return c.packedAmong(v, termcode.Any) }

// packedAmong is like Packed, but may be NULL for terms outside the classes.
func (c *Facets) packedAmong(v *Value, classes termcode.Classes) sql.Expr {
	if v.IsConstant() {
		return sql.TextParam(termcode.Encode(v.Term).Packed())
	}
	parts := []sql.Expr{sql.Null(sql.Text)}
	for _, enc := range v.encodings {
		if enc.Profile.Classes.Meets(classes) {
			parts = append(parts, c.lookup(enc, c.packedOf(enc)))
		}
	}
	return sql.Coalesce(parts...)
}

func (c *Facets) packedOf(enc Encoding) sql.Expr {
	if enc.Kind == Packed {
		return enc.Expr
	}
	if enc.checked {
		return c.packChecked(enc)
	}
	if enc.Kind == Spelled && len(enc.Profile.Classes.List()) > 1 {
		return c.Call(sql.GoPack, enc.Expr, sql.TextParam(enc.Datatype))
	}
	var mark sql.Expr
	text := c.escapedText(enc)
	switch class := c.classOf(enc).(type) {
	case sql.Int:
		mark = sql.Str(string(rune(packedClassBase + class)))
	default:
		mark = sql.Apply(sql.Char, sql.Apply(sql.Add, class, sql.Int(packedClassBase)))
	}
	if enc.Profile.Classes.Meets(termcode.Tagged) {
		return sql.Apply(sql.Concat, mark, tagOf(enc), sql.Str(" "), text)
	}
	if fixed, ok := mark.(sql.Str); ok {
		return sql.Apply(sql.Concat, fixed+" ", text)
	}
	return sql.Apply(sql.Concat, mark, sql.Str(" "), text)
}

// Boolean returns the value of an xsd:boolean as 0 or 1. It is NULL for other terms.
func (c *Facets) Boolean(v *Value) sql.Expr {
	return c.facet(v, termcode.Boolean.Set(), sql.Integer, func(enc Encoding, _ termcode.Classes) sql.Expr {
		if enc.Kind == Native {
			return enc.Expr
		}
		return sql.Apply(sql.CondToInt, sql.In(c.textOf(enc), sql.Str("true"), sql.Str("1")))
	})
}

// IsTrue turns a boolean held as 0 or 1 into a condition.
func IsTrue(boolean sql.Expr) sql.Expr {
	if call, ok := boolean.(*sql.Call); ok && call.Func == sql.CondToInt {
		return call.Args[0]
	}
	return sql.Eq(boolean, sql.Int(1))
}

// Instant returns the point in time of a dateTime, or the start of a date. It is NULL for terms outside the
// classes.
func (c *Facets) Instant(v *Value, classes termcode.Classes) sql.Expr {
	return c.facet(v, classes, sql.Instant, func(enc Encoding, wanted termcode.Classes) sql.Expr {
		switch {
		case !hasValue(enc, wanted):
			return c.Refuse()
		case enc.Kind == ID:
			return entryInstant
		}
		return enc.Expr
	})
}

// hasValue reports whether the encoding has a SQL value, and not only text, for all its terms of the wanted classes.
func hasValue(enc Encoding, wanted termcode.Classes) bool {
	return enc.Kind != Packed && enc.Kind != Spelled && !enc.Profile.Wide.Meets(wanted)
}
