package dialect

import (
	"context"
	"database/sql"
	"slices"
	"strings"
)

// Columns returns the names of a table's columns.
func (tx *Tx) Columns(ctx context.Context, table string) (columns []string, err error) {
	err = tx.Each(ctx, tx.dialect.columnsQuery(), []any{table}, func(rows *sql.Rows) error {
		columns = append(columns, "")
		return rows.Scan(&columns[len(columns)-1])
	})
	return columns, err
}

// MissingIndexes names those of the indexes that a table lacks. It goes by their
// columns, so an index may have been rebuilt under another name.
func (tx *Tx) MissingIndexes(ctx context.Context, table string, indexes []Index) ([]string, error) {
	if len(indexes) == 0 {
		return nil, nil
	}
	var present [][]string
	previous := ""
	err := tx.Each(ctx, tx.dialect.indexesQuery(), []any{table}, func(rows *sql.Rows) error {
		var name, column string
		err := rows.Scan(&name, &column)
		if name != previous || present == nil {
			present, previous = append(present, nil), name
		}
		present[len(present)-1] = append(present[len(present)-1], column)
		return err
	})
	var missing []string
	for _, index := range indexes {
		i := slices.IndexFunc(present, func(columns []string) bool {
			return slices.EqualFunc(columns, index.Parts, func(column string, part IndexPart) bool {
				return column == "" && part.Prefix > 0 || strings.EqualFold(column, part.Column)
			})
		})
		if i < 0 {
			missing = append(missing, index.Name)
		} else {
			present = slices.Delete(present, i, i+1)
		}
	}
	return missing, err
}
