package dialect

import (
	"context"
	"database/sql"
	"slices"
	"strings"
)

// columnQueries list the columns of the table that their parameter names.
var columnQueries = map[string]string{
	"sqlite": "SELECT name FROM pragma_table_info(?1)",
	"duckdb": "SELECT column_name FROM duckdb_columns() WHERE database_name = current_database() AND schema_name = current_schema() AND table_name = $1",
	"postgres": `SELECT a.attname::text FROM pg_attribute a JOIN pg_class t ON t.oid = a.attrelid
		WHERE t.relname = $1 AND t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`,
	"mysql":   mysqlColumnQuery,
	"mariadb": mysqlColumnQuery,

	"sqlserver": "SELECT name FROM sys.columns WHERE object_id = OBJECT_ID(QUOTENAME(@p1))",
}

const mysqlColumnQuery = "SELECT column_name FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = ?"

// Columns returns the names of a table's columns.
func (tx *Tx) Columns(ctx context.Context, table string) (columns []string, err error) {
	err = tx.Each(ctx, columnQueries[tx.dialect.Name()], []any{table}, func(rows *sql.Rows) error {
		columns = append(columns, "")
		return rows.Scan(&columns[len(columns)-1])
	})
	return columns, err
}

// indexQueries list the indexes of the table that their parameter names: each
// one's name, and its columns in order. An expression counts as the column "".
var indexQueries = map[string]string{
	"sqlite": `SELECT list.name, coalesce(part.name, '') FROM pragma_index_list(?1) list, pragma_index_info(list.name) part
		ORDER BY list.name, part.seqno`,
	"postgres": `SELECT i.indexrelid::text, coalesce(a.attname::text, '')
		FROM pg_index i JOIN pg_class t ON t.oid = i.indrelid CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY part(number, place)
		LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = part.number
		WHERE t.relname = $1 AND t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND i.indisvalid
		ORDER BY 1, part.place`,
	"mysql":   mysqlIndexQuery,
	"mariadb": mysqlIndexQuery,

	"sqlserver": `SELECT i.name, c.name FROM sys.indexes i
		JOIN sys.index_columns part ON part.object_id = i.object_id AND part.index_id = i.index_id
		JOIN sys.columns c ON c.object_id = i.object_id AND c.column_id = part.column_id
		WHERE i.object_id = OBJECT_ID(QUOTENAME(@p1)) AND i.is_disabled = 0 AND part.key_ordinal > 0 ORDER BY i.name, part.key_ordinal`,
}

const mysqlIndexQuery = `SELECT index_name, CASE WHEN sub_part IS NULL THEN coalesce(column_name, '') ELSE '' END
	FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = ? ORDER BY index_name, seq_in_index`

// MissingIndexes names those of the indexes that a table lacks. It goes by their
// columns, so an index may have been rebuilt under another name.
func (tx *Tx) MissingIndexes(ctx context.Context, table string, indexes []Index) ([]string, error) {
	if len(indexes) == 0 {
		return nil, nil
	}
	var present [][]string
	previous := ""
	err := tx.Each(ctx, indexQueries[tx.dialect.Name()], []any{table}, func(rows *sql.Rows) error {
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
