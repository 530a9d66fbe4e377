package sqlterm

import (
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

func native(class termcode.Class, e sql.Expr, t sql.Type) Encoding {
	const spelling = 64 // enough for any number or time that a sort by text can meet
	profile := termcode.Profile{Classes: class.Set(), Length: spelling}
	return Encoding{Kind: Native, Profile: profile, Expr: e, Type: t, Datatype: class.Datatype()}
}

// AnyLength is the Profile.Length of text that has no bound.
const AnyLength = 1 << 30

// TextEncoding returns the encoding of a computed string or IRI. The profile like must cover the result's length, and
// any escapes or characters beyond U+FFFF in it.
func TextEncoding(class termcode.Class, text sql.Expr, like termcode.Profile) Encoding {
	enc := native(class, text, sql.Text)
	enc.Profile.Escaped, enc.Profile.Astral = like.Escaped, like.Astral
	enc.Profile.Length = min(max(enc.Profile.Length, like.Length), AnyLength)
	return enc
}

// LangEncoding returns the encoding of a computed string with a language tag. It holds no term where lang is NULL.
func LangEncoding(text, lang sql.Expr, like termcode.Profile) Encoding {
	enc := TextEncoding(termcode.LangString, sql.When(sql.NotNull(lang), text, sql.Text), like)
	enc.Companion = sql.When(sql.NotNull(text), lang, sql.Text)
	return enc
}

// NumberEncoding returns the encoding of a computed integer or decimal.
func NumberEncoding(class termcode.Class, n Number) Encoding {
	enc := native(class, n.Expr, n.Type)
	enc.Scale, enc.Profile.Digits, enc.Profile.Scale = n.Scale, n.Digits, n.Fraction
	return enc
}

// FloatEncoding returns the encoding of a computed float or double.
func FloatEncoding(class termcode.Class, x Real) Encoding {
	enc := native(class, x.Expr, sql.Double)
	enc.Exponent = max(x.Exponent, 1)
	return enc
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
	profile := termcode.Profile{
		Classes: classes, Wide: classes, Respelled: true, Escaped: true, Astral: true, Length: AnyLength,
	}
	return NewValue(true, Encoding{Kind: Packed, Profile: profile, Expr: packed, Type: sql.Text})
}

// Repacked returns v with packed text as its only encoding, so that one expression identifies the term.
func (c *Facets) Repacked(v *Value) *Value {
	return NewValue(v.Optional, Encoding{Kind: Packed, Profile: v.Profile(), Expr: c.Packed(v), Type: sql.Text})
}

// AsNative returns v as a single Native encoding without a companion. SQL sorts that encoding in the order of the
// terms, and no two different terms tie. AsNative refuses if v has no such encoding.
func (c *Facets) AsNative(v *Value) Encoding {
	profile := v.Profile()
	list := profile.Classes.List()
	if len(list) != 1 || profile.Respelled || termcode.Tagged.Has(list[0]) || list[0] == termcode.Blank {
		return Encoding{Expr: c.Refuse()}
	}
	switch class := list[0]; {
	case termcode.Exacts.Has(class):
		return NumberEncoding(class, c.Exact(v, profile.Classes))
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
		return Encoding{Expr: c.Refuse()}
	default:
		return TextEncoding(class, c.Text(v, profile.Classes), profile)
	}
}
