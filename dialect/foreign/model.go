// Package foreign reads tables that are not ours: their definitions, from the
// database's own catalog, and how SQL gets an exact value out of each column.
package foreign

import (
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// Table is a table, a view of the database, or the result of a query.
type Table struct {
	// Schema is empty for the connection's own.
	Schema, Name string
	Relation     *sqltree.Relation
	// IsView is set for a view of the database.
	IsView  bool
	Columns []*Column
	// PrimaryKey may be empty. Uniques lists the other keys that hold for all rows.
	PrimaryKey  []string
	Uniques     [][]string
	ForeignKeys []ForeignKey
	// Rows is an estimate, and at least 1.
	Rows float64

	// Qualified is the table's full name in SQL.
	Qualified string
	Storage   Storage
	// Address, if set, is the hidden column by which the database finds a row while Storage is InHeap.
	Address *Column
	// computed is set for a query.
	computed bool
}

// Storage says whether the database has an address for each row of a table.
type Storage string

// The kinds of storage. A table with none of them has no addresses either.
const (
	InView Storage = "view"
	InHeap Storage = "heap"
	// InHeaps is for a table with partitions or heirs, each with addresses of its own.
	InHeaps Storage = "heaps"
)

// Column returns the column with exactly that name, or nil.
func (t *Table) Column(name string) *Column {
	for _, column := range t.Columns {
		if column.Name == name {
			return column
		}
	}
	return nil
}

// ForeignKey has the names as the tables spell them.
type ForeignKey struct {
	Columns []string
	// Schema, Table and References name what it refers to.
	Schema, Table string
	References    []string
	// Enforced is set if the database guarantees, for every row without a NULL, a
	// row that this connection can see.
	Enforced bool
}

// Kind is a family of SQL types, which has one natural datatype.
type Kind string

// The kinds. Any other type is read as its text.
const (
	Text      Kind = "text"
	Integer   Kind = "integer"
	Decimal   Kind = "decimal"
	Double    Kind = "double"
	Boolean   Kind = "boolean"
	Date      Kind = "date"
	Time      Kind = "time"
	Timestamp Kind = "timestamp"
	Binary    Kind = "binary"
)

// Column is a column, and the ways to read it.
type Column struct {
	Name string
	// Label names it with its table, for messages. A join keeps it.
	Label string
	// Declared is the type as the database spells it.
	Declared string
	Kind     Kind
	// Length is in characters or bytes, Precision and Scale in digits; 0 is no bound.
	Length, Precision, Scale int
	// Zoned marks a time with a zone, and Single a float of 32 bits.
	Zoned, Single bool
	Nullable      bool
	// Indexed is set if an index starts with the column. Distinct is an estimate, or 0.
	Indexed  bool
	Distinct float64

	// Datatype is the natural one of R2RML.
	Datatype string
	// Lexical reads the natural lexical form, in its canonical spelling, as text.
	Lexical sqltree.Field
	// Native is set if Value reads what a store's own column of that datatype holds:
	// for strings the text, and else a value that is not wide. Spelling, unless empty, is
	// SQL over the column for what that column's companion holds. A Value that is
	// zero stands for the bare column. Big marks an integer that may not fit 64 bits, which is never Native.
	Native, Big bool
	Value       sqltree.Field
	Spelling    string
	// Profile covers every term that the column may ever give.
	Profile termcode.Profile

	// Style is empty unless two values may have one lexical form. It is then SQL over
	// the column, and two values of one style other than '' have two.
	Style string
}
