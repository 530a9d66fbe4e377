package sqlexpr

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// positionDigits keeps the sum of two positions within 32 bits.
const positionDigits = 9

func (t *Translator) language(v *sqlterm.Value) sql.Expr { return t.Tag(v, termcode.LangString.Set()) }

// withLanguage returns text, with a language where lang is not NULL.
func withLanguage(text, lang sql.Expr, like termcode.Profile) *sqlterm.Value {
	plain := sql.When(sql.Not(sql.NotNull(lang)), text, sql.Text)
	return sqlterm.NewValue(true,
		sqlterm.TextEncoding(termcode.String, plain, like), sqlterm.LangEncoding(text, lang, like))
}

// searchArguments returns the texts of the two arguments of a function such as CONTAINS. One of them is NULL if
// SPARQL does not allow that pair of arguments.
func (t *Translator) searchArguments(whole, part *sqlterm.Value) []sql.Expr {
	if limit := t.Dialect.MaxSought; limit > 0 && part.Profile().Length > limit {
		t.Refuse()
	}
	sameLanguage := sql.Eq(t.language(whole), t.language(part))
	return []sql.Expr{
		t.PlainText(whole, termcode.Strings),
		sql.Coalesce(
			t.PlainText(part, termcode.String.Set()),
			sql.When(sameLanguage, t.PlainText(part, termcode.LangString.Set()), sql.Text),
		),
	}
}

// cut is STRBEFORE or STRAFTER.
func (t *Translator) cut(op sparql.Op, whole, part *sqlterm.Value) *sqlterm.Value {
	texts := t.searchArguments(whole, part)
	position := sql.Apply(sql.Position, texts...)
	found := sql.Compare(sql.Greater, position, sql.Int(0))
	piece := sql.Apply(sql.Substr, texts[0], sql.Int(1), sql.Apply(sql.Subtract, position, sql.Int(1)))
	if op == sparql.OpStrAfter {
		piece = sql.Apply(sql.SubstrFrom, texts[0], sql.Apply(sql.Add, position, sql.Apply(sql.Length, texts[1])))
	}
	text := sql.Case(found, piece, sql.Not(found), sql.Str(""), sql.Null(sql.Text))
	return withLanguage(text, sql.When(found, t.language(whole), sql.Text), plainLike(whole))
}

func (t *Translator) substring(args []*sqlterm.Value) *sqlterm.Value {
	position := func(v *sqlterm.Value) sql.Expr {
		n := t.Exact(v, termcode.Integers)
		if n.Digits > positionDigits || n.Scale != 0 {
			return t.Refuse()
		}
		return n.Expr
	}
	atLeast := func(least int, e sql.Expr) sql.Expr {
		return sql.Case(sql.Compare(sql.Less, e, sql.Int(least)), sql.Int(least), e)
	}
	start := position(args[1])
	first := atLeast(1, start)
	text := sql.Apply(sql.SubstrFrom, t.PlainText(args[0], termcode.Strings), first)
	if len(args) == 3 {
		length := sql.Apply(sql.Subtract, sql.Apply(sql.Add, start, position(args[2])), first)
		text = sql.Apply(sql.Substr, t.PlainText(args[0], termcode.Strings), first, atLeast(0, length))
	}
	return withLanguage(text, t.language(args[0]), plainLike(args[0]))
}

func (t *Translator) concat(args []*sqlterm.Value) *sqlterm.Value {
	if len(args) == 0 {
		return t.refuseValue()
	}
	texts := make([]sql.Expr, len(args))
	lang, like := t.language(args[0]), termcode.Profile{}
	sameLanguage := []sql.Expr{}
	for i, arg := range args {
		texts[i] = t.Text(arg, termcode.Strings)
		length := min(like.Length+arg.Profile().Length, sqlterm.AnyLength)
		like = like.Union(arg.Profile())
		like.Length = length
		if !arg.Classes().Has(termcode.LangString) {
			sameLanguage = append(sameLanguage, sql.False)
		} else if i > 0 {
			sameLanguage = append(sameLanguage, sql.Eq(lang, t.language(arg)))
		}
	}
	return withLanguage(sql.Apply(sql.Concat, texts...), sql.When(sql.And(sameLanguage...), lang, sql.Text), like)
}
