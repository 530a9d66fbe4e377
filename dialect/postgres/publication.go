package postgres

import (
	"context"

	"github.com/relrdf/relrdf/dialect"
)

// PostgreSQL refuses to delete from a published table that has neither a primary key nor
// another replica identity. So each of our tables without a key is identified by all its columns.

func identifyByAllColumns(table string) string {
	return "ALTER TABLE " + quote(table) + " REPLICA IDENTITY FULL"
}

const unidentifiedTables = `SELECT relname::text FROM pg_class t
	WHERE relnamespace = ` + OwnSchema + ` AND relname = ANY ($1::name[])
		AND relreplident = 'd' AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = t.oid AND indisprimary)`

// IdentifyRows gives a replica identity to those of a writer's tables that lack one, if
// the database has a publication. The writer must not have used them yet.
func (d Dialect) IdentifyRows(ctx context.Context, tx *dialect.Tx, tables func() []string) error {
	if !d.publishes.Load() {
		return nil
	}
	lacking, err := dialect.ReadList(ctx, tx, unidentifiedTables, tables())
	for ; err == nil && len(lacking) > 0; lacking = lacking[1:] {
		// The change locks out readers, so it commits at once on another connection.
		_, err = tx.Pool().ExecContext(ctx, d.local+"SET LOCAL lock_timeout = '2s'; "+identifyByAllColumns(lacking[0]))
	}
	if LockTimedOut(err) {
		return nil // this write may delete nothing, and the next tries again
	}
	return dialect.Cause(ctx, Dialect{}, err)
}
