package dialect

import (
	"context"
	"database/sql"
	"fmt"
)

// duckdbSegments lists the pieces of a table's columns. One that is still only in
// the log, or is a constant, has no block.
const duckdbSegments = `SELECT persistent, count, CASE WHEN segment_type = 'VARCHAR' THEN column_name ELSE '' END, coalesce(block_id, -1), coalesce(len(additional_block_ids), 0)
	FROM pragma_storage_info($1) WHERE segment_type <> 'VALIDITY'`

// estimateDuckDBSizes shares each block of the file evenly among the pieces in it.
func (tx *Tx) estimateDuckDBSizes(ctx context.Context, tables []FilledTable) (map[string]int64, error) {
	const blockBytes, loggedValueBytes = 256 << 10, 8
	sizes, owners := map[string]int64{}, map[int64][]string{}
	for _, table := range tables {
		loggedTexts := map[string]int64{}
		err := tx.Each(ctx, duckdbSegments, []any{tx.dialect.Quote(table.Name)}, func(rows *sql.Rows) error {
			var persistent bool
			var values, block, moreBlocks int64
			var textColumn string
			err := rows.Scan(&persistent, &values, &textColumn, &block, &moreBlocks)
			if sizes[table.Name] += moreBlocks * blockBytes; !persistent {
				sizes[table.Name] += values * loggedValueBytes
				loggedTexts[textColumn] += values
			} else if block >= 0 {
				owners[block] = append(owners[block], table.Name)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		delete(loggedTexts, "")
		for column, values := range loggedTexts {
			sample := fmt.Sprintf("SELECT coalesce(avg(coalesce(strlen(t), 0)), 0)::BIGINT FROM (SELECT %s AS t FROM %s LIMIT 10000)", doubleQuote(column), doubleQuote(table.Name))
			var length int64
			if err := tx.Each(ctx, sample, nil, func(rows *sql.Rows) error { return rows.Scan(&length) }); err != nil {
				return nil, err
			}
			sizes[table.Name] += values * length
		}
	}
	for _, names := range owners {
		for _, name := range names {
			sizes[name] += blockBytes / int64(len(names))
		}
	}
	return sizes, nil
}
