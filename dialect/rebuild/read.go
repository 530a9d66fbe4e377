package rebuild

import (
	"context"
	"database/sql"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// Describe returns the definitions of a table's columns.
func Describe(ctx context.Context, tx *dialect.Tx, table *foreign.Table) ([]*Column, error) {
	var collations map[string]string
	var err error
	if query, args := For(tx.Dialect()).Collations(table); query != "" {
		collations, err = dialect.ReadMap[string](ctx, tx, query, args...)
	}
	columns := make([]*Column, len(table.Columns))
	for i, c := range table.Columns {
		columns[i] = &Column{
			Name: c.Name, Declared: c.Declared, Collation: collations[c.Name], Kind: c.Kind,
			Length: c.Length, Precision: c.Precision, Scale: c.Scale,
			Zoned: c.Zoned, Single: c.Single, Nullable: c.Nullable,
		}
	}
	return columns, err
}

// Text is a template that reads text from a column. In SQL, $0 stands for the column.
type Text struct{ Column, SQL string }

// Scan calls visit for each row of a relation, with the exact values of the columns and the results of the texts. Both
// slices are valid only during the call.
func Scan(
	ctx context.Context, tx *dialect.Tx, relation string, columns []*Column, texts []Text,
	visit func([]Value, []sql.NullString) error,
) error {
	d, backend := tx.Dialect(), For(tx.Dialect())
	cells, values, read := make([]any, len(columns)), make([]Value, len(columns)), make([]sql.NullString, len(texts))
	var list []string
	var targets []any
	for i, c := range columns {
		list, targets = append(list, backend.Exactly(c, "t."+d.Quote(c.Name))), append(targets, &cells[i])
	}
	for i, text := range texts {
		list = append(list, strings.ReplaceAll(text.SQL, "$0", "t."+d.Quote(text.Column)))
		targets = append(targets, &read[i])
	}
	return tx.Each(ctx, "SELECT "+strings.Join(list, ", ")+" FROM "+relation+" t", nil, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, cell := range cells {
			values[i] = backend.Value(columns[i], cell)
		}
		return visit(values, read)
	})
}
