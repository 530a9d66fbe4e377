package dialect

import (
	"context"
	"database/sql"
)

// duckdbSegments lists the pieces of a table's columns. One that is still only in
// the log, or is a constant, has no block.
const duckdbSegments = `SELECT persistent, count, coalesce(block_id, -1), coalesce(len(additional_block_ids), 0)
	FROM pragma_storage_info($1) WHERE segment_type <> 'VALIDITY'`

// estimateDuckDBSizes shares each block of the file evenly among the pieces in it.
func (tx *Tx) estimateDuckDBSizes(ctx context.Context, tables []FilledTable) (map[string]int64, error) {
	const blockBytes, loggedValueBytes = 256 << 10, 8
	sizes, owners := map[string]int64{}, map[int64][]string{}
	for _, table := range tables {
		err := tx.Each(ctx, duckdbSegments, []any{tx.dialect.Quote(table.Name)}, func(rows *sql.Rows) error {
			var persistent bool
			var values, block, moreBlocks int64
			err := rows.Scan(&persistent, &values, &block, &moreBlocks)
			if sizes[table.Name] += moreBlocks * blockBytes; !persistent {
				sizes[table.Name] += values * loggedValueBytes
			} else if block >= 0 {
				owners[block] = append(owners[block], table.Name)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	for _, names := range owners {
		for _, name := range names {
			sizes[name] += blockBytes / int64(len(names))
		}
	}
	return sizes, nil
}
