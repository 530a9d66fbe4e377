package dialect

import "context"

func (mysql) columnsQuery() string {
	return "SELECT column_name FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = ?"
}

func (mysql) indexesQuery() string {
	return `SELECT index_name, CASE WHEN sub_part IS NULL THEN coalesce(column_name, '') ELSE '' END
	FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = ? ORDER BY index_name, seq_in_index`
}

// sizes returns what the server saw when it last analyzed each table.
func (d mysql) sizes(ctx context.Context, tx *Tx, tables []FilledTable) (map[string]int64, bool, error) {
	if !d.maria {
		// MySQL would otherwise repeat its first answer for a day.
		if _, err := tx.Exec(ctx, "SET SESSION information_schema_stats_expiry = 0"); err != nil {
			return nil, false, err
		}
	}
	return tx.askSizes(ctx, tables, mysqlSizesQuery)
}

const mysqlSizesQuery = `SELECT table_name, coalesce(data_length + index_length, 0) FROM information_schema.tables
	WHERE table_schema = DATABASE() AND table_name IN (NAMES)`
