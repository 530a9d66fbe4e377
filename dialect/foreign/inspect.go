package foreign

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// unknownRows stands for the size of a view or a query.
const unknownRows = 1000

// backend is what differs between databases.
type backend interface {
	// inspect reads the table with a name, or with "" all that a schema offers.
	inspect(ctx context.Context, c *catalog, schema, name string) error
	// schemas is a query for the names of those that have tables, and database one for the name that may stand
	// before a schema's. Each is empty if the backend has no such thing.
	schemas() string
	database() string
	// queryColumns describes the columns of a query in parentheses.
	queryColumns(ctx context.Context, tx *dialect.Tx, query string) ([]columnType, error)
	// describe sets a column's kind, and the ways to read it. Its label is for messages.
	describe(c *Column, t columnType, label string)
	// definitions is a query whose rows spell those of some tables. With own, it
	// covers all tables of the connection's schema too.
	definitions(tables []*Table, own bool) string
	// hasScheme is a condition over text.
	hasScheme(text string) string
	// literal spells any text, without the placeholder of a Field.
	literal(text string) string
	concat(a, b string) string
}

func backendOf(d dialect.Dialect) backend {
	switch d.Name() {
	case "sqlite":
		return sqlite{}
	case "postgres":
		return postgres{}
	case "sqlserver":
		return sqlserver{}
	}
	return mysql{d}
}

// columnType is what a catalog says of a column.
type columnType struct {
	name, declared string
	// base is the name of the type, in lower case and without sizes.
	base                     string
	length, precision, scale int
	nullable                 bool
	// collation is as SQL names it. The meaning of detail is the backend's own.
	collation, detail string
	distinct          float64
}

// Inspect is InspectSchema for the connection's own schema.
func Inspect(ctx context.Context, tx *dialect.Tx) ([]*Table, error) {
	return InspectSchema(ctx, tx, "")
}

// InspectSchema returns the tables and views of a schema, by name. It leaves out
// our own, and those that the connection cannot read.
func InspectSchema(ctx context.Context, tx *dialect.Tx, schema string) ([]*Table, error) {
	tables, err := inspect(ctx, tx, schema, "")
	own := []string{"relrdf_catalog_"}
	for _, t := range tables {
		// Each store has a table of its layout, and gives all its tables one prefix.
		if strings.HasPrefix(t.Name, "rdf_") && strings.HasSuffix(t.Name, "__layout") {
			own = append(own, strings.TrimSuffix(t.Name, "_layout"))
		}
	}
	return slices.DeleteFunc(tables, func(t *Table) bool {
		return slices.ContainsFunc(own, func(prefix string) bool { return strings.HasPrefix(t.Name, prefix) })
	}), err
}

// InspectTable returns one table or view, or nil if there is none. An empty
// schema is the connection's own. Names match as they do between quotes.
func InspectTable(ctx context.Context, tx *dialect.Tx, schema, name string) (*Table, error) {
	if name == "" || strings.ContainsRune(schema+name, 0) {
		return nil, nil
	}
	tables, err := inspect(ctx, tx, schema, name)
	if len(tables) == 0 {
		return nil, err
	}
	return tables[0], nil
}

func inspect(ctx context.Context, tx *dialect.Tx, schema, name string) ([]*Table, error) {
	c := &catalog{tx: tx, backend: backendOf(tx.Dialect()), byName: map[string]*Table{}}
	if err := c.backend.inspect(ctx, c, schema, name); err != nil {
		return nil, fmt.Errorf("read the database's catalog: %w", err)
	}
	for _, t := range c.tables {
		t.settle()
	}
	slices.SortFunc(c.tables, func(a, b *Table) int { return strings.Compare(a.Name, b.Name) })
	return c.tables, nil
}

// InspectQuery returns the result of a query as a table without keys.
func InspectQuery(ctx context.Context, tx *dialect.Tx, query string) (*Table, error) {
	query, err := enclose(tx.Dialect().Name(), query)
	if err != nil {
		return nil, err
	}
	b := backendOf(tx.Dialect())
	types, err := b.queryColumns(ctx, tx, query)
	if err != nil {
		return nil, err
	}
	t := &Table{Name: "query", Relation: &sqltree.Relation{SQL: query}, Rows: unknownRows, computed: true}
	for _, column := range types {
		if t.Column(column.name) != nil {
			return nil, fmt.Errorf("the query has two columns named %q", column.name)
		}
		column.nullable = true
		t.add(b, column)
	}
	return t, nil
}

// resultTypes returns what the driver says of the columns of a query.
func resultTypes(ctx context.Context, tx *dialect.Tx, query string) ([]columnType, error) {
	rows, err := tx.Query(ctx, query)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	columns, err := rows.ColumnTypes()
	types := make([]columnType, len(columns))
	for i, column := range columns {
		precision, scale, _ := column.DecimalSize()
		declared := column.DatabaseTypeName()
		types[i] = columnType{name: column.Name(), declared: declared, base: strings.ToLower(declared), precision: int(precision), scale: int(scale)}
	}
	if err != nil || rows.Next() {
		return types, err
	}
	return types, rows.Err()
}

// Fingerprint runs one statement, and returns a text that changes when the
// columns or constraints of the tables do. For a query it covers all tables of
// the connection's own schema.
func Fingerprint(ctx context.Context, tx *dialect.Tx, tables []*Table) (string, error) {
	if len(tables) == 0 {
		return "", nil
	}
	named := slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool { return t.computed })
	var lines []string
	err := tx.Each(ctx, backendOf(tx.Dialect()).definitions(named, len(named) < len(tables)), nil, func(rows *sql.Rows) error {
		var line sql.NullString
		err := rows.Scan(&line)
		lines = append(lines, line.String)
		return err
	})
	if err != nil {
		return "", fmt.Errorf("read the database's catalog: %w", err)
	}
	slices.Sort(lines)
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(lines, "\x00")))), nil
}
