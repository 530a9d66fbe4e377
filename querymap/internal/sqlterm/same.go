package sqlterm

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// Coder builds all the SQL for the values of one statement. To the methods of Facets it adds those that compare and
// sort whole terms.
type Coder struct{ Facets }

// NewCoder returns a Coder for a new statement.
func NewCoder(context Context) *Coder { return &Coder{Facets{context}} }

// Same returns a condition that is true if a and b are the same term, and false or NULL otherwise. If b has
// only one encoding, its column is compared without conversion, so that the database can use an index on it.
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
	encodings := b.encodingsLike(a, classes)
	var cond sql.Expr
	asPacked := func() { cond = c.EqualText(c.packedAmong(b, classes), c.packedAmong(a, classes)) }
	if len(encodings) > 1 && !a.IsConstant() && c.Try(asPacked) {
		return cond
	}
	conds := make([]sql.Expr, len(encodings))
	for i, enc := range encodings {
		conds[i] = c.sameAsEncoding(a, enc, classes&enc.Profile.Classes)
	}
	return sql.Or(conds...)
}

// NeedsKey reports whether Same(other, v) would have to compare several encodings of v, so that no single column of
// v could serve as the join key.
func (v *Value) NeedsKey(other *Value) bool {
	return !other.IsConstant() && len(v.encodingsLike(other, termcode.Any)) > 1
}

// JoinKeys returns an expression for a and one for b. The two are equal when a and b are the same term.
func (c *Coder) JoinKeys(a, b *Value) (aKey, bKey sql.Expr) {
	classes := a.Classes() & b.Classes()
	return c.Unpadded(c.packedAmong(a, classes)), c.Unpadded(c.packedAmong(b, classes))
}

// encodingsLike returns the encodings in which v can hold a term that other has.
func (v *Value) encodingsLike(other *Value, classes termcode.Classes) []Encoding {
	return slices.DeleteFunc(v.encodingsAmong(classes), func(enc Encoding) bool {
		return !other.IsConstant() &&
			!slices.ContainsFunc(other.encodings, func(theirs Encoding) bool { return overlap(enc, theirs) })
	})
}

func (v *Value) encodingsAmong(classes termcode.Classes) []Encoding {
	var encodings []Encoding
	for _, enc := range v.encodings {
		if enc.Profile.Classes.Meets(classes) {
			encodings = append(encodings, enc)
		}
	}
	return encodings
}

func (c *Coder) sameAsEncoding(a *Value, enc Encoding, classes termcode.Classes) sql.Expr {
	switch {
	case enc.isMapped() || slices.ContainsFunc(a.encodings, Encoding.isMapped):
		return c.sameMapped(a, enc, classes)
	case enc.Kind == ID:
		var id sql.Expr
		if c.Try(func() { id = c.id(a, classes) }) {
			return sql.Eq(enc.Expr, id)
		}
	case enc.Kind == Native && enc.Type == sql.Text:
		var cond sql.Expr
		if c.Try(func() { cond = c.sameText(a, enc, classes) }) {
			return cond
		}
	case enc.Kind == Native:
		var cond sql.Expr
		if c.Try(func() { cond = c.sameValue(a, enc, classes) }) {
			return cond
		}
	}
	return c.EqualText(c.lookup(enc, c.packedOf(enc)), c.packedAmong(a, classes))
}

func (c *Coder) sameText(a *Value, enc Encoding, classes termcode.Classes) sql.Expr {
	text := c.Text(a, classes)
	conds := []sql.Expr{c.EqualText(enc.Expr, text)}
	if enc.IndexPrefix > 0 {
		conds = append(conds, sql.Eq(enc.indexed(enc.Expr), enc.indexed(text)))
	}
	if enc.Companion != nil {
		conds = append(conds, sql.Eq(enc.Companion, c.Tag(a, classes)))
	}
	return sql.And(conds...)
}

// sameValue compares native values, and then their datatypes and spellings, which tell equal values' terms apart.
func (c *Coder) sameValue(a *Value, enc Encoding, classes termcode.Classes) sql.Expr {
	var value sql.Expr
	switch {
	case classes.Meets(termcode.Exacts):
		x, y := c.Align(c.exactOf(enc, classes), c.Exact(a, classes))
		value = sql.Eq(x.Expr, y.Expr)
	case enc.Type == sql.Double:
		value = sql.Eq(enc.Expr, c.Double(a, classes).Expr)
	case enc.Type == sql.Instant:
		value = sql.Eq(enc.Expr, c.Instant(a, classes))
	default:
		value = sql.Eq(enc.Expr, c.Boolean(a))
	}
	others := c.encodings(a)
	if !a.IsConstant() {
		others = a.encodingsAmong(classes)
	}
	if other := others[0]; len(others) == 1 && other.Kind == Native && other.Exponent+enc.Exponent == 0 {
		if other.Datatype != enc.Datatype {
			return sql.False
		}
		if other.Companion == nil && enc.Companion == nil {
			return value
		}
		return sql.And(value, sql.Eq(spelling(enc), spelling(other)))
	}
	return sql.And(value, c.EqualText(c.packedOf(enc), c.packedAmong(a, classes)))
}

func spelling(enc Encoding) sql.Expr {
	if enc.Companion == nil {
		return sql.Str("")
	}
	return enc.Companion
}

// id gives the dictionary id of a term of the classes, and NULL if it has none.
func (c *Coder) id(v *Value, classes termcode.Classes) sql.Expr {
	parts := []sql.Expr{sql.Null(sql.Integer)}
	if v.IsConstant() {
		if id := c.IDOf(v.Term); id != 0 {
			return sql.IntParam(id)
		}
	}
	for _, enc := range v.encodingsAmong(classes) {
		if enc.Kind == ID {
			parts = append(parts, enc.Expr)
		} else if !enc.Foreign {
			parts = append(parts, sql.When(enc.holds(), c.find(c.packedOf(enc)), sql.Integer))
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
	if len(v.encodings) == 1 && len(v.Exprs()) == 1 && c.Distinguishes(v) {
		return v.encodings[0].Expr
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
	for _, enc := range v.encodings {
		datatype := sql.TextParam(enc.Datatype)
		if !enc.hasDatatype() {
			one := NewValue(true, enc)
			tag := termcode.Tagged &^ termcode.LangString.Set()
			datatype = sql.Coalesce(c.ImpliedDatatype(one), c.Tag(one, tag), sql.Str(""))
		}
		if untyped := enc.Profile.Classes & (termcode.Resources | termcode.LangString.Set()); untyped != 0 {
			parts = append(parts, sql.When(c.classTest(enc, untyped), c.packedOf(enc), sql.Text))
		}
		if enc.Profile.Classes.Meets(termcode.Literals &^ termcode.LangString.Set()) {
			parts = append(parts, sql.Apply(sql.Concat, sql.Str("^"), datatype, sql.Str(" "), c.textOf(enc)))
		}
	}
	return sql.Coalesce(parts...)
}

// Presence returns an expression that is NULL in exactly the rows where v is unbound.
func (v *Value) Presence() sql.Expr {
	if len(v.encodings) == 1 {
		return v.encodings[0].Expr
	}
	return sql.When(v.Bound(), sql.Int(1), sql.Integer)
}
