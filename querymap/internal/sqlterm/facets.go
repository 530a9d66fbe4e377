package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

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

// facet combines what read gives for each form. It is NULL for a term that is
// not of the classes. For a form of ids, read uses the dictionary's columns.
func (c *Coder) facet(v *Value, classes termcode.Classes, t sql.Type, read func(f Form, wanted termcode.Classes) sql.Expr) sql.Expr {
	parts := []sql.Expr{sql.Null(t)}
	for _, f := range c.forms(v) {
		if wanted := f.Profile.Classes & classes; wanted != 0 {
			parts = append(parts, c.lookup(f, sql.When(c.classTest(f, wanted), read(f, wanted), t)))
		}
	}
	return sql.Coalesce(parts...)
}

func (c *Coder) lookup(f Form, e sql.Expr) sql.Expr {
	if f.Shape != ID || sql.IsNullConstant(e) {
		return e
	}
	return &sql.Lookup{Table: c.Dictionary, Key: f.Expr, Value: e}
}

// classOf gives the class of a term that the form is known to hold.
func (c *Coder) classOf(f Form) sql.Expr {
	list := f.Profile.Classes.List()
	switch {
	case len(list) == 1:
		return sql.Int(list[0])
	case f.Shape == ID:
		return entryKind
	case f.Shape != Native:
		return sql.Apply(sql.Subtract, sql.Apply(sql.CharCode, c.packedOf(f)), sql.Int(packedClassBase))
	}
	// Only times share a native form, and their spelling shows the zone.
	size := sql.Apply(sql.Length, f.Companion)
	if list[0] == termcode.Date {
		return sql.Case(sql.Compare(sql.Greater, size, sql.Int(len("2000-01-01"))), sql.Int(termcode.Date), sql.Int(termcode.LocalDate))
	}
	clock := sql.Apply(sql.SubstrFrom, f.Companion, sql.Int(len("2000-01-01T")))
	zoned := []sql.Expr{sql.Eq(size, sql.Int(0))}
	for _, mark := range []sql.Str{"Z", "+", "-"} {
		zoned = append(zoned, sql.Compare(sql.Greater, sql.Apply(sql.Position, clock, mark), sql.Int(0)))
	}
	return sql.Case(sql.Or(zoned...), sql.Int(termcode.DateTime), sql.Int(termcode.LocalDateTime))
}

