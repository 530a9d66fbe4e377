package dialect

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
)

// ExcludeReaders is AwaitReaders where DDL does not commit. It gives up after a
// second, and then the transaction can only be rolled back.
func (tx *Tx) ExcludeReaders(ctx context.Context, table string) (bool, error) {
	if d, ok := tx.dialect.(sqlserver); ok {
		return d.excludeReaders(ctx, tx)
	}
	// A snapshot of SQLite keeps the tables that are dropped after it.
	if _, waits := tx.dialect.(postgres); !waits {
		return true, nil
	}
	_, err := tx.Exec(ctx, "SET LOCAL lock_timeout = '1s'; LOCK TABLE "+tx.dialect.Quote(table)+"; SET LOCAL lock_timeout = DEFAULT")
	const lockNotAvailable = "55P03"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == lockNotAvailable {
		return false, nil
	}
	return err == nil, err
}
