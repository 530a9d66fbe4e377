package foreign

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// Numbered returns a copy of a table with one more column, which becomes its primary key. That column is an integer
// that tells the rows apart within one snapshot. The copy leaves out the unread columns.
func Numbered(d dialect.Dialect, t *Table, unread ...string) (*Table, *Column) {
	numbered := *t
	numbered.Columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool {
		return slices.Contains(unread, c.Name)
	})
	var column *Column
	if t.Storage == InHeap && t.Address != nil {
		column = new(*t.Address)
	} else {
		column = &Column{Name: t.freeName("row_number", "row_number_"), Declared: "bigint"}
		backendOf(d).Describe(column, ColumnType{Declared: "bigint", Base: "bigint", Detail: Typed}, column.Name)
		numbered.Relation, numbered.Storage = withRowNumber(d, &numbered, column.Name), InView
	}
	column.Distinct = t.Rows
	numbered.Columns, numbered.PrimaryKey = append(numbered.Columns, column), []string{column.Name}
	return &numbered, column
}

// HasName reports whether the table has a column of that name, in any case.
func (t *Table) HasName(name string) bool {
	return slices.ContainsFunc(t.Columns, func(c *Column) bool { return strings.EqualFold(c.Name, name) })
}

func (t *Table) freeName(name, prefix string) string {
	for n := 2; t.HasName(name); n++ {
		name = prefix + strconv.Itoa(n)
	}
	return name
}

// withRowNumber orders the rows by all that can be seen of them, so that each
// read of the table gives a row the same number, or that of its exact twin.
func withRowNumber(d dialect.Dialect, t *Table, name string) *sqltree.Relation {
	syntax, byteLength := backendOf(d).Syntax(), dialect.ViewSyntaxOf(d).ByteLength
	var items, order []string
	for _, c := range t.Columns {
		bare := "r." + d.Quote(c.Name)
		items = append(items, bare)
		if c.Lexical.Read == "" || c.Native && c.Kind != Text {
			order = append(order, bare)
			continue
		}
		if order = append(order, Over(c.Lexical.Read, bare)); byteLength != "" && c.Kind == Text {
			order = append(order, byteLength+"("+Over(c.Lexical.Read, bare)+")")
		}
	}
	switch {
	case t.Storage == InHeaps:
		order = syntax.HeapsOrder
	case len(order) == 0:
		order = []string{"(SELECT NULL)"}
	}
	number := "ROW_NUMBER() OVER (ORDER BY " + strings.Join(order, ", ") + ")"
	items = append(items, Over(cmp.Or(syntax.RowNumber, "$0"), number)+" AS "+d.Quote(name))
	query := "(SELECT " + strings.Join(items, ", ") + " FROM " + t.Relation.SQL + " r)"
	return &sqltree.Relation{SQL: query, Tables: t.Relation.Tables}
}

// Join returns the inner join of two tables. Each pair in on names a column of the child and one of the parent, which
// are compared by SQL's own equality. The maps give the join's column for each column name of the two tables.
func Join(
	d dialect.Dialect, child, parent *Table, on [][2]string,
) (joined *Table, childColumns, parentColumns map[string]*Column) {
	joined = &Table{Name: child.Name + "_" + parent.Name, Rows: max(child.Rows, parent.Rows), computed: true}
	var items []string
	take := func(t *Table, alias string) map[string]*Column {
		columns := map[string]*Column{}
		for i, original := range t.Columns {
			c := *original
			c.Name = alias + strconv.Itoa(i)
			items = append(items, alias+"."+d.Quote(original.Name)+" AS "+c.Name)
			joined.Columns, columns[original.Name] = append(joined.Columns, &c), &c
		}
		return columns
	}
	childColumns, parentColumns = take(child, "c"), take(parent, "p")
	var conditions, matched []string
	for _, pair := range on {
		// SQLite compares in the collation of the left side, and a key is unique in its own.
		conditions = append(conditions, "p."+d.Quote(pair[1])+" = c."+d.Quote(pair[0]))
		a, b := childColumns[pair[0]], parentColumns[pair[1]]
		if a == nil || b == nil {
			continue
		}
		a.Nullable, b.Nullable = false, false
		if a.Lexical.Domain == b.Lexical.Domain && a.Kind == b.Kind && a.Lexical.Domain != "" {
			matched = append(matched, pair[1])
		}
	}
	if len(conditions) == 0 {
		conditions, joined.Rows = []string{"1 = 1"}, child.Rows*parent.Rows
	}
	if parent.hasKeyWithin(matched) {
		joined.Rows, joined.PrimaryKey = child.Rows, renamed(child.PrimaryKey, childColumns)
		for _, key := range child.Uniques {
			if key = renamed(key, childColumns); key != nil {
				joined.Uniques = append(joined.Uniques, key)
			}
		}
	}
	joined.Relation = &sqltree.Relation{
		SQL: "(SELECT " + strings.Join(items, ", ") + " FROM " + child.Relation.SQL + " c JOIN " + parent.Relation.SQL +
			" p ON " + strings.Join(conditions, " AND ") + ")",
		Tables: slices.Concat(child.Relation.Tables, parent.Relation.Tables),
	}
	return joined, childColumns, parentColumns
}

func (t *Table) hasKeyWithin(names []string) bool {
	return slices.ContainsFunc(append([][]string{t.PrimaryKey}, t.Uniques...), func(key []string) bool {
		isOutside := func(name string) bool { return !slices.Contains(names, name) }
		return len(key) > 0 && !slices.ContainsFunc(key, isOutside)
	})
}

// renamed returns a key in the names of a join, or nil if it lacks a column.
func renamed(key []string, columns map[string]*Column) (names []string) {
	for _, name := range key {
		if columns[name] == nil {
			return nil
		}
		names = append(names, columns[name].Name)
	}
	return names
}

// AsIRI returns a field that reads a column's text as an IRI. It puts base before any text that has no scheme.
func AsIRI(d dialect.Dialect, lexical sqltree.Field, base string) sqltree.Field {
	if base == "" {
		return lexical
	}
	syntax, text := backendOf(d).Syntax(), "$0"
	if lexical.Read != "" {
		text = "(" + lexical.Read + ")"
	}
	hasScheme, resolved := Over(syntax.HasScheme, text), fmt.Sprintf(syntax.Concat, syntax.Literal(base), text)
	return sqltree.Field{Read: "CASE WHEN " + hasScheme + " THEN " + text + " ELSE " + resolved + " END"}
}
