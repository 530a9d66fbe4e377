package sqlterm

import (
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

func native(class termcode.Class, e sql.Expr, t sql.Type) Form {
	const spelling = 64 // enough for any number or time that a sort by text can meet
	return Form{Shape: Native, Profile: termcode.Profile{Classes: class.Set(), Length: spelling}, Expr: e, Type: t, Datatype: class.Datatype()}
}

// AnyLength is the Profile.Length of text that has no bound.
const AnyLength = 1 << 30

// TextForm returns the form of a computed string or IRI. The profile like must cover the result's length, and
// any escapes or characters beyond U+FFFF in it.
func TextForm(class termcode.Class, text sql.Expr, like termcode.Profile) Form {
	f := native(class, text, sql.Text)
	f.Profile.Escaped, f.Profile.Astral = like.Escaped, like.Astral
	f.Profile.Length = min(max(f.Profile.Length, like.Length), AnyLength)
	return f
}

// LangForm returns the form of a computed string with a language tag. It holds no term where lang is NULL.
func LangForm(text, lang sql.Expr, like termcode.Profile) Form {
	f := TextForm(termcode.LangString, sql.When(sql.NotNull(lang), text, sql.Text), like)
	f.Companion = sql.When(sql.NotNull(text), lang, sql.Text)
	return f
}

// NumberForm returns the form of a computed integer or decimal.
func NumberForm(class termcode.Class, n Number) Form {
	f := native(class, n.Expr, n.Type)
	f.Scale, f.Profile.Digits, f.Profile.Scale = n.Scale, n.Digits, n.Fraction
	return f
}

// FloatForm returns the form of a computed float or double.
func FloatForm(class termcode.Class, x Real) Form {
	f := native(class, x.Expr, sql.Double)
	f.Exponent = max(x.Exponent, 1)
	return f
}

// FromCondition turns a SQL condition into an xsd:boolean value. Where cond is NULL the value has no term,
// which stands for a SPARQL error.
func FromCondition(cond sql.Expr, optional bool) *Value {
	switch cond {
	case sql.Unknown:
		return Unbound
	case sql.True, sql.False:
		return Constant(rdf.NewLiteral(strconv.FormatBool(cond == sql.True), rdf.XSDBoolean))
	}
	return NewValue(optional, native(termcode.Boolean, sql.Apply(sql.CondToInt, cond), sql.Integer))
}

// FromPacked returns the optional value that an expression holds as packed text. Its profile assumes nothing
// about the terms except their classes.
func FromPacked(packed sql.Expr, classes termcode.Classes) *Value {
	profile := termcode.Profile{Classes: classes, Wide: classes, Respelled: true, Escaped: true, Astral: true, Length: AnyLength}
	return NewValue(true, Form{Shape: Packed, Profile: profile, Expr: packed, Type: sql.Text})
}

// Repacked returns v with packed text as its only form, so that one expression identifies the term.
func (c *Coder) Repacked(v *Value) *Value {
	return NewValue(v.Optional, Form{Shape: Packed, Profile: v.Profile(), Expr: c.Packed(v), Type: sql.Text})
}

// AsNative returns v as a single Native form without a companion. SQL sorts that form in the order of the
// terms, and no two different terms tie. AsNative refuses if v has no such form.
func (c *Coder) AsNative(v *Value) Form {
	profile := v.Profile()
	list := profile.Classes.List()
	if len(list) != 1 || profile.Respelled || termcode.Tagged.Has(list[0]) || list[0] == termcode.Blank {
		return Form{Expr: c.Refuse()}
	}
	switch class := list[0]; {
	case termcode.Exacts.Has(class):
		return NumberForm(class, c.Exact(v, profile.Classes))
	case termcode.Floats.Has(class):
		if !v.Unique() {
			c.Refuse()
		}
		return native(class, c.Double(v, profile.Classes).Expr, sql.Double)
	case class == termcode.Boolean:
		return native(class, c.Boolean(v), sql.Integer)
	case (termcode.DateTimes | termcode.Dates).Has(class):
		return native(class, c.Instant(v, profile.Classes), sql.Instant)
	case c.Dialect.Has(sql.Unpadded):
		return Form{Expr: c.Refuse()}
	default:
		return TextForm(class, c.Text(v, profile.Classes), profile)
	}
}
