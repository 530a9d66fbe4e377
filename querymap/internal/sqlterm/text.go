package sqlterm

import (
	"slices"
	"strings"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// canHold reports whether a column can hold the text. A view's columns have no escapes, so they cannot hold U+0000.
func (c *Context) canHold(text string) bool { return !c.Raw || !strings.Contains(text, "\x00") }

// TextConstant returns a parameter for text, escaped in the same way as the columns. It refuses text that the
// database cannot hold.
func (c *Context) TextConstant(text string) sql.Expr {
	switch {
	case !c.canHold(text):
		return c.Refuse()
	case c.Raw:
		return sql.TextParam(text)
	}
	return sql.TextParam(termcode.Escape(text))
}

// escapedText returns an encoding's text with the escapes that packed text needs.
func (c *Facets) escapedText(enc Encoding) sql.Expr {
	// A built IRI has its control characters percent-encoded.
	if c.Raw && (enc.Type == sql.Text && enc.Kind != Built || enc.Profile.Classes.Has(termcode.Blank)) {
		return c.Call(sql.Escape, c.textOf(enc))
	}
	return c.textOf(enc)
}

// unpacked converts text that was taken out of packed text to the way that columns hold it, which in a view is
// without escapes.
func (c *Facets) unpacked(enc Encoding, text sql.Expr) sql.Expr {
	if !c.Raw {
		return text
	} else if enc.Profile.Escaped && !c.Dialect.Has(sql.GoEval) {
		return c.Refuse() // it may hold U+0000
	}
	return c.Call(sql.Unescape, text)
}

// Unpadded wraps text so that trailing spaces count in comparisons, on databases that would ignore them.
func (c *Context) Unpadded(text sql.Expr) sql.Expr {
	if !c.Dialect.Has(sql.Unpadded) || sql.IsNullConstant(text) {
		return text
	}
	return sql.Apply(sql.Unpadded, text)
}

// EqualText returns a condition that is true if two texts are exactly equal, including trailing spaces.
func (c *Context) EqualText(a, b sql.Expr) sql.Expr { return sql.Eq(c.Unpadded(a), c.Unpadded(b)) }

// Ordered prepares text, which must come from v, for comparison by code point. It refuses if the database might
// order that text differently.
func (c *Context) Ordered(text sql.Expr, v *Value) sql.Expr {
	profile := v.Profile()
	misordered := c.Dialect.UTF16 && profile.Astral || c.Dialect.Has(sql.Unpadded) && profile.Escaped
	if misordered && !sql.IsNullConstant(text) {
		return c.Refuse()
	}
	return c.Unpadded(text)
}

// CheckSortable refuses if the text of v may be longer than the prefix that the database examines when it sorts
// or groups.
func (c *Context) CheckSortable(v *Value) {
	if limit := c.Dialect.MaxSortedText; limit > 0 && v.Profile().Length > limit {
		c.Refuse()
	}
}

// Distinguishes reports whether two rows have equal expressions for v exactly when they have the same term, so
// that GROUP BY and DISTINCT can use those expressions directly.
func (c *Context) Distinguishes(v *Value) bool {
	padded := c.Dialect.Has(sql.Unpadded) && slices.ContainsFunc(v.encodings, func(enc Encoding) bool {
		if enc.Kind == Built {
			return slices.ContainsFunc(enc.keys(), func(key Key) bool { return key.Type == sql.Text })
		}
		return enc.Type == sql.Text && enc.Profile.Classes != termcode.IRI.Set()
	})
	return v.Unique() && !padded
}
