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

// InspectSchema returns the tables and views of a schema, sorted by name. It leaves out relrdf's own, and those that
// the connection cannot read. An empty schema is the connection's own.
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

// InspectTable returns one table or view, or nil if there is none. An empty schema is the connection's own. Names are
// compared as the database compares quoted identifiers.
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
	c := &Catalog{Tx: tx, backend: backendOf(tx.Dialect()), byName: map[string]*Table{}}
	if err := c.backend.Inspect(ctx, c, schema, name); err != nil {
		return nil, fmt.Errorf("read the database's catalog: %w", err)
	}
	for _, t := range c.Tables {
		t.settle()
	}
	slices.SortFunc(c.Tables, func(a, b *Table) int { return strings.Compare(a.Name, b.Name) })
	return c.Tables, nil
}

// InspectQuery returns the result of a query as a table without keys.
func InspectQuery(ctx context.Context, tx *dialect.Tx, query string) (*Table, error) {
	b := backendOf(tx.Dialect())
	query, err := b.Syntax().Tokens.enclose(query)
	if err != nil {
		return nil, err
	}
	types, err := b.QueryColumns(ctx, tx, query)
	if err != nil {
		return nil, err
	}
	t := &Table{Name: "query", Relation: &sqltree.Relation{SQL: query}, Rows: unknownRows, computed: true}
	for _, column := range types {
		if t.Column(column.Name) != nil {
			return nil, fmt.Errorf("the query has two columns named %q", column.Name)
		}
		column.Nullable = true
		t.add(b, column)
	}
	return t, nil
}

// ResultTypes returns what the driver says of the columns of a query.
func ResultTypes(ctx context.Context, tx *dialect.Tx, query string) ([]ColumnType, error) {
	rows, err := tx.Query(ctx, query)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	columns, err := rows.ColumnTypes()
	types := make([]ColumnType, len(columns))
	for i, column := range columns {
		precision, scale, _ := column.DecimalSize()
		declared := column.DatabaseTypeName()
		types[i] = ColumnType{Name: column.Name(), Declared: declared, Base: strings.ToLower(declared)}
		types[i].Precision, types[i].Scale = int(precision), int(scale)
	}
	if err != nil || rows.Next() {
		return types, err
	}
	return types, rows.Err()
}

// Fingerprint runs one statement, and returns a text that changes whenever the columns or constraints of the tables do.
// If one of them is a query, the text covers all the tables of the connection's own schema.
func Fingerprint(ctx context.Context, tx *dialect.Tx, tables []*Table) (string, error) {
	if len(tables) == 0 {
		return "", nil
	}
	var lines []string
	err := tx.Each(ctx, definitionsQuery(tx.Dialect(), tables), nil, func(rows *sql.Rows) error {
		var line sql.NullString
		err := rows.Scan(&line)
		lines = append(lines, line.String)
		return err
	})
	if err != nil {
		return "", fmt.Errorf("read the database's catalog: %w", err)
	}
	return digestOf(lines), nil
}

func definitionsQuery(d dialect.Dialect, tables []*Table) string {
	named := slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool { return t.computed })
	return backendOf(d).Definitions(named, len(named) < len(tables))
}

func digestOf(lines []string) string {
	slices.Sort(lines)
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(lines, "\x00"))))
}

// SchemasWithTables names the other schemas in which the connection can read a table or a view.
func SchemasWithTables(ctx context.Context, tx *dialect.Tx) ([]string, error) {
	names, err := ReadNames(ctx, tx, backendOf(tx.Dialect()).Syntax().Schemas)
	slices.Sort(names)
	return names, err
}

// DatabaseName returns the name that may stand before a schema's in a qualified name. It is empty on a backend that has
// nothing above its schemas.
func DatabaseName(ctx context.Context, tx *dialect.Tx) (string, error) {
	names, err := ReadNames(ctx, tx, backendOf(tx.Dialect()).Syntax().Database)
	return strings.Join(names, ""), err
}

// ReadNames runs a query of the database's catalog that has one column. An empty query gives no rows.
func ReadNames(ctx context.Context, tx *dialect.Tx, query string) ([]string, error) {
	if query == "" {
		return nil, nil
	}
	names, err := dialect.ReadList(ctx, tx, query)
	if err != nil {
		return nil, fmt.Errorf("read the database's catalog: %w", err)
	}
	return names, nil
}

// Hold keeps some tables, and their partitions, from being truncated, rewritten or swapped until the transaction ends.
// It names those to which that has happened since the transaction began, and which would be read as empty. If others
// is set, it also checks the tables that the transaction has already read. Only a [Holder] needs this: other backends
// read a table whole, or fail by themselves.
func Hold(ctx context.Context, tx *dialect.Tx, tables []*Table, others bool) (replaced []string, err error) {
	for _, query := range holdQueries(tx.Dialect(), tables, others) {
		if replaced, err = ReadNames(ctx, tx, query); err != nil || replaced != nil {
			break
		}
	}
	return replaced, err
}

func holdQueries(d dialect.Dialect, tables []*Table, others bool) []string {
	if holder, needed := backendOf(d).(Holder); needed {
		return holder.Hold(tables, others)
	}
	return nil
}
