package postgres

import "github.com/relrdf/relrdf/dialect"

// ViewSyntax indexes the text of terms by a hash index, which is small and takes text of any length.
func (d Dialect) ViewSyntax() dialect.ViewSyntax {
	syntax := dialect.StandardViewSyntax(d)
	cast := syntax.Cast
	syntax.Cast = func(value string, t dialect.Type) string {
		if t == dialect.Text {
			return "(CAST(" + value + ` AS text) COLLATE "C")`
		}
		return cast(value, t)
	}
	syntax.IndexMethod = "hash"
	syntax.Definitions = `SELECT DISTINCT
			CASE WHEN v.relnamespace = t.relnamespace THEN v.relname::text ELSE v.oid::regclass::text END,
			t.relname::text
		FROM pg_class t
		JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = t.oid
		JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
		JOIN pg_class v ON v.oid = r.ev_class
		WHERE t.relnamespace = ` + OwnSchema + ` AND starts_with(lower(t.relname), $1)`
	return syntax
}
