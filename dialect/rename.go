package dialect

// TableRenamer is a dialect that needs more than ALTER TABLE with RENAME TO.
type TableRenamer interface {
	RenameTable(from, to, comment string) string
}

// RenameTable returns the statement that renames a table, which keeps its rows and its indexes. Where DDL commits, the
// table gets the comment in the same step, and the two names may be equal.
func RenameTable(d Dialect, from, to, comment string) string {
	if renamer, ok := d.(TableRenamer); ok {
		return renamer.RenameTable(from, to, comment)
	}
	return "ALTER TABLE " + d.Quote(from) + " RENAME TO " + d.Quote(to)
}

// ViewRenamer is a dialect whose views can be renamed, and go on reading a table or a view that has been renamed.
type ViewRenamer interface {
	// RenameView returns a statement that does nothing if there is no such view.
	RenameView(from, to string) string
}
