package sqlterm

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// Same returns a condition that is true if a and b are the same term, and false or NULL otherwise. If b has
// only one form, its column is compared without conversion, so that the database can use an index on it.
func (c *Coder) Same(a, b *Value) sql.Expr { return c.SameAmong(a, b, termcode.Any) }

// SameAmong is like Same, but the condition need not be true for terms outside the classes.
func (c *Coder) SameAmong(a, b *Value, classes termcode.Classes) sql.Expr {
	classes &= a.Classes() & b.Classes()
	switch {
	case classes == 0:
		return sql.False
	case a == b && a.Classes() == classes:
		return a.Bound()
	case a.IsConstant() && b.IsConstant():
		if a.Term == b.Term {
			return sql.True
		}
		return sql.False
	case b.IsConstant():
		a, b = b, a
	}
	forms := b.formsLike(a, classes)
	var cond sql.Expr
	if len(forms) > 1 && !a.IsConstant() && c.Try(func() { cond = c.EqualText(c.packedAmong(b, classes), c.packedAmong(a, classes)) }) {
		return cond
	}
	conds := make([]sql.Expr, len(forms))
	for i, f := range forms {
		conds[i] = c.sameAsForm(a, f, classes&f.Profile.Classes)
	}
	return sql.Or(conds...)
}

// NeedsKey reports whether Same(other, v) would have to compare several forms of v, so that no single column of
// v could serve as the join key.
func (v *Value) NeedsKey(other *Value) bool {
	return !other.IsConstant() && len(v.formsLike(other, termcode.Any)) > 1
}

// JoinKeys returns an expression for a and one for b. The two are equal when a and b are the same term.
func (c *Coder) JoinKeys(a, b *Value) (aKey, bKey sql.Expr) {
	classes := a.Classes() & b.Classes()
	return c.Unpadded(c.packedAmong(a, classes)), c.Unpadded(c.packedAmong(b, classes))
}

// formsLike returns the forms in which v can hold a term that other has.
func (v *Value) formsLike(other *Value, classes termcode.Classes) []Form {
	return slices.DeleteFunc(v.formsAmong(classes), func(f Form) bool {
		return !other.IsConstant() && !slices.ContainsFunc(other.forms, func(g Form) bool { return overlap(f, g) })
	})
}

func (v *Value) formsAmong(classes termcode.Classes) []Form {
	var forms []Form
	for _, f := range v.forms {
		if f.Profile.Classes.Meets(classes) {
			forms = append(forms, f)
		}
	}
	return forms
}

func (c *Coder) sameAsForm(a *Value, f Form, classes termcode.Classes) sql.Expr {
	switch {
	case f.isMapped() || slices.ContainsFunc(a.forms, Form.isMapped):
		return c.sameMapped(a, f, classes)
	case f.Shape == ID:
		var id sql.Expr
		if c.Try(func() { id = c.id(a, classes) }) {
			return sql.Eq(f.Expr, id)
		}
	case f.Shape == Native && f.Type == sql.Text:
		var cond sql.Expr
		if c.Try(func() { cond = c.sameText(a, f, classes) }) {
			return cond
		}
	case f.Shape == Native:
		var cond sql.Expr
		if c.Try(func() { cond = c.sameValue(a, f, classes) }) {
			return cond
		}
	}
	return c.EqualText(c.lookup(f, c.packedOf(f)), c.packedAmong(a, classes))
}

func (c *Coder) sameText(a *Value, f Form, classes termcode.Classes) sql.Expr {
	text := c.Text(a, classes)
	conds := []sql.Expr{c.EqualText(f.Expr, text)}
	if f.IndexPrefix > 0 {
		conds = append(conds, sql.Eq(f.indexed(f.Expr), f.indexed(text)))
	}
	if f.Companion != nil {
		conds = append(conds, sql.Eq(f.Companion, c.Tag(a, classes)))
	}
	return sql.And(conds...)
}

// sameValue compares the values first, and then what else tells terms apart.
func (c *Coder) sameValue(a *Value, f Form, classes termcode.Classes) sql.Expr {
	var value sql.Expr
	switch {
	case classes.Meets(termcode.Exacts):
		x, y := c.Align(c.exactOf(f, classes), c.Exact(a, classes))
		value = sql.Eq(x.Expr, y.Expr)
	case f.Type == sql.Double:
		value = sql.Eq(f.Expr, c.Double(a, classes).Expr)
	case f.Type == sql.Instant:
		value = sql.Eq(f.Expr, c.Instant(a, classes))
	default:
		value = sql.Eq(f.Expr, c.Boolean(a))
	}
	others := c.forms(a)
	if !a.IsConstant() {
		others = a.formsAmong(classes)
	}
	if other := others[0]; len(others) == 1 && other.Shape == Native && other.Exponent+f.Exponent == 0 {
		if other.Datatype != f.Datatype {
			return sql.False
		}
		if other.Companion == nil && f.Companion == nil {
			return value
		}
		return sql.And(value, sql.Eq(spelling(f), spelling(other)))
	}
	return sql.And(value, c.EqualText(c.packedOf(f), c.packedAmong(a, classes)))
}

