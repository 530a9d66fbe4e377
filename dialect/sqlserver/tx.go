package sqlserver

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/dialect"
)

func (d Dialect) BeginRead(ctx context.Context, conn *sql.Conn) error {
	if d.snapshots {
		return beginInDriver(ctx, conn, sql.LevelSnapshot)
	}
	return beginInDriver(ctx, conn, sql.LevelReadCommitted)
}

// BeginWrite reads committed data, since SNAPSHOT would not let it make an index.
func (d Dialect) BeginWrite(ctx context.Context, tx *dialect.Tx) error {
	if err := beginInDriver(ctx, tx.Conn(), sql.LevelReadCommitted); err != nil {
		return err
	}
	store, _ := tx.Store()
	return d.lock(ctx, tx.Conn(), "store/"+store, "Exclusive", -1)
}

// beginInDriver has the driver watch the transaction. After some errors the
// server rolls back by itself, and would then commit each statement at once; the
// driver refuses them instead.
func beginInDriver(ctx context.Context, conn *sql.Conn, level sql.IsolationLevel) error {
	return conn.Raw(func(c any) error {
		// The driver keeps the context for the commit.
		options := driver.TxOptions{Isolation: driver.IsolationLevel(level)}
		_, err := c.(driver.ConnBeginTx).BeginTx(context.WithoutCancel(ctx), options)
		return err
	})
}

// Conclude ends a transaction in the driver, where it began.
func (Dialect) Conclude(conn *sql.Conn, commit bool) error {
	return conn.Raw(func(c any) error {
		if commit {
			return c.(driver.Tx).Commit()
		}
		return c.(driver.Tx).Rollback()
	})
}

var errLockTimeout = errors.New("the wait for the store's lock timed out")

// lock takes a lock that lasts as long as the transaction. It waits for some
// milliseconds, or with -1 for ever.
func (d Dialect) lock(ctx context.Context, conn *sql.Conn, name, mode string, wait int) error {
	sum := sha256.Sum256([]byte(d.schema + "/" + name))
	var code int
	err := scanAll(ctx, conn, fmt.Sprintf(`DECLARE @code int;
		EXEC @code = sp_getapplock @Resource = N'relrdf/%x', @LockMode = '%s', @LockOwner = 'Transaction',
			@LockTimeout = %d;
		SELECT @code`, sum[:12], mode, wait), &code)
	if err != nil || code >= 0 {
		return err
	}
	reason := "the server refused it"
	switch code {
	case -1:
		return errLockTimeout
	case -2:
		reason = "the server ended the wait"
	case -3:
		reason = "the wait was part of a deadlock"
	}
	return fmt.Errorf("cannot take the store's lock: %s (sp_getapplock returned %d)", reason, code)
}

// BeginReadOf shares the store's lock in a database that allows no snapshots, so that
// readers and writers wait for each other. Elsewhere it shares a lock that is asked
// for only to drop tables, which a snapshot does not hold.
func (d Dialect) BeginReadOf(ctx context.Context, conn *sql.Conn, store string) error {
	name := "store/" + store
	if d.snapshots {
		name = "snapshots/" + store
	}
	if err := d.BeginRead(ctx, conn); err != nil {
		return err
	}
	return d.lock(ctx, conn, name, "Shared", -1)
}

func (d Dialect) OutlastReaders(ctx context.Context, tx *dialect.Tx) error {
	return d.lockOutReaders(ctx, tx, -1)
}

func (d Dialect) ExcludeReaders(ctx context.Context, tx *dialect.Tx, _ string) (bool, error) {
	const second = 1000
	err := d.lockOutReaders(ctx, tx, second)
	if errors.Is(err, errLockTimeout) {
		return false, nil
	}
	return err == nil, err
}

func (d Dialect) lockOutReaders(ctx context.Context, tx *dialect.Tx, wait int) error {
	store, _ := tx.Store()
	return tx.Do(ctx, func() error { return d.lock(ctx, tx.Conn(), "snapshots/"+store, "Exclusive", wait) })
}

func (d Dialect) BlocksWriters(_ context.Context, tx *dialect.Tx, _ bool) bool {
	_, writing := tx.Store()
	return !d.snapshots && !writing
}
