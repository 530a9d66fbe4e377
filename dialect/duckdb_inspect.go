package dialect

import "context"

func (duckdb) columnsQuery() string {
	return `SELECT column_name FROM duckdb_columns()
		WHERE database_name = current_database() AND schema_name = current_schema() AND table_name = $1`
}

// indexesQuery is never run, since the tables have no indexes.
func (duckdb) indexesQuery() string { return "" }

// sizes estimates, since tables share the blocks of the file.
func (duckdb) sizes(ctx context.Context, tx *Tx, tables []FilledTable) (map[string]int64, bool, error) {
	sizes, err := tx.estimateDuckDBSizes(ctx, tables)
	return sizes, true, err
}
