package foreign

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// Catalog gathers the tables of one schema. Each backend supplies three queries, whose columns are the same on all.
type Catalog struct {
	Tx      *dialect.Tx
	Tables  []*Table
	backend Backend
	byName  map[string]*Table
}

// Read runs the three queries, each with the same arguments. The comments of ReadColumns, readIndexes and
// readForeignKeys say which columns they must have.
func (c *Catalog) Read(ctx context.Context, columns, indexes, foreignKeys string, args ...any) error {
	if err := c.ReadColumns(ctx, columns, args); err != nil || len(c.Tables) == 0 {
		return err
	}
	if err := c.readIndexes(ctx, indexes, args); err != nil {
		return err
	}
	return c.readForeignKeys(ctx, foreignKeys, args)
}

// ReadColumns adds the columns that a query lists in their order. Each row has the schema, whether that is the
// connection's own, the table, its Storage, its number of rows, and then the fields of a ColumnType.
func (c *Catalog) ReadColumns(ctx context.Context, query string, args []any) error {
	return c.Tx.Each(ctx, query, args, func(rows *sql.Rows) error {
		var t Table
		var own bool
		var column ColumnType
		err := rows.Scan(&t.Schema, &own, &t.Name, &t.Storage, &t.Rows, &column.Name, &column.Declared, &column.Base,
			&column.Length, &column.Precision, &column.Scale, &column.Nullable,
			&column.Collation, &column.Detail, &column.Distinct)
		if err != nil {
			return err
		}
		if c.byName[t.Name] == nil {
			d := c.Tx.Dialect()
			t.Qualified = d.Quote(t.Schema) + "." + d.Quote(t.Name)
			t.Relation = &sqltree.Relation{SQL: t.Qualified, Tables: []string{t.Name}}
			if t.IsView = t.Storage == InView; own {
				t.Schema = ""
			}
			c.Tables, c.byName[t.Name] = append(c.Tables, &t), &t
		}
		c.byName[t.Name].add(c.backend, column)
		return nil
	})
}

// readIndexes takes, in the order of each index's parts: the table, the index,
// whether it is primary, whether it is a key of all rows, and the column or "".
func (c *Catalog) readIndexes(ctx context.Context, query string, args []any) error {
	var previous [2]string
	return c.Tx.Each(ctx, query, args, func(rows *sql.Rows) error {
		var table, index, name string
		var primary, unique bool
		err := rows.Scan(&table, &index, &primary, &unique, &name)
		t, first := c.byName[table], previous != [2]string{table, index}
		if previous = [2]string{table, index}; err != nil || t == nil {
			return err
		}
		if column := t.Column(name); column != nil && first {
			column.Indexed = true
		}
		switch {
		case unique && primary:
			t.PrimaryKey = append(t.PrimaryKey, name)
		case unique && first:
			t.Uniques = append(t.Uniques, []string{name})
		case unique:
			t.Uniques[len(t.Uniques)-1] = append(t.Uniques[len(t.Uniques)-1], name)
		}
		return nil
	})
}

// readForeignKeys takes, in the order of each key's parts: the table, the key, its
// column, the schema, table and column referred to, and whether it is enforced.
func (c *Catalog) readForeignKeys(ctx context.Context, query string, args []any) error {
	var previous [2]string
	return c.Tx.Each(ctx, query, args, func(rows *sql.Rows) error {
		var table, name, column, referenced string
		var key ForeignKey
		err := rows.Scan(&table, &name, &column, &key.Schema, &key.Table, &referenced, &key.Enforced)
		t, first := c.byName[table], previous != [2]string{table, name}
		if previous = [2]string{table, name}; err != nil || t == nil {
			return err
		}
		if first {
			t.ForeignKeys = append(t.ForeignKeys, key)
		}
		last := &t.ForeignKeys[len(t.ForeignKeys)-1]
		last.Columns, last.References = append(last.Columns, column), append(last.References, referenced)
		return nil
	})
}

func (t *Table) add(b Backend, from ColumnType) {
	c := &Column{Name: from.Name, Declared: from.Declared, Nullable: from.Nullable, Distinct: from.Distinct}
	c.Label = fmt.Sprintf("the column %q of the table %q", c.Name, strings.TrimPrefix(t.Schema+"."+t.Name, "."))
	if t.computed {
		query := strings.TrimSuffix(t.Relation.SQL[1:], "\n)")
		c.Label = fmt.Sprintf("the column %q of the SQL query %.80q", c.Name, query)
	}
	b.Describe(c, from, t.Name+"."+from.Name)
	t.Columns = append(t.Columns, c)
}

// settle drops the keys that are repeated, or hold anything but readable columns.
func (t *Table) settle() {
	unknown := func(key []string) bool {
		return slices.ContainsFunc(key, func(name string) bool { return name == "" || t.Column(name) == nil })
	}
	if unknown(t.PrimaryKey) {
		t.PrimaryKey = nil
	}
	keys := [][]string{t.PrimaryKey}
	for _, key := range t.Uniques {
		if !unknown(key) && !slices.ContainsFunc(keys, func(other []string) bool { return slices.Equal(key, other) }) {
			keys = append(keys, key)
		}
	}
	if t.Uniques = nil; len(keys) > 1 {
		t.Uniques = keys[1:]
	}
	t.ForeignKeys = slices.DeleteFunc(t.ForeignKeys, func(key ForeignKey) bool {
		return unknown(key.Columns) || slices.Contains(key.References, "")
	})
	if t.Rows < 0 {
		t.Rows = unknownRows
	}
	t.Rows = max(t.Rows, 1)
	for _, key := range keys {
		if len(key) == 1 {
			t.Column(key[0]).Distinct = t.Rows
		}
	}
}
