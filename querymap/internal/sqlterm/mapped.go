package sqlterm

import (
	"fmt"
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// This file has the two shapes that only a view's columns give: Built and Spelled.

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

func (f Form) isMapped() bool { return f.Shape == Built || f.Shape == Spelled }

func (f Form) keys() []Key { return append([]Key{{f.Expr, f.Type}}, f.Rest...) }

func builtForm(template *source.Template, profile termcode.Profile, keys []Key) Form {
	return Form{Shape: Built, Profile: profile, Template: template, Expr: keys[0].Expr, Type: keys[0].Type, Rest: keys[1:]}
}

// readBuilt keeps the keys if they can stand for the term, and else builds its text.
func (c *Coder) readBuilt(m *source.TermMap, alias string) Form {
	keys := make([]Key, len(m.Keys))
	for i, key := range m.Keys {
		if keys[i] = (Key{readColumn(alias, key.Column, key.Field), sql.Text}); key.Integer {
			keys[i].Type = sql.Integer
		}
	}
	if m.Template.Invertible() {
		f := builtForm(m.Template, m.Profile, keys)
		f.origins = originsOf(m)
		return f
	}
	f := Form{Shape: Native, Profile: m.Profile, Expr: c.build(m.Template, keys), Type: sql.Text, origins: originsOf(m)}
	switch m.Template.Kind {
	case rdf.Literal:
		return literalForm(m, f.Expr)
	case rdf.Blank:
		f.Shape, f.Expr = Packed, c.packedOf(f)
	}
	return f
}

// literalForm holds the literals of a term map by their text.
func literalForm(m *source.TermMap, text sql.Expr) Form {
	f := Form{Shape: Native, Profile: m.Profile, Expr: text, Type: sql.Text, Datatype: m.Datatype, origins: originsOf(m)}
	if m.Language != "" {
		f.Companion = sql.When(sql.NotNull(text), sql.TextParam(m.Language), sql.Text)
	} else if m.Datatype != rdf.XSDString {
		f.Shape, f.checked = Spelled, m.Checked
	}
	return f
}

func (c *Coder) build(template *source.Template, keys []Key) sql.Expr {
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

// integerKey reads a key that an integer column can give, which "007" is not.
func integerKey(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == text
}

// asKeys holds a constant by the keys of a template, so that it joins with key
// columns. If no template builds it, it stays in the form whole.
func (c *Coder) asKeys(term rdf.Term, whole Form) Form {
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
		return builtForm(m.Template, whole.Profile, keys)
	}
	whole.Foreign = true
	return whole
}

// sameMapped is sameAsForm where a form of either side is Built or Spelled.
func (c *Coder) sameMapped(a *Value, f Form, classes termcode.Classes) sql.Expr {
	if a.IsConstant() {
		return c.isMappedTerm(f, a.Term)
	}
	var conds []sql.Expr
	for _, g := range a.formsAmong(classes) {
		switch {
		case !overlap(f, g):
		case f.Shape == Built && f.Template == g.Template:
			conds = append(conds, c.sameKeys(f.keys(), g.keys()))
		case f.isMapped():
			conds = append(conds, c.sameAsMapped(g, f))
		case g.isMapped():
			conds = append(conds, c.sameAsMapped(f, g))
		default:
			conds = append(conds, c.sameAsForm(NewValue(true, g), f, classes&g.Profile.Classes))
		}
	}
	return sql.Or(conds...)
}

func (c *Coder) isMappedTerm(f Form, term rdf.Term) sql.Expr {
	if f.Shape == Spelled {
		if term.Datatype != f.Datatype {
			return sql.False
		}
		return c.isText(f.Expr, term.Value)
	}
	texts, ok := f.Template.Invert(term)
	if !ok {
		return sql.False
	}
	conds := make([]sql.Expr, len(texts))
	for i, key := range f.keys() {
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

// sameAsMapped compares two forms that overlap, by their text.
func (c *Coder) sameAsMapped(other, mapped Form) sql.Expr {
	if other.Shape != Packed {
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

// build makes the term of a Built form from its cells.
func (p *decoderPart) build(cells []any) (rdf.Term, error) {
	keys := make([]string, 1+len(p.Rest))
	for i := range keys {
		switch cell := cells[i].(type) {
		case int64:
			keys[i] = strconv.FormatInt(cell, 10)
		case string:
			keys[i] = cell
		default:
			return rdf.Term{}, fmt.Errorf("the database gave %T %v for a key of %q", cell, cell, p.Template.Texts[0])
		}
	}
	text := p.Template.Build(keys)
	return rdf.Term{Kind: p.Template.Kind, Value: text}, p.checkText(text)
}

// rawTerm makes a term of text that nothing has checked, since it is not ours.
func (p *decoderPart) rawTerm(text, language string) (rdf.Term, error) {
	if p.class == termcode.IRI && !p.Foreign {
		if err := iri.Check(text); err != nil {
			return rdf.Term{}, fmt.Errorf("%s does not give an IRI: %w", p.origin(), err)
		}
	}
	return termcode.Decode(p.class, language, termcode.Escape(text)), p.checkText(text)
}
