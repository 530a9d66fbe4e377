package dialect

import (
	"context"
	"database/sql"
	"slices"
	"strings"
)

// FilledTable is a table with all its Indexes, and the number of its rows.
type FilledTable struct {
	Table
	Rows int64
}

// Sizes returns by name the bytes that tables take with their indexes, and reads
// no table whole. MySQL and MariaDB give what they saw at a table's last analysis.
// SQLite and DuckDB cannot tell, so there the sizes are estimated.
func (tx *Tx) Sizes(ctx context.Context, tables []FilledTable) (sizes map[string]int64, estimated bool, err error) {
	return tx.dialect.sizes(ctx, tx, tables)
}

// askSizes runs a query for the name and the bytes of each table in a list, which
// replaces the word NAMES. The query reads only the catalog, and needs no special right.
func (tx *Tx) askSizes(ctx context.Context, tables []FilledTable, template string) (map[string]int64, bool, error) {
	const namesPerQuery = 1000
	sizes := map[string]int64{}
	for batch := range slices.Chunk(tables, namesPerQuery) {
		marks, names := make([]string, len(batch)), make([]any, len(batch))
		for i, table := range batch {
			marks[i], names[i] = tx.dialect.Placeholder(i+1), table.Name
		}
		query := strings.Replace(template, "NAMES", strings.Join(marks, ", "), 1)
		if err := tx.Each(ctx, query, names, func(rows *sql.Rows) error {
			var name string
			var bytes int64
			err := rows.Scan(&name, &bytes)
			sizes[name] = bytes
			return err
		}); err != nil {
			return nil, false, err
		}
	}
	return sizes, false, nil
}
