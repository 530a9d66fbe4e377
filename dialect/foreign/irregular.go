package foreign

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// SQLite's keys promise less than others': a primary key may hold NULL, and two of a key's values may read alike.

// IsLoose reports whether different values of a key may have the same lexical forms.
func (t *Table) IsLoose(key []string) bool {
	return slices.ContainsFunc(key, func(name string) bool {
		return t.Column(name) != nil && t.Column(name).Style != ""
	})
}

// Filtered returns a table with the rows of t that pass a condition. The condition refers to t by the alias f.
func Filtered(t *Table, condition string) *Table {
	filtered := *t
	filtered.Storage = InView
	filtered.Relation = &sqltree.Relation{
		SQL: "(SELECT * FROM " + t.Relation.SQL + " f WHERE " + condition + ")", Tables: t.Relation.Tables,
	}
	return &filtered
}

// SplitBy divides a table by the text that a field reads from a column. The first result has the rows where that text
// is the given value, and the second those where it is another.
func SplitBy(d dialect.Dialect, t *Table, column string, field sqltree.Field, value string) (with, without *Table) {
	read, literal := "("+Over(cmp.Or(field.Read, "$0"), "f."+d.Quote(column))+")", backendOf(d).Syntax().Literal(value)
	return Filtered(t, read+" = "+literal), Filtered(t, read+" <> "+literal)
}

// WithoutKey returns the rows that have a NULL in their primary key, or nil if the table can have none.
func WithoutKey(d dialect.Dialect, t *Table) *Table {
	var nulls []string
	for _, name := range t.PrimaryKey {
		if t.Column(name).Nullable {
			nulls = append(nulls, "f."+d.Quote(name)+" IS NULL")
		}
	}
	if nulls == nil {
		return nil
	}
	rows := Filtered(t, strings.Join(nulls, " OR "))
	rows.PrimaryKey, rows.Uniques, rows.Rows = nil, nil, 1
	return rows
}

// HasRows reports whether a table has a row.
func HasRows(ctx context.Context, tx *dialect.Tx, t *Table) (bool, error) {
	found, err := ReadNames(ctx, tx, "SELECT 1 WHERE EXISTS (SELECT 1 FROM "+t.Relation.SQL+" r)")
	return found != nil, err
}

// ReadsAlike reports whether two rows of a table have the same lexical forms in a key for which IsLoose is true.
func ReadsAlike(ctx context.Context, tx *dialect.Tx, t *Table, key []string) (bool, error) {
	var mixed, present, reads []string
	for _, name := range key {
		c, bare := t.Column(name), tx.Dialect().Quote(name)
		present = append(present, bare+" IS NOT NULL")
		if c.Style == "" {
			reads = append(reads, Over(backendOf(tx.Dialect()).Syntax().ExactKey, bare))
			continue
		}
		reads = append(reads, Over(c.Lexical.Read, bare))
		mixed = append(mixed, Over("min($0) <> max($0) OR min($0) = ''", Over(c.Style, bare)))
	}
	// The first test is many times quicker, and nearly always enough.
	from := " FROM " + t.Relation.SQL + " WHERE " + strings.Join(present, " AND ")
	found, err := ReadNames(ctx, tx, "SELECT 1 WHERE CASE WHEN (SELECT "+strings.Join(mixed, " OR ")+from+
		") THEN EXISTS (SELECT 1"+from+" GROUP BY "+strings.Join(reads, ", ")+" HAVING count(*) > 1) END")
	return found != nil, err
}
