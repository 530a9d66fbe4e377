package dialect

import (
	"context"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/dialect/internal/sqlitemeter"
)

// sqliteSortKiB is the size of the page cache while an index is built. SQLite sorts
// in runs of that size. Short ones fit the processor's cache, and go to other threads.
const sqliteSortKiB = 2 << 10

// BuildIndex creates an index, with the settings under which the database sorts fastest.
func (tx *Tx) BuildIndex(ctx context.Context, index Index) (err error) {
	if _, isSQLite := tx.dialect.(sqlite); isSQLite {
		defer func() {
			// The connection outlives a transaction that has failed.
			_, unrestored := tx.conn.ExecContext(context.WithoutCancel(ctx), sqliteCacheSize(sqlitemeter.CacheKiB))
			err = errors.Join(err, unrestored)
		}()
		if _, err := tx.Exec(ctx, sqliteCacheSize(sqliteSortKiB)); err != nil {
			return err
		}
	}
	_, err = tx.Exec(ctx, tx.dialect.CreateIndex(index))
	return err
}

func sqliteCacheSize(kib int) string { return fmt.Sprintf("PRAGMA cache_size = -%d", kib) }
