package dialect

import "context"

func (postgres) columnsQuery() string {
	return `SELECT a.attname::text FROM pg_attribute a JOIN pg_class t ON t.oid = a.attrelid
		WHERE t.relname = $1 AND t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`
}

func (postgres) indexesQuery() string {
	return `SELECT i.indexrelid::text, coalesce(a.attname::text, '')
		FROM pg_index i JOIN pg_class t ON t.oid = i.indrelid CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY part(number, place)
		LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = part.number
		WHERE t.relname = $1 AND t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND i.indisvalid
		ORDER BY 1, part.place`
}

func (d postgres) sizes(ctx context.Context, tx *Tx, tables []FilledTable) (map[string]int64, bool, error) {
	if d.sharding != nil {
		return tx.askSizes(ctx, tables, citusSizesQuery)
	}
	return tx.askSizes(ctx, tables, postgresSizesQuery)
}

const postgresSizesQuery = `SELECT relname::text, coalesce(pg_total_relation_size(oid), 0) FROM pg_class
		WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND relname IN (NAMES)`

const citusSizesQuery = `SELECT relname::text, CASE WHEN oid IN (SELECT logicalrelid FROM pg_dist_partition)
			THEN citus_total_relation_size(oid) ELSE pg_total_relation_size(oid) END FROM pg_class
		WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND relname IN (NAMES)`
