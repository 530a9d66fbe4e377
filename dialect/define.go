package dialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	gomysql "github.com/go-sql-driver/mysql"
)

// Define runs a writer's DDL. Where DDL commits it does so on a second connection,
// and the change stays whatever becomes of the transaction. There it must not
// alter or drop a table that the transaction has used.
func (tx *Tx) Define(ctx context.Context, statement string) error {
	d, commits := tx.dialect.(mysql)
	if !commits || tx.outside {
		_, err := tx.Exec(ctx, statement)
		return err
	}
	if tx.failure == nil {
		tx.failure = cause(ctx, tx.defineAside(ctx, d, statement))
	}
	return tx.failure
}

func (tx *Tx) defineAside(ctx context.Context, d mysql, statement string) error {
	var id string
	if err := tx.conn.Raw(func(c any) error {
		id = c.(*mysqlConn).id
		return nil
	}); err != nil {
		return err
	}
	conn, err := tx.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = unlock(conn) }()
	// If the first connection has broken, the store may have another writer by now.
	writer, definer := d.locks(tx.store)
	err = takeLocks(ctx, conn, fmt.Sprintf("GET_LOCK(%s, %d) AND IS_USED_LOCK(%s) = %s", definer, mysqlLockSeconds, writer, id))
	if err == nil {
		_, err = conn.ExecContext(ctx, statement)
	}
	return err
}

// unlock closes a connection that may hold locks of MySQL, which outlast transactions.
func unlock(conn *sql.Conn) error {
	if _, err := conn.ExecContext(context.Background(), "DO RELEASE_ALL_LOCKS()"); err != nil {
		discard(conn)
		return nil //nolint:nilerr // the locks go with the connection
	}
	return conn.Close()
}

// The methods below are for writers where DDL commits, and for no others.

// Beforehand runs work under the store's lock but outside the transaction, which
// must have changed nothing yet. Each statement of work commits.
func (tx *Tx) Beforehand(ctx context.Context, work func() error) error {
	if _, err := tx.Exec(ctx, "ROLLBACK"); err != nil {
		return err
	}
	tx.outside = true
	err := work()
	if tx.outside = false; err == nil {
		err = startMySQLWrite(ctx, tx.conn)
	}
	tx.failure = cause(ctx, err)
	return tx.failure
}

// Afterwards has work run once the transaction has ended, before the lock is
// released. Each statement of work commits. It does not run if the connection
// is lost, so the next writer must be able to make up for it.
func (tx *Tx) Afterwards(work func(committed bool)) { tx.afterwards = append(tx.afterwards, work) }

// Comments returns the comments of the tables whose names start with prefix, which
// is as for Names.
func (tx *Tx) Comments(ctx context.Context, prefix string) (map[string]string, error) {
	comments := map[string]string{}
	query := "SELECT table_name, table_comment" + mysqlTables + " AND table_type = 'BASE TABLE'"
	err := tx.Each(ctx, query, []any{prefix}, func(rows *sql.Rows) error {
		var name, comment string
		err := rows.Scan(&name, &comment)
		comments[name] = comment
		return err
	})
	return comments, err
}

// AwaitReaders returns true once the transactions that have read a table have
// ended. New ones queue behind it, so unless it is patient it gives up after a
// second. It works by giving the table the comment that it has, outside the
// transaction.
func (tx *Tx) AwaitReaders(ctx context.Context, table, comment string, patient bool) (bool, error) {
	if !patient {
		if _, err := tx.Exec(ctx, "SET lock_wait_timeout = 1"); err != nil {
			return false, err
		}
		defer func() {
			if _, err := tx.conn.ExecContext(context.Background(), fmt.Sprint("SET lock_wait_timeout = ", mysqlLockSeconds)); err != nil {
				discard(tx.conn)
			}
		}()
	}
	_, err := tx.conn.ExecContext(ctx, "ALTER TABLE "+tx.dialect.Quote(table)+" COMMENT "+quoteText(comment))
	const lockWaitTimeout = 1205
	if !patient && refusedWith(err, lockWaitTimeout) {
		return false, nil
	}
	return err == nil, err
}

// DropTables drops tables outside the transaction.
func (tx *Tx) DropTables(ctx context.Context, names []string) error {
	// MySQL locks all the tables of one statement at once.
	const together = 100
	for ; len(names) > 0; names = names[min(together, len(names)):] {
		if _, err := tx.Exec(ctx, "DROP TABLE IF EXISTS "+QuoteAll(tx.dialect, names[:min(together, len(names))])); err != nil {
			return err
		}
	}
	return nil
}

// DropView drops a view outside the transaction, but not a table of that name.
func (tx *Tx) DropView(ctx context.Context, name string) error {
	_, err := tx.conn.ExecContext(ctx, "DROP VIEW IF EXISTS "+tx.dialect.Quote(name))
	const notAView = 1347
	if refusedWith(err, notAView) {
		return nil
	}
	return err
}

func refusedWith(err error, numbers ...uint16) bool {
	var refusal *gomysql.MySQLError
	return errors.As(err, &refusal) && slices.Contains(numbers, refusal.Number)
}
