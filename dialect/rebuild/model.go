// Package rebuild reads the exact values of tables that are not ours, and creates those tables again on any backend,
// with their types, keys and rows. The archives of views are built on it.
package rebuild

import (
	"slices"

	"github.com/relrdf/relrdf/dialect/foreign"
)

// Table is the definition of a table. Its keys name its columns.
type Table struct {
	Name        string
	Columns     []*Column
	PrimaryKey  []string
	Uniques     [][]string
	ForeignKeys []ForeignKey
}

// Index returns the position of a column, or -1.
func (t *Table) Index(name string) int {
	return slices.IndexFunc(t.Columns, func(c *Column) bool { return c.Name == name })
}

// Keys returns the primary key, if there is one, and the unique keys.
func (t *Table) Keys() [][]string {
	if len(t.PrimaryKey) == 0 {
		return t.Uniques
	}
	return append([][]string{t.PrimaryKey}, t.Uniques...)
}

// ForeignKey refers to a key of a table that is rebuilt with its own.
type ForeignKey struct {
	Columns    []string
	Table      string
	References []string
	// Enforced is set if the source guaranteed it. Inexact is set if a row has no
	// counterpart with the very same values: it has none, or a collation matched it.
	Enforced, Inexact bool
}

// Column has what foreign.Column has of a definition, and a collation.
type Column struct {
	Name, Declared, Collation string
	Kind                      foreign.Kind
	Length, Precision, Scale  int
	Zoned, Single, Nullable   bool
}

// Value is what a cell holds. The zero Value is NULL. Its kind may differ from its
// column's, above all on SQLite. Text is as SQL spells it, and bytes are in hexadecimal.
type Value struct {
	Kind foreign.Kind
	Text string
}

// IsNull reports whether the cell is empty.
func (v Value) IsNull() bool { return v.Kind == "" }

// Rows visits the rows of all tables, table by table, as often as it is called. A
// table is given by its position, and name tells a reader which row is meant.
type Rows func(visit func(table int, name string, row []Value) error) error
