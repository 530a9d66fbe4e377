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

// ForeignKey refers to a key of another table that is rebuilt at the same time.
type ForeignKey struct {
	Columns    []string
	Table      string
	References []string
	// Enforced is set if the original database guaranteed the key. Inexact is set if some row has no counterpart with
	// the very same values, because it has none at all or because a collation matched the two.
	Enforced, Inexact bool
}

// Column is the definition of a column. Apart from Collation, its fields are those of foreign.Column.
type Column struct {
	Name, Declared, Collation string
	Kind                      foreign.Kind
	Length, Precision, Scale  int
	Zoned, Single, Nullable   bool
}

// Value is the content of a cell, and the zero Value is NULL. Its Kind may differ from its column's, above all on
// SQLite. Text holds the value as SQL spells it, with bytes in hexadecimal.
type Value struct {
	Kind foreign.Kind
	Text string
}

// IsNull reports whether the cell is empty.
func (v Value) IsNull() bool { return v.Kind == "" }

// Rows visits the rows of all tables, table by table, and may be called several times. It passes visit the position of
// the table, a name for the row in messages, and the row's values.
type Rows func(visit func(table int, name string, row []Value) error) error
