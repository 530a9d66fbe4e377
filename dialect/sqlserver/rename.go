package sqlserver

import "github.com/relrdf/relrdf/dialect"

// RenameTable leaves the new name without brackets, which would become a part of it. Babelfish takes those of the
// old name for a part of it too.
func (d Dialect) RenameTable(from, to, _ string) string {
	if !d.babelfish {
		from = d.Quote(from)
	}
	return "EXEC sp_rename N" + dialect.QuoteText(from) + ", N" + dialect.QuoteText(to) + ", 'OBJECT'"
}
