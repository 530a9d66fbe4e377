package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// longList is the number of constants from which a row must not be compared with each in turn.
const longList = 8

// Among returns a condition that is true if v is one of the constants, and false or NULL otherwise.
func (c *Coder) Among(v *Value, constants []*Value) sql.Expr {
	if len(constants) < longList || v.IsConstant() {
		return c.amongEach(v, constants)
	}
	conds := make([]sql.Expr, len(v.encodings))
	for i, enc := range v.encodings {
		isText := enc.Kind == Native && enc.Type == sql.Text && !enc.isMapped()
		if !isText || !c.Try(func() { conds[i] = c.amongTexts(enc, constants) }) {
			conds[i] = c.amongEach(NewValue(!enc.sure, enc), constants)
		}
	}
	return sql.Or(conds...)
}

// amongEach gathers the equalities on one expression into one IN.
func (c *Coder) amongEach(v *Value, constants []*Value) sql.Expr {
	var tested, conds []sql.Expr
	lists := map[sql.Expr][]sql.Expr{}
	for _, constant := range constants {
		cond := c.Same(constant, v)
		if call, ok := cond.(*sql.Call); ok && call.Func == sql.Equal {
			if lists[call.Args[0]] == nil {
				tested = append(tested, call.Args[0])
			}
			lists[call.Args[0]] = append(lists[call.Args[0]], call.Args[1])
		} else if !sql.Never(cond) {
			conds = append(conds, cond)
		}
	}
	for _, e := range tested {
		conds = append(conds, sql.In(e, lists[e]...))
	}
	return sql.Or(conds...)
}

// amongTexts is sameText for many constants, with a list for each language.
func (c *Coder) amongTexts(enc Encoding, constants []*Value) sql.Expr {
	var languages []string
	texts, prefixes := map[string][]sql.Expr{}, map[string][]sql.Expr{}
	for _, constant := range constants {
		classes, language := constant.Classes()&enc.Profile.Classes, constant.Term.Lang
		if classes == 0 {
			continue
		} else if !classes.Within(termcode.Strings | termcode.IRI.Set()) {
			return c.Refuse()
		}
		if texts[language] == nil {
			languages = append(languages, language)
		}
		text := c.Text(constant, classes)
		texts[language] = append(texts[language], c.Unpadded(text))
		if enc.IndexPrefix > 0 && len(termcode.Escape(constant.Term.Value)) > enc.IndexPrefix {
			text = enc.indexed(text)
		}
		prefixes[language] = append(prefixes[language], text)
	}
	conds := make([]sql.Expr, len(languages))
	for i, language := range languages {
		if conds[i] = sql.In(c.Unpadded(enc.Expr), texts[language]...); enc.IndexPrefix > 0 {
			conds[i] = sql.And(conds[i], sql.In(enc.indexed(enc.Expr), prefixes[language]...))
		}
		if enc.Companion != nil {
			conds[i] = sql.And(conds[i], sql.Eq(enc.Companion, sql.TextParam(language)))
		}
	}
	return sql.Or(conds...)
}

// indexed is the start of a text, as the encoding's index has it.
func (enc Encoding) indexed(text sql.Expr) sql.Expr {
	return sql.Apply(sql.Substr, text, sql.Int(1), sql.Int(enc.IndexPrefix))
}
