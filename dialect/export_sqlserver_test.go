package dialect

// ForgoSnapshots makes a database of SQL Server act as if it allowed none.
func (db *DB) ForgoSnapshots() {
	d := db.dialect.(sqlserver)
	d.snapshots = false
	db.dialect = d
}