func (c *Coder) classTest(f Form, wanted termcode.Classes) sql.Expr {
	if f.Profile.Classes.Within(wanted) {
		return sql.True
	}
	return classIn(c.classOf(f), wanted)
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
func (c *Coder) Has(v *Value, classes termcode.Classes) sql.Expr {
	if v.Classes().Within(classes) {
		return v.Bound()
	}
	var conds []sql.Expr
	for _, f := range c.forms(v) {
		switch wanted := f.Profile.Classes & classes; wanted {
		case 0:
		case f.Profile.Classes:
			conds = append(conds, f.holds())
		default:
			conds = append(conds, sql.And(f.holds(), classIn(c.lookup(f, c.classOf(f)), wanted)))
		}
	}
	return sql.Or(conds...)
}

// ByClass returns an expression that evaluates to result(class) for the class of each row's term. It is NULL
// for a class for which result returns nil.
func (c *Coder) ByClass(v *Value, t sql.Type, result func(termcode.Class) sql.Expr) sql.Expr {
	parts := []sql.Expr{sql.Null(t)}
	for _, f := range c.forms(v) {
		var results []sql.Expr
		classes := map[sql.Expr]termcode.Classes{}
		for _, class := range f.Profile.Classes.List() {
			if e := result(class); e != nil {
				if classes[e] == 0 {
					results = append(results, e)
				}
				classes[e] |= class.Set()
			}
		}
		var cases []sql.Expr
		for _, e := range results {
			cases = append(cases, c.classTest(f, classes[e]), e)
		}
		e := sql.Case(append(cases, sql.Null(t))...)
		if _, varies := e.(*sql.Call); varies && f.Shape == ID {
			parts = append(parts, c.lookup(f, e))
		} else {
			parts = append(parts, sql.When(f.holds(), e, t))
		}
	}
	return sql.Coalesce(parts...)
}

// ImpliedDatatype returns the datatype IRI of a literal whose class has only one datatype. It is NULL for other
// terms.
func (c *Coder) ImpliedDatatype(v *Value) sql.Expr {
	return c.ByClass(v, sql.Text, func(class termcode.Class) sql.Expr {
		if datatype := class.Datatype(); datatype != "" {
			return sql.Str(datatype)
		}
		return nil
	})
}

// Text returns the term's IRI, blank node label or lexical form, escaped unless c.Raw is set. It is NULL for
// terms outside the classes.
func (c *Coder) Text(v *Value, classes termcode.Classes) sql.Expr {
	if v.IsConstant() && v.Classes().Within(classes) {
		return c.TextConstant(v.Term.Value)
	}
	return c.facet(v, classes, sql.Text, func(f Form, _ termcode.Classes) sql.Expr { return c.textOf(f) })
}

// PlainText is like Text, but is for functions that examine single characters. It refuses if the text may
// contain escapes, or characters that the database counts as two.
func (c *Coder) PlainText(v *Value, classes termcode.Classes) sql.Expr {
	for _, f := range c.forms(v) {
		if (f.Profile.Escaped || f.Profile.Astral && c.Dialect.UTF16) && f.Profile.Classes.Meets(classes) {
			return c.Refuse()
		}
	}
	return c.Text(v, classes)
}

func (c *Coder) textOf(f Form) sql.Expr {
	switch {
	case f.Shape == ID:
		return entryLexical
	case f.Shape == Packed:
		return c.unpacked(f, sql.Apply(sql.SubstrFrom, f.Expr, sql.Apply(sql.Add, tagEnd(f), sql.Int(1))))
	case f.Shape == Built:
		return c.build(f.Template, f.keys())
	case f.Type == sql.Text:
		return f.Expr
	case f.Companion == nil:
		return c.spell(f)
	}
	return sql.Coalesce(sql.Apply(sql.NullIf, f.Companion, sql.Str("")), c.spell(f))
}

func tagEnd(f Form) sql.Expr { return sql.Apply(sql.Position, f.Expr, sql.Str(" ")) }

// spell gives the canonical spelling of a native value.
func (c *Coder) spell(f Form) sql.Expr {
	switch classes := f.Profile.Classes; {
	case classes.Meets(termcode.Integers):
		return sql.Apply(sql.IntegerText, f.Expr)
	case classes.Has(termcode.Decimal) && c.HasExact():
		return sql.Apply(sql.DecimalText, f.Expr)
	case classes.Has(termcode.Decimal):
		return sql.Apply(sql.ScaledText, f.Expr, sql.Int(pow10(f.Scale)), sql.Int(f.Scale))
	case classes.Has(termcode.Double) && f.Exponent != 0:
		return c.Call(sql.GoDoubleText, f.Expr)
	case f.Exponent != 0:
		return c.Refuse()
	case classes.Has(termcode.Double):
		return sql.Apply(sql.DoubleText, f.Expr)
	case classes.Has(termcode.Float):
		return sql.Apply(sql.FloatText, f.Expr)
	case classes.Has(termcode.Boolean):
		isTrue := IsTrue(f.Expr)
		return sql.Case(isTrue, sql.Str("true"), sql.Not(isTrue), sql.Str("false"), sql.Null(sql.Text))
	case classes.Meets(termcode.DateTimes):
		return sql.Apply(sql.DateTimeText, f.Expr)
	}
	return sql.Apply(sql.DateText, f.Expr)
}

// Tag returns the language tag of a string, or the datatype IRI of a literal whose class does not imply one. It
// is NULL for terms outside the classes, which must be a subset of termcode.Tagged.
func (c *Coder) Tag(v *Value, classes termcode.Classes) sql.Expr {
	return c.facet(v, classes, sql.Text, func(f Form, _ termcode.Classes) sql.Expr { return tagOf(f) })
}

func tagOf(f Form) sql.Expr {
	switch {
	case f.Shape == ID:
		return entryTag
	case f.Shape == Packed:
		return sql.Apply(sql.Substr, f.Expr, sql.Int(2), sql.Apply(sql.Subtract, tagEnd(f), sql.Int(2)))
	case f.Profile.Classes.Has(termcode.LangString):
		return f.Companion
	}
	return sql.When(f.holds(), sql.TextParam(f.Datatype), sql.Text)
}

// Packed returns the term as packed text.
func (c *Coder) Packed(v *Value) sql.Expr { return c.packedAmong(v, termcode.Any) }

// packedAmong need not pack the terms of other classes.
func (c *Coder) packedAmong(v *Value, classes termcode.Classes) sql.Expr {
	if v.IsConstant() {
		return sql.TextParam(termcode.Encode(v.Term).Packed())
	}
	parts := []sql.Expr{sql.Null(sql.Text)}
	for _, f := range v.forms {
		if f.Profile.Classes.Meets(classes) {
			parts = append(parts, c.lookup(f, c.packedOf(f)))
		}
	}
	return sql.Coalesce(parts...)
}

func (c *Coder) packedOf(f Form) sql.Expr {
	if f.Shape == Packed {
		return f.Expr
	}
	if f.checked {
		return c.packChecked(f)
	}
	if f.Shape == Spelled && len(f.Profile.Classes.List()) > 1 {
		return c.Call(sql.GoPack, f.Expr, sql.TextParam(f.Datatype))
	}
	var mark sql.Expr
	text := c.escapedText(f)
	switch class := c.classOf(f).(type) {
	case sql.Int:
		mark = sql.Str(string(rune(packedClassBase + class)))
	default:
		mark = sql.Apply(sql.Char, sql.Apply(sql.Add, class, sql.Int(packedClassBase)))
	}
	if f.Profile.Classes.Meets(termcode.Tagged) {
		return sql.Apply(sql.Concat, mark, tagOf(f), sql.Str(" "), text)
	}
	if fixed, ok := mark.(sql.Str); ok {
		return sql.Apply(sql.Concat, fixed+" ", text)
	}
	return sql.Apply(sql.Concat, mark, sql.Str(" "), text)
}

// Boolean returns the value of an xsd:boolean as 0 or 1. It is NULL for other terms.
func (c *Coder) Boolean(v *Value) sql.Expr {
	return c.facet(v, termcode.Boolean.Set(), sql.Integer, func(f Form, _ termcode.Classes) sql.Expr {
		if f.Shape == Native {
			return f.Expr
		}
		return sql.Apply(sql.CondToInt, sql.In(c.textOf(f), sql.Str("true"), sql.Str("1")))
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
func (c *Coder) Instant(v *Value, classes termcode.Classes) sql.Expr {
	return c.facet(v, classes, sql.Instant, func(f Form, wanted termcode.Classes) sql.Expr {
		switch {
		case !hasValue(f, wanted):
			return c.Refuse()
		case f.Shape == ID:
			return entryInstant
		}
		return f.Expr
	})
}

// hasValue reports whether SQL holds the values of the form's wanted terms.
func hasValue(f Form, wanted termcode.Classes) bool {
	return f.Shape != Packed && f.Shape != Spelled && !f.Profile.Wide.Meets(wanted)
}
