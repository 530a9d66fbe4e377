package postgres

// RenameView keeps the view's grants, and the views that read it.
func (d Dialect) RenameView(from, to string) string {
	return "ALTER VIEW IF EXISTS " + d.Quote(from) + " RENAME TO " + d.Quote(to)
}
