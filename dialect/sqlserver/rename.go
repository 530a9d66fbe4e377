package sqlserver

import "github.com/relrdf/relrdf/dialect"

// RenameTable leaves the new name without brackets, which would become a part of it.
func (d Dialect) RenameTable(from, to, _ string) string {
	return "EXEC sp_rename N" + dialect.QuoteText(d.Quote(from)) + ", N" + dialect.QuoteText(to) + ", 'OBJECT'"
}
