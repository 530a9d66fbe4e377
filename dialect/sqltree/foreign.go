package sqltree

// Field says how to read a column of a table that is not ours. In its SQL, $0 is
// the only placeholder; its values are comparable.
type Field struct {
	// Read, over the column, gives a value of one of the tree's types, in the
	// collation of our own columns. It is NULL exactly where the column is.
	Read string
	// Seek, unless empty, is over such a value. The bare column equals what it
	// gives at least where Read gives that value, and its index can tell. It never fails,
	// and gives NULL for NULL.
	Seek string
	// Domain, unless empty, is shared by columns that can be compared bare. They
	// are then equal at least where their Reads are.
	Domain string
	// Faithful is set if those comparisons of the bare column hold nowhere else.
	Faithful bool
}

// Foreign is what a Field reads from a column. Where it is tested for equality,
// the printer compares the bare column too, so that its index is used.
type Foreign struct {
	Column
	Field
}

// Relation is what stands in FROM for a table that is not ours.
type Relation struct {
	// SQL is a quoted and qualified name, or a query in parentheses.
	SQL string
	// Tables names the tables that it reads, as far as they are known.
	Tables []string
}
