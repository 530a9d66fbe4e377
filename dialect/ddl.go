package dialect

import (
	"fmt"
	"strings"
)

// Type is the type of a column, whatever the database calls it.
type Type uint8

// The column types. Where a database lacks Boolean, Timestamp or Date, they are
// integers: 0 or 1, and microseconds since 1970.
const (
	Integer Type = iota
	SmallInteger
	Decimal
	Double
	Boolean
	Timestamp
	Date
	Text
)

// Column defines a column.
type Column struct {
	Name     string
	Type     Type
	Nullable bool
	// Width, unless it is 0, is the most characters of a Text column. Text needs such a bound to be in a key.
	Width int
}

// Table defines a table.
type Table struct {
	Name    string
	Columns []Column
	// Key, if not empty, is the primary key.
	Key []string
	// Indexes and Comment are used only where DDL commits. There CREATE TABLE must define everything at once.
	Indexes []Index
	Comment string
}

// Index defines an index.
type Index struct {
	Name    string      `json:"name"`
	Table   string      `json:"table"`
	Parts   []IndexPart `json:"parts"`
	Primary bool        `json:"primary,omitempty"`
	// NonZero, if set, limits the index to the rows where this column is not 0,
	// if the database can do so.
	NonZero string `json:"nonZero,omitempty"`
	// Expression, if set, is indexed in place of the one part's column, from which it is computed. It is held whole if
	// the database can do so. Method, if set, names a kind of index other than the B-tree.
	Expression string `json:"-"`
	Method     string `json:"-"`
}

// IndexPart is a column, or its first Prefix characters if that is not 0.
type IndexPart struct {
	Column string `json:"column"`
	Prefix int    `json:"prefix,omitempty"`
}

// Of returns the indexed expression for a value given in SQL.
func (p IndexPart) Of(value string) string {
	if p.Prefix == 0 {
		return value
	}
	return fmt.Sprintf("substr(%s, 1, %d)", value, p.Prefix)
}

// QuoteAll returns the names as a list of identifiers.
func QuoteAll(d Dialect, names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = d.Quote(name)
	}
	return strings.Join(quoted, ", ")
}

// CreateTable spells CREATE TABLE for a backend. The function typeOf spells a column's type, and may be nil if TypeName
// is enough. The further clauses follow the columns and the key.
func CreateTable(d Dialect, t Table, typeOf func(Column) string, further ...string) string {
	if typeOf == nil {
		typeOf = func(c Column) string { return d.TypeName(c.Type) }
	}
	var lines []string
	for _, c := range t.Columns {
		line := d.Quote(c.Name) + " " + typeOf(c)
		if !c.Nullable {
			line += " NOT NULL"
		}
		lines = append(lines, line)
	}
	if len(t.Key) > 0 {
		lines = append(lines, "PRIMARY KEY ("+QuoteAll(d, t.Key)+")")
	}
	return "CREATE TABLE " + d.Quote(t.Name) + " (\n  " + strings.Join(append(lines, further...), ",\n  ") + "\n)"
}

// CreateIndex spells CREATE INDEX for a backend. If addsKeys is set, a primary index becomes the table's primary key.
func CreateIndex(d Dialect, index Index, addsKeys bool) string {
	parts := make([]string, len(index.Parts))
	for i, part := range index.Parts {
		parts[i] = part.Of(d.Quote(part.Column))
	}
	name, table, list := d.Quote(index.Name), d.Quote(index.Table), " ("+strings.Join(parts, ", ")+")"
	if index.Expression != "" {
		list = " ((" + index.Expression + "))"
	}
	if index.Method != "" {
		list = " USING " + index.Method + list
	}
	statement := "CREATE INDEX "
	if index.Primary && addsKeys {
		return "ALTER TABLE " + table + " ADD CONSTRAINT " + name + " PRIMARY KEY" + list
	} else if index.Primary {
		statement = "CREATE UNIQUE INDEX "
	}
	statement += name + " ON " + table + list
	if index.NonZero != "" {
		statement += " WHERE " + d.Quote(index.NonZero) + " <> 0"
	}
	return statement
}
