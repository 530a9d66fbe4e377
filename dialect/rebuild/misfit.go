package rebuild

import (
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect/foreign"
)

// MayMisfit reports whether a column can hold a value that Misfits.
func MayMisfit(backend string, c *Column) bool {
	return backend == sqlite || backend != sqlserver && (c.Kind == foreign.Date || c.Kind == foreign.Timestamp)
}

// Misfits reports whether a view refuses a value of such a
// column: a date that does not exist or is outside the years 1 to 9999, or on
// SQLite a value of another type than its column's, or text that is not UTF-8.
func Misfits(backend string, c *Column, v Value) bool {
	switch {
	case v.IsNull():
		return false
	case backend != sqlite:
		_, err := portable(v, c.Kind)
		return err != nil || strings.HasPrefix(v.Text, "0000")
	case c.Kind == foreign.Integer || c.Kind == foreign.Binary:
		return v.Kind != c.Kind
	}
	return v.Kind == foreign.Binary && c.Declared != "" || !utf8.ValidString(v.Text)
}
