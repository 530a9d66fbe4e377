// Package foreign reads tables that are not ours, for views. It gets their definitions from the database's own catalog,
// and finds for each column the SQL that reads its values exactly. What differs between databases is behind [Backend].
package foreign

import (
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// Table is a table, a view of the database, or the result of a query.
type Table struct {
	// Schema is empty if the table is in the connection's own schema.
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

// Storage says how a table is stored, which decides whether each of its rows has an address.
type Storage string

// The kinds of storage. A table with none of them has no addresses either.
const (
	InView Storage = "view"
	InHeap Storage = "heap"
	// InHeaps is for a table with partitions or inheriting tables, each of which has addresses of its own.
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

// ForeignKey is a foreign key. Its names are spelled as in the definitions of the tables.
type ForeignKey struct {
	Columns []string
	// Schema, Table and References name what it refers to.
	Schema, Table string
	References    []string
	// Enforced is set if the database guarantees that each row without a NULL in the key refers to a row that this
	// connection can see.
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

// Column describes a column, and the ways to read it.
type Column struct {
	Name string
	// Label names the column and its table in messages. It stays the same in a join.
	Label string
	// Declared is the type as the database spells it.
	Declared string
	Kind     Kind
	// Length counts characters or bytes, and Precision and Scale count digits. Each is 0 if there is no bound.
	Length, Precision, Scale int
	// Zoned marks a time with a zone, and Single a float of 32 bits.
	Zoned, Single bool
	Nullable      bool
	// Indexed is set if an index starts with the column. Distinct estimates its different values, or is 0.
	Indexed  bool
	Distinct float64

	// Datatype is the column's natural datatype, as R2RML defines it.
	Datatype string
	// Lexical reads the natural lexical form, in its canonical spelling, as text.
	Lexical sqltree.Field
	// Native is set if Value reads the same as a store's native column of that datatype holds: the text of a string, or
	// a value that fits its SQL type. If Value is the zero Field, the plain column serves. Spelling, unless it is
	// empty, is a template that gives what the native column's companion would hold. Big marks an integer that may not
	// fit 64 bits, and so is never Native.
	Native, Big bool
	Value       sqltree.Field
	Spelling    string
	// Profile covers every term that the column may ever give.
	Profile termcode.Profile

	// Style is set if two different values may have the same lexical form. It is a template that sorts the values into
	// groups. Within any group but the one named by the empty string, different values have different lexical forms.
	Style string
}
