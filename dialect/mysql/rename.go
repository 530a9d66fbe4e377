package mysql

import "github.com/relrdf/relrdf/dialect"

// RenameTable changes only the table's definition, and copies no row.
func (d Dialect) RenameTable(from, to, comment string) string {
	return "ALTER TABLE " + d.Quote(from) + " RENAME TO " + d.Quote(to) + ", COMMENT " + dialect.QuoteText(comment)
}
