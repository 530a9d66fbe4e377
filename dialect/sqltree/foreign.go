package sqltree

// Field says how to read a column of a table that is not ours. Its SQL is in templates, whose only placeholder is $0.
// Fields can be compared with ==.
type Field struct {
	// Read is a template over the column. It gives a value of one of the tree's types, in the collation of our own
	// columns, and is NULL exactly where the column is.
	Read string
	// Seek, unless it is empty, is a template that converts such a value back, so that the column's index can find it.
	// Wherever Read gives a value, the plain column equals the Seek of that value. Seek never fails, and gives NULL for
	// NULL.
	Seek string
	// Domain, unless it is empty, is shared by columns that can be compared with each other as they are. Wherever their
	// Reads are equal, so are the plain columns.
	Domain string
	// Faithful is set if the converse holds too: such a comparison of the plain column is true only where that of the
	// Reads is.
	Faithful bool
}

// Foreign is the value that a Field reads from a column. Where it is tested for equality, the printer compares the
// plain column too, so that its index is used.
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
