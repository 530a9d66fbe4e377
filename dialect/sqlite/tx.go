package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlite/internal/sqlitemeter"
	"github.com/relrdf/relrdf/internal/quota"
)

// BeginRead takes its snapshot at the transaction's first query.
func (d Dialect) BeginRead(ctx context.Context, conn *sql.Conn) error {
	if d.file != nil {
		d.file.catchUp(ctx, conn)
	}
	_, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN")
	return errors.Join(err, setWriting(conn, false))
}

func setWriting(conn *sql.Conn, writing bool) error {
	return conn.Raw(func(c any) error {
		if metered, ok := c.(*sqlitemeter.Conn); ok {
			return metered.SetWriting(writing)
		}
		return nil
	})
}

// BeginWrite polls for the lock, because SQLite's own wait cannot be cancelled.
func (d Dialect) BeginWrite(ctx context.Context, tx *dialect.Tx) (err error) {
	conn := tx.Conn()
	setTimeout := func(timeout time.Duration) error {
		pragma := fmt.Sprintf("PRAGMA busy_timeout = %d", timeout.Milliseconds())
		_, err := conn.ExecContext(context.WithoutCancel(ctx), pragma)
		return err
	}
	if err := errors.Join(setWriting(conn, true), setTimeout(0)); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, setTimeout(busyTimeout)) }()
	if d.file != nil {
		d.file.claim()
		if err := d.file.trimLog(ctx, conn); err != nil {
			return err
		}
	}
	for pause := time.Millisecond; ; pause = min(2*pause, retryPause) {
		if _, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN IMMEDIATE"); !isBusy(err) {
			return err
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// KeepInterrupts holds a statement open. SQLite forgets an interrupt when it starts or
// prepares a statement while no other runs, and the driver sends only one.
func (Dialect) KeepInterrupts(ctx context.Context, conn *sql.Conn) (release func(), err error) {
	rows, err := conn.QueryContext(quota.WithMemory(context.WithoutCancel(ctx), nil), "SELECT 1")
	if err != nil {
		return nil, err
	}
	if !rows.Next() {
		return nil, rows.Err()
	}
	return func() { _ = rows.Close() }, nil
}

// sortKiB is the size of the page cache while an index is built. SQLite sorts
// in runs of that size. Short ones fit the processor's cache, and go to other threads.
const sortKiB = 2 << 10

func (d Dialect) BuildIndex(ctx context.Context, tx *dialect.Tx, index dialect.Index) error {
	cacheSize := func(kib int) string { return fmt.Sprintf("PRAGMA cache_size = -%d", kib) }
	_, _ = tx.Exec(ctx, cacheSize(sortKiB)) // a failure shows in the next statement
	_, err := tx.Exec(ctx, d.CreateIndex(index))
	// The connection outlives a transaction that has failed.
	_, unrestored := tx.Conn().ExecContext(context.WithoutCancel(ctx), cacheSize(sqlitemeter.CacheKiB))
	return errors.Join(err, unrestored)
}

// BlocksWriters asks only a foreign database, since ours always have a write-ahead log.
func (Dialect) BlocksWriters(ctx context.Context, tx *dialect.Tx, foreign bool) bool {
	var mode string
	return foreign && (dialect.ReadRow(ctx, tx, "PRAGMA journal_mode", &mode) != nil || mode != "wal")
}

func (Dialect) Edition(ctx context.Context, tx *dialect.Tx) (any, error) {
	// Each connection counts the versions for itself.
	var edition struct {
		connection any
		version    int64
	}
	if err := dialect.ReadRow(ctx, tx, "PRAGMA data_version", &edition.version); err != nil {
		return nil, err
	}
	err := tx.Conn().Raw(func(connection any) error {
		edition.connection = connection
		return nil
	})
	return edition, err
}
