package dialect

import (
	"context"
	"database/sql"
	"slices"
	"strings"
)

// sizeQueries give the name and the bytes of the tables in a list, which replaces
// NAMES. They read only the catalog, and need no special right.
var sizeQueries = map[string]string{
	"postgres": `SELECT relname::text, coalesce(pg_total_relation_size(oid), 0) FROM pg_class
		WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND relname IN (NAMES)`,
	"citus": `SELECT relname::text, CASE WHEN oid IN (SELECT logicalrelid FROM pg_dist_partition)
			THEN citus_total_relation_size(oid) ELSE pg_total_relation_size(oid) END FROM pg_class
		WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND relname IN (NAMES)`,
	"mysql":   mysqlSizeQuery,
	"mariadb": mysqlSizeQuery,

	// Units of type 2 hold large values, and belong to the partition itself.
	"sqlserver": `SELECT t.name, SUM(u.used_pages) * 8192 FROM sys.objects AS t WITH (NOLOCK)
		JOIN sys.partitions AS p WITH (NOLOCK) ON p.object_id = t.object_id
		JOIN sys.allocation_units AS u WITH (NOLOCK) ON u.container_id = CASE u.type WHEN 2 THEN p.partition_id ELSE p.hobt_id END
		WHERE t.schema_id = SCHEMA_ID() AND t.name IN (NAMES) GROUP BY t.name`,
}

const mysqlSizeQuery = `SELECT table_name, coalesce(data_length + index_length, 0) FROM information_schema.tables
	WHERE table_schema = DATABASE() AND table_name IN (NAMES)`

// FilledTable is a table with all its Indexes, and the number of its rows.
type FilledTable struct {
	Table
	Rows int64
}

// Sizes returns by name the bytes that tables take with their indexes, and reads
// no table whole. MySQL and MariaDB give what they saw at a table's last analysis.
// SQLite and DuckDB cannot tell, so there the sizes are estimated.
func (tx *Tx) Sizes(ctx context.Context, tables []FilledTable) (sizes map[string]int64, estimated bool, err error) {
	kind := tx.dialect.Name()
	if ShardingOf(tx.dialect) != nil {
		kind = "citus"
	}
	switch kind {
	case "duckdb":
		sizes, err = tx.estimateDuckDBSizes(ctx, tables)
		return sizes, true, err
	case "sqlite":
		sizes, err = tx.estimateSizes(ctx, tables)
		return sizes, true, err
	case "mysql":
		// Or it repeats its first answer for a day.
		if _, err := tx.Exec(ctx, "SET SESSION information_schema_stats_expiry = 0"); err != nil {
			return nil, false, err
		}
	}
	const namesPerQuery = 1000
	sizes = map[string]int64{}
	for batch := range slices.Chunk(tables, namesPerQuery) {
		marks, names := make([]string, len(batch)), make([]any, len(batch))
		for i, table := range batch {
			marks[i], names[i] = tx.dialect.Placeholder(i+1), table.Name
		}
		query := strings.Replace(sizeQueries[kind], "NAMES", strings.Join(marks, ", "), 1)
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
