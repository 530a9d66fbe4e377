package sqlterm

import (
	"slices"
	"strings"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// canHold reports whether text can stand outside a packed term.
func (c *Coder) canHold(text string) bool { return !c.Raw || !strings.Contains(text, "\x00") }

// TextConstant returns a parameter for text, escaped in the same way as the columns. It refuses text that the
// database cannot hold.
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

// Unpadded wraps text so that trailing spaces count in comparisons, on databases that would ignore them.
func (c *Coder) Unpadded(text sql.Expr) sql.Expr {
	if !c.Dialect.Has(sql.Unpadded) || sql.IsNullConstant(text) {
		return text
	}
	return sql.Apply(sql.Unpadded, text)
}

// EqualText returns a condition that is true if two texts are exactly equal, including trailing spaces.
func (c *Coder) EqualText(a, b sql.Expr) sql.Expr { return sql.Eq(c.Unpadded(a), c.Unpadded(b)) }

// Ordered prepares text, which must come from v, for comparison by code point. It refuses if the database might
// order that text differently.
func (c *Coder) Ordered(text sql.Expr, v *Value) sql.Expr {
	profile := v.Profile()
	if !sql.IsNullConstant(text) && (c.Dialect.UTF16 && profile.Astral || c.Dialect.Has(sql.Unpadded) && profile.Escaped) {
		return c.Refuse()
	}
	return c.Unpadded(text)
}

// CheckSortable refuses if the text of v may be longer than the prefix that the database examines when it sorts
// or groups.
func (c *Coder) CheckSortable(v *Value) {
	if limit := c.Dialect.MaxSortedText; limit > 0 && v.Profile().Length > limit {
		c.Refuse()
	}
}

// Distinguishes reports whether two rows have equal expressions for v exactly when they have the same term, so
// that GROUP BY and DISTINCT can use those expressions directly.
func (c *Coder) Distinguishes(v *Value) bool {
	padded := c.Dialect.Has(sql.Unpadded) && slices.ContainsFunc(v.forms, func(f Form) bool {
		if f.Shape == Built {
			return slices.ContainsFunc(f.keys(), func(key Key) bool { return key.Type == sql.Text })
		}
		return f.Type == sql.Text && f.Profile.Classes != termcode.IRI.Set()
	})
	return v.Unique() && !padded
}
