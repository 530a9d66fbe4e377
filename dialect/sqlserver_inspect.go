package dialect

import "context"

func (sqlserver) columnsQuery() string {
	return "SELECT name FROM sys.columns WHERE object_id = OBJECT_ID(QUOTENAME(@p1))"
}

func (sqlserver) indexesQuery() string {
	return `SELECT i.name, c.name FROM sys.indexes i
		JOIN sys.index_columns part ON part.object_id = i.object_id AND part.index_id = i.index_id
		JOIN sys.columns c ON c.object_id = i.object_id AND c.column_id = part.column_id
		WHERE i.object_id = OBJECT_ID(QUOTENAME(@p1)) AND i.is_disabled = 0 AND part.key_ordinal > 0 ORDER BY i.name, part.key_ordinal`
}

func (sqlserver) sizes(ctx context.Context, tx *Tx, tables []FilledTable) (map[string]int64, bool, error) {
	return tx.askSizes(ctx, tables, sqlserverSizesQuery)
}

// Allocation units of type 2 hold large values, and belong to the partition itself.
const sqlserverSizesQuery = `SELECT t.name, SUM(u.used_pages) * 8192 FROM sys.objects AS t WITH (NOLOCK)
		JOIN sys.partitions AS p WITH (NOLOCK) ON p.object_id = t.object_id
		JOIN sys.allocation_units AS u WITH (NOLOCK) ON u.container_id = CASE u.type WHEN 2 THEN p.partition_id ELSE p.hobt_id END
		WHERE t.schema_id = SCHEMA_ID() AND t.name IN (NAMES) GROUP BY t.name`
