package dialect

import (
	"context"
	"database/sql"
)

// PostgreSQL refuses to delete from a published table that has neither a primary key nor
// another replica identity. So each of our tables without a key is identified by all its columns.

func identifyByAllColumns(table string) string {
	return "ALTER TABLE " + doubleQuote(table) + " REPLICA IDENTITY FULL"
}

const unidentifiedTables = `SELECT relname::text FROM pg_class t
	WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND relname = ANY ($1::name[])
		AND relreplident = 'd' AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = t.oid AND indisprimary)`

// IdentifyRows gives a replica identity to those of a writer's tables that lack one, if
// the database has a publication. The writer must not have used them yet.
func (tx *Tx) IdentifyRows(ctx context.Context, tables func() []string) error {
	d, _ := tx.dialect.(postgres)
	if d.publishes == nil || !d.publishes.Load() {
		return nil
	}
	var lacking []string
	err := tx.Each(ctx, unidentifiedTables, []any{tables()}, func(rows *sql.Rows) error {
		lacking = append(lacking, "")
		return rows.Scan(&lacking[len(lacking)-1])
	})
	for ; err == nil && len(lacking) > 0; lacking = lacking[1:] {
		// The change locks out readers, so it commits at once on another connection.
		_, err = tx.pool.ExecContext(ctx, d.local+"SET LOCAL lock_timeout = '2s'; "+identifyByAllColumns(lacking[0]))
	}
	if lockTimedOut(err) {
		return nil // this write may delete nothing, and the next tries again
	}
	return cause(ctx, err)
}
