package duckdialect

import "github.com/relrdf/relrdf/dialect"

// ViewSyntax shows decimals as such, although our tables hold them as integers.
func (d Dialect) ViewSyntax() dialect.ViewSyntax {
	syntax := dialect.StandardViewSyntax(d)
	cast := syntax.Cast
	syntax.Cast = func(value string, t dialect.Type) string {
		if t == dialect.Decimal {
			return "CAST(" + value + " AS DECIMAL(38,18))"
		}
		return cast(value, t)
	}
	syntax.Definitions = `SELECT view_name, sql FROM duckdb_views()
		WHERE database_name = current_database() AND contains(lower(sql), $1)`
	return syntax
}
