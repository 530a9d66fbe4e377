package sqlserver

import (
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// ReplaceView alters the view, which keeps its grants. Older versions of Babelfish cannot.
func (d Dialect) ReplaceView(name, query string) []string {
	if d.babelfish {
		return []string{"DROP VIEW IF EXISTS " + d.Quote(name), "CREATE VIEW " + d.Quote(name) + " AS\n" + query}
	}
	return []string{"CREATE OR ALTER VIEW " + d.Quote(name) + " AS\n" + query}
}

// ViewSyntax allows for text that ignores trailing spaces, and for the lack of Boolean values.
func (d Dialect) ViewSyntax() dialect.ViewSyntax {
	syntax := dialect.StandardViewSyntax(d)
	cast := syntax.Cast
	syntax.Cast = func(value string, t dialect.Type) string {
		if t == dialect.Text {
			return cast(value, t) + " COLLATE " + Collation
		}
		return cast(value, t)
	}
	syntax.Concat, syntax.IsTrue, syntax.ByteLength = "+", " = 1", "DATALENGTH"
	syntax.Literal = func(text string) string {
		// T-SQL drops a backslash that ends a line, and the line break with it.
		if strings.Contains(text, `\`) {
			return "CAST(N'' AS nvarchar(max)) + N" + strings.ReplaceAll(dialect.QuoteText(text), `\`, `\' + N'`)
		}
		return "N" + dialect.QuoteText(text)
	}
	syntax.Definitions = `SELECT v.name, m.definition FROM sys.objects v WITH (NOLOCK)
		JOIN sys.sql_modules m WITH (NOLOCK) ON m.object_id = v.object_id
		WHERE v.type = 'V' AND CHARINDEX(@p1, LOWER(m.definition)) > 0`
	return syntax
}
