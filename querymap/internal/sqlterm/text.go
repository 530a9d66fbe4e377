package sqlterm

import (
	"slices"
	"strings"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// canHold reports whether text can stand outside a packed term.
func (c *Coder) canHold(text string) bool { return !c.Raw || !strings.Contains(text, "\x00") }

// TextConstant binds text as the columns hold it.
func (c *Coder) TextConstant(text string) sql.Expr {
	switch {
	case !c.canHold(text):
		return c.Refuse()
	case c.Raw:
		return sql.TextParam(text)
	}
	return sql.TextParam(termcode.Escape(text))
}

// escapedText is a form's text as a packed term has it.
func (c *Coder) escapedText(f Form) sql.Expr {
	// A built IRI has its control characters percent-encoded.
	if c.Raw && (f.Type == sql.Text && f.Shape != Built || f.Profile.Classes.Has(termcode.Blank)) {
		return c.Call(sql.Escape, c.textOf(f))
	}
	return c.textOf(f)
}

// unpacked is a part of a packed term as the columns hold text.
func (c *Coder) unpacked(f Form, text sql.Expr) sql.Expr {
	if !c.Raw {
		return text
	} else if f.Profile.Escaped && !c.Dialect.Has(sql.GoEval) {
		return c.Refuse() // it may hold U+0000
	}
	return c.Call(sql.Unescape, text)
}

// Unpadded returns text in a form in which trailing spaces count in comparisons.
func (c *Coder) Unpadded(text sql.Expr) sql.Expr {
	if !c.Dialect.Has(sql.Unpadded) || sql.IsNullConstant(text) {
		return text
	}
	return sql.Apply(sql.Unpadded, text)
}

// EqualText compares two texts exactly.
func (c *Coder) EqualText(a, b sql.Expr) sql.Expr { return sql.Eq(c.Unpadded(a), c.Unpadded(b)) }

// Ordered returns text of v in a form that the backend orders by code point.
func (c *Coder) Ordered(text sql.Expr, v *Value) sql.Expr {
	profile := v.Profile()
	if !sql.IsNullConstant(text) && (c.Dialect.UTF16 && profile.Astral || c.Dialect.Has(sql.Unpadded) && profile.Escaped) {
		return c.Refuse()
	}
	return c.Unpadded(text)
}

// CheckSortable refuses a value whose text is longer than the backend looks at
// when it sorts or groups.
func (c *Coder) CheckSortable(v *Value) {
	if limit := c.Dialect.MaxSortedText; limit > 0 && v.Profile().Length > limit {
		c.Refuse()
	}
}

// Distinguishes reports whether comparing v's expressions compares its terms.
func (c *Coder) Distinguishes(v *Value) bool {
	padded := c.Dialect.Has(sql.Unpadded) && slices.ContainsFunc(v.forms, func(f Form) bool {
		if f.Shape == Built {
			return slices.ContainsFunc(f.keys(), func(key Key) bool { return key.Type == sql.Text })
		}
		return f.Type == sql.Text && f.Profile.Classes != termcode.IRI.Set()
	})
	return v.Unique() && !padded
}
