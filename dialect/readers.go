package dialect

import (
	"context"
	"database/sql"
)

// BeginReadOf is BeginRead for the tables of a store. Where the database has no
// snapshots, the reader shares a lock instead.
func (db *DB) BeginReadOf(ctx context.Context, store string) (*Tx, error) {
	if d, locks := db.dialect.(sqlserver); locks {
		return db.begin(ctx, &Tx{}, func(conn *sql.Conn) error { return d.beginReadOf(ctx, conn, store) })
	}
	if d, _ := db.dialect.(postgres); d.sharding != nil {
		return db.begin(ctx, &Tx{}, func(conn *sql.Conn) error { return d.beginCitusRead(ctx, conn, store) })
	}
	return db.BeginRead(ctx)
}

// OutlastReaders lets the readers of a writer's store end before its tables are
// dropped, where DROP TABLE does not wait for them by itself.
func (tx *Tx) OutlastReaders(ctx context.Context) error {
	if d, locks := tx.dialect.(sqlserver); locks && tx.failure == nil {
		tx.failure = cause(ctx, d.lock(ctx, tx.conn, "snapshots/"+tx.store, "Exclusive", -1))
	}
	if ShardingOf(tx.dialect) != nil {
		return tx.outlastCitusReaders(ctx)
	}
	return tx.failure
}

// ExcludeReaders is AwaitReaders where DDL does not commit. It gives up after a
// second, and then the transaction can only be rolled back.
func (tx *Tx) ExcludeReaders(ctx context.Context, table string) (bool, error) {
	if d, ok := tx.dialect.(sqlserver); ok {
		return d.excludeReaders(ctx, tx)
	}
	// A snapshot of SQLite or DuckDB keeps the tables that are dropped after it.
	if _, waits := tx.dialect.(postgres); !waits {
		return true, nil
	}
	_, _ = tx.Exec(ctx, "SET LOCAL lock_timeout = '1s'") // a failure shows in each later statement
	if ShardingOf(tx.dialect) != nil {
		_ = tx.lockOutCitusReaders(ctx)
	}
	_, err := tx.Exec(ctx, "LOCK TABLE "+tx.dialect.Quote(table)+"; SET LOCAL lock_timeout = DEFAULT")
	if lockTimedOut(err) {
		return false, nil
	}
	return err == nil, err
}
