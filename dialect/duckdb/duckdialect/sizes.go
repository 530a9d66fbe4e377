package duckdialect

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/relrdf/relrdf/dialect"
)

// segments lists the pieces of a table's columns. One that is still only in
// the log, or is a constant, has no block.
const segments = `SELECT persistent, count, CASE WHEN segment_type = 'VARCHAR' THEN column_name ELSE '' END,
	coalesce(block_id, -1), coalesce(len(additional_block_ids), 0)
	FROM pragma_storage_info($1) WHERE segment_type <> 'VALIDITY'`

// Sizes gives estimates. It shares each block of the file evenly among the pieces in it.
func (d Dialect) Sizes(
	ctx context.Context, tx *dialect.Tx, tables []dialect.FilledTable,
) (map[string]int64, bool, error) {
	const blockBytes, loggedValueBytes = 256 << 10, 8
	sizes, owners := map[string]int64{}, map[int64][]string{}
	for _, table := range tables {
		loggedTexts := map[string]int64{}
		err := tx.Each(ctx, segments, []any{d.Quote(table.Name)}, func(rows *sql.Rows) error {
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
			return nil, true, err
		}
		delete(loggedTexts, "")
		for column, values := range loggedTexts {
			sample := fmt.Sprintf("SELECT coalesce(avg(coalesce(strlen(t), 0)), 0)::BIGINT "+
				"FROM (SELECT %s AS t FROM %s LIMIT 10000)", d.Quote(column), d.Quote(table.Name))
			var length int64
			if err := dialect.ReadRow(ctx, tx, sample, &length); err != nil {
				return nil, true, err
			}
			sizes[table.Name] += values * length
		}
	}
	for _, names := range owners {
		for _, name := range names {
			sizes[name] += blockBytes / int64(len(names))
		}
	}
	return sizes, true, nil
}
