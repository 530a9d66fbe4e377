package sqlterm

import (
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// This file has the two kinds of encoding that only a view's columns give: Built and Spelled.

// Key is one of the columns from which a template builds a term. Its Type is Integer or Text.
type Key struct {
	Expr sql.Expr
	Type sql.Type
}

func (k Key) text() sql.Expr {
	if k.Type == sql.Integer {
		return sql.Apply(sql.IntegerText, k.Expr)
	}
	return k.Expr
}

func (enc Encoding) isMapped() bool { return enc.Kind == Built || enc.Kind == Spelled }

func (enc Encoding) keys() []Key { return append([]Key{{enc.Expr, enc.Type}}, enc.Rest...) }

func builtEncoding(template *source.Template, profile termcode.Profile, keys []Key) Encoding {
	return Encoding{
		Kind: Built, Profile: profile, Template: template, Expr: keys[0].Expr, Type: keys[0].Type, Rest: keys[1:],
	}
}

func (c *Context) build(template *source.Template, keys []Key) sql.Expr {
	var parts []sql.Expr
	for i, text := range template.Texts {
		if text != "" {
			parts = append(parts, c.TextConstant(text))
		}
		switch {
		case i == len(keys):
		case keys[i].Type == sql.Text && template.Kind == rdf.IRI:
			parts = append(parts, c.Call(sql.IRISafe, keys[i].Expr))
		default:
			parts = append(parts, keys[i].text())
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return sql.Apply(sql.Concat, parts...)
}

// integerKey parses a key that an integer column could have given. It rejects other spellings, such as "007".
func integerKey(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == text
}

// asKeys encodes a constant as the keys of the template that builds it, so that it joins with key columns. If there
// is no such template, it returns the encoding whole.
func (c *Context) asKeys(term rdf.Term, whole Encoding) Encoding {
	for _, m := range c.Templates {
		texts, ok := m.Template.Invert(term)
		if !ok {
			continue
		}
		keys := make([]Key, len(texts))
		for i, text := range texts {
			if !c.canHold(text) {
				return whole
			} else if n, ok := integerKey(text); ok && m.Keys[i].Integer {
				keys[i] = Key{sql.IntParam(n), sql.Integer}
			} else {
				keys[i] = Key{sql.TextParam(text), sql.Text}
			}
		}
		return builtEncoding(m.Template, whole.Profile, keys)
	}
	whole.Foreign = true
	return whole
}

// sameMapped is sameAsEncoding where an encoding of either side is Built or Spelled.
func (c *Coder) sameMapped(a *Value, enc Encoding, classes termcode.Classes) sql.Expr {
	if a.IsConstant() {
		return c.isMappedTerm(enc, a.Term)
	}
	var conds []sql.Expr
	for _, own := range a.encodingsAmong(classes) {
		switch {
		case !overlap(enc, own):
		case enc.Kind == Built && enc.Template == own.Template:
			conds = append(conds, c.sameKeys(enc.keys(), own.keys()))
		case enc.isMapped():
			conds = append(conds, c.sameAsMapped(own, enc))
		case own.isMapped():
			conds = append(conds, c.sameAsMapped(enc, own))
		default:
			conds = append(conds, c.sameAsEncoding(NewValue(true, own), enc, classes&own.Profile.Classes))
		}
	}
	return sql.Or(conds...)
}

func (c *Coder) isMappedTerm(enc Encoding, term rdf.Term) sql.Expr {
	if enc.Kind == Spelled {
		if term.Datatype != enc.Datatype {
			return sql.False
		}
		return c.isText(enc.Expr, term.Value)
	}
	texts, ok := enc.Template.Invert(term)
	if !ok {
		return sql.False
	}
	conds := make([]sql.Expr, len(texts))
	for i, key := range enc.keys() {
		if key.Type == sql.Text {
			conds[i] = c.isText(key.Expr, texts[i])
		} else if n, ok := integerKey(texts[i]); ok {
			conds[i] = sql.Eq(key.Expr, sql.IntParam(n))
		} else {
			return sql.False
		}
	}
	return sql.And(conds...)
}

func (c *Coder) isText(column sql.Expr, text string) sql.Expr {
	if !c.canHold(text) {
		return c.EqualText(c.Call(sql.Escape, column), sql.TextParam(termcode.Escape(text)))
	}
	return c.EqualText(column, sql.TextParam(text))
}

func (c *Coder) sameKeys(a, b []Key) sql.Expr {
	conds := make([]sql.Expr, len(a))
	for i := range a {
		if a[i].Type == sql.Integer && b[i].Type == sql.Integer {
			conds[i] = sql.Eq(a[i].Expr, b[i].Expr)
		} else {
			conds[i] = c.EqualText(a[i].text(), b[i].text())
		}
	}
	return sql.And(conds...)
}

// sameAsMapped compares two encodings that overlap, by their text.
func (c *Coder) sameAsMapped(other, mapped Encoding) sql.Expr {
	if other.Kind != Packed {
		// They have the one kind of resource, or the one datatype.
		return c.EqualText(c.textOf(mapped), c.textOf(other))
	}
	// A text and a datatype have one class, so a wrong guess of it equals no term.
	var conds []sql.Expr
	for _, class := range (mapped.Profile.Classes & other.Profile.Classes).List() {
		if implied := class.Datatype(); implied != "" && implied != mapped.Datatype {
			continue
		}
		one := mapped
		one.Profile.Classes, one.checked = class.Set(), false
		conds = append(conds, c.EqualText(c.packedOf(one), other.Expr))
	}
	return sql.Or(conds...)
}
