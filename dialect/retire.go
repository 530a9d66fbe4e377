package dialect

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
)

// DropUnread drops tables once the transactions that have read the table gate
// have ended. New readers queue behind it, so it gives up after a second; then
// the transaction, which must have changed nothing, can only be rolled back.
func (tx *Tx) DropUnread(ctx context.Context, gate string, tables []string) (dropped bool, err error) {
	// SQLite needs no wait, since a snapshot there keeps dropped tables.
	if _, waits := tx.dialect.(postgres); waits {
		_, err := tx.Exec(ctx, "SET LOCAL lock_timeout = '1s'; LOCK TABLE "+tx.dialect.Quote(gate))
		const lockNotAvailable = "55P03"
		if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == lockNotAvailable {
			return false, nil
		}
	}
	for _, table := range tables {
		if _, err := tx.Exec(ctx, "DROP TABLE IF EXISTS "+tx.dialect.Quote(table)); err != nil {
			return false, err
		}
	}
	return true, nil
}