func spelling(f Form) sql.Expr {
	if f.Companion == nil {
		return sql.Str("")
	}
	return f.Companion
}

// id gives the dictionary id of a term of the classes, and NULL if it has none.
func (c *Coder) id(v *Value, classes termcode.Classes) sql.Expr {
	parts := []sql.Expr{sql.Null(sql.Integer)}
	if v.IsConstant() {
		if id := c.IDOf(v.Term); id != 0 {
			return sql.IntParam(id)
		}
	}
	for _, f := range v.formsAmong(classes) {
		if f.Shape == ID {
			parts = append(parts, f.Expr)
		} else if !f.Foreign {
			parts = append(parts, sql.When(f.holds(), c.find(c.packedOf(f)), sql.Integer))
		}
	}
	return sql.Coalesce(parts...)
}

// find searches the dictionary by hash, and then compares the whole term.
func (c *Coder) find(packed sql.Expr) sql.Expr {
	alias := c.Alias()
	column := func(name sql.Entry) sql.Expr { return sql.Column{Table: alias, Name: string(name)} }
	mark := sql.Apply(sql.Char, sql.Apply(sql.Add, column(entryKind), sql.Int(packedClassBase)))
	return &sql.Subquery{Query: &sql.Select{
		Items: []sql.Item{{Name: "id", Expr: column("id")}},
		From:  []sql.From{{Table: c.Dictionary, Alias: alias}},
		Where: []sql.Expr{
			sql.Eq(column("hash"), c.Call(sql.TermHash, packed)),
			sql.Eq(sql.Apply(sql.Concat, mark, column(entryTag), sql.Str(" "), column(entryLexical)), packed),
		},
	}}
}

// Compatible returns a condition that is true if a and b are the same term, or if either is unbound.
func (c *Coder) Compatible(a, b *Value) sql.Expr {
	return sql.Or(sql.Not(a.Bound()), sql.Not(b.Bound()), c.Same(a, b))
}

// Identity returns a single expression that identifies the term: two rows have equal results only if they have
// the same term. It is NULL where v is unbound.
func (c *Coder) Identity(v *Value) sql.Expr {
	if len(v.forms) == 1 && len(v.Exprs()) == 1 && c.Distinguishes(v) {
		return v.forms[0].Expr
	}
	return c.Unpadded(c.IdentityText(v))
}

// IdentityText returns text that is different for different terms of v. It is the packed text if possible. If
// SQL cannot determine the class of a Spelled literal, literals are identified by their datatype instead of
// their class.
func (c *Coder) IdentityText(v *Value) (text sql.Expr) {
	if c.Try(func() { text = c.Packed(v) }) {
		return text
	}
	parts := []sql.Expr{sql.Null(sql.Text)}
	for _, f := range v.forms {
		datatype := sql.TextParam(f.Datatype)
		if !f.hasDatatype() {
			one := NewValue(true, f)
			datatype = sql.Coalesce(c.ImpliedDatatype(one), c.Tag(one, termcode.Tagged&^termcode.LangString.Set()), sql.Str(""))
		}
		if f.Profile.Classes.Meets(termcode.Resources | termcode.LangString.Set()) {
			parts = append(parts, sql.When(c.classTest(f, f.Profile.Classes&(termcode.Resources|termcode.LangString.Set())), c.packedOf(f), sql.Text))
		}
		if f.Profile.Classes.Meets(termcode.Literals &^ termcode.LangString.Set()) {
			parts = append(parts, sql.Apply(sql.Concat, sql.Str("^"), datatype, sql.Str(" "), c.textOf(f)))
		}
	}
	return sql.Coalesce(parts...)
}

// Presence returns an expression that is NULL in exactly the rows where v is unbound.
func (v *Value) Presence() sql.Expr {
	if len(v.forms) == 1 {
		return v.forms[0].Expr
	}
	return sql.When(v.Bound(), sql.Int(1), sql.Integer)
}
