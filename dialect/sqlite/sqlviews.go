package sqlite

import (
	"strconv"

	"github.com/relrdf/relrdf/dialect"
)

// ViewSyntax uses only what any build of SQLite has, so that other programs can read the views.
func (d Dialect) ViewSyntax() dialect.ViewSyntax {
	syntax := dialect.StandardViewSyntax(d)
	cast := syntax.Cast
	syntax.Cast = func(value string, t dialect.Type) string {
		switch t {
		case dialect.Decimal:
			t = dialect.Double
		case dialect.Date, dialect.Timestamp:
			t = dialect.Text
		}
		return cast(value, t)
	}
	syntax.TimesAsText = true
	// Without statistics, SQLite expects any equality to leave ten rows.
	syntax.Share = func(condition string, share float64) string {
		return "likelihood(" + condition + ", " + strconv.FormatFloat(share, 'f', -1, 64) + ")"
	}
	syntax.Definitions = "SELECT name, sql FROM sqlite_schema WHERE type = 'view' AND instr(lower(sql), ?1)"
	return syntax
}
