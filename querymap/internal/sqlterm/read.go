package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Read returns the value that a term map gives for the table with this alias. The caller must either filter the
// rows with Present or make the value optional.
func (c *Facets) Read(m *source.TermMap, alias string) *Value {
	enc := Encoding{Profile: m.Profile, Expr: readColumn(alias, m.Column, m.Field), origins: originsOf(m)}
	switch m.Kind {
	case source.Constant:
		return Constant(m.Term)
	case source.Dictionary:
		return NewValue(false, enc)
	case source.Built:
		return NewValue(false, c.readBuilt(m, alias))
	case source.Spelled:
		return NewValue(false, literalEncoding(m, enc.Expr))
	}
	classes := m.Profile.Classes
	enc.Kind, enc.Type, enc.Scale, enc.IndexPrefix = Native, c.nativeType(classes), m.Scale, m.IndexPrefix
	if !classes.Has(termcode.IRI) {
		enc.Datatype = m.Datatype
	}
	if classes.Has(termcode.Boolean) {
		enc.Expr = sql.Apply(sql.ToInteger, enc.Expr)
	}
	if m.Companion != "" && (m.Profile.Respelled || classes.Has(termcode.LangString)) {
		enc.Companion = sql.Column{Table: alias, Name: m.Companion}
	} else if m.Spelling != "" {
		enc.Companion = readColumn(alias, m.Column, sql.Field{Read: m.Spelling})
	} else if m.Language != "" {
		enc = literalEncoding(m, enc.Expr)
	}
	return NewValue(false, enc)
}

func readColumn(alias, name string, field sql.Field) sql.Expr {
	column := sql.Column{Table: alias, Name: name}
	if field.Read == "" || field.Read == "$0" {
		return column
	}
	return sql.Foreign{Column: column, Field: field}
}

// Present returns a condition that is true for the rows in which the term map gives a term.
func Present(m *source.TermMap, alias string) sql.Expr {
	var conds []sql.Expr
	if m.Nullable && m.Column != "" {
		conds = append(conds, sql.NotNull(sql.Column{Table: alias, Name: m.Column}))
	}
	for _, key := range m.Keys {
		if key.Nullable {
			conds = append(conds, sql.NotNull(sql.Column{Table: alias, Name: key.Column}))
		}
	}
	return sql.And(conds...)
}

// readBuilt encodes the terms of a template by their keys if the template is invertible, and otherwise by their
// text.
func (c *Facets) readBuilt(m *source.TermMap, alias string) Encoding {
	keys := make([]Key, len(m.Keys))
	for i, key := range m.Keys {
		if keys[i] = (Key{readColumn(alias, key.Column, key.Field), sql.Text}); key.Integer {
			keys[i].Type = sql.Integer
		}
	}
	if m.Template.Invertible() {
		enc := builtEncoding(m.Template, m.Profile, keys)
		enc.origins = originsOf(m)
		return enc
	}
	text := c.build(m.Template, keys)
	enc := Encoding{Kind: Native, Profile: m.Profile, Expr: text, Type: sql.Text, origins: originsOf(m)}
	switch m.Template.Kind {
	case rdf.Literal:
		return literalEncoding(m, enc.Expr)
	case rdf.Blank:
		enc.Kind, enc.Expr = Packed, c.packedOf(enc)
	}
	return enc
}

// literalEncoding holds the literals of a term map by their text.
func literalEncoding(m *source.TermMap, text sql.Expr) Encoding {
	enc := Encoding{
		Kind: Native, Profile: m.Profile, Expr: text, Type: sql.Text, Datatype: m.Datatype, origins: originsOf(m),
	}
	if m.Language != "" {
		enc.Companion = sql.When(sql.NotNull(text), sql.TextParam(m.Language), sql.Text)
	} else if m.Datatype != rdf.XSDString {
		enc.Kind, enc.checked = Spelled, m.Checked
	}
	return enc
}
