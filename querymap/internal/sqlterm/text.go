package sqlterm

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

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
		return f.Type == sql.Text && f.Profile.Classes != termcode.IRI.Set()
	})
	return v.Unique() && !padded
}
