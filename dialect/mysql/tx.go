package mysql

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/dialect"
)

// BeginRead takes its snapshot at the transaction's first query. That has locked
// its table by then, which therefore cannot be newer than the snapshot.
func (Dialect) BeginRead(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(ctx, "START TRANSACTION READ ONLY")
	return err
}

func (d Dialect) BeginWrite(ctx context.Context, tx *dialect.Tx) error {
	_, err := d.BeginWriteAsking(ctx, tx, "")
	return err
}

// BeginWriteAsking also waits for the second connection of an earlier writer, whose
// last statement may still run although that writer has died.
func (d Dialect) BeginWriteAsking(ctx context.Context, tx *dialect.Tx, query string) (row []string, err error) {
	writer, definer := d.locks(tx)
	script := fmt.Sprintf("SELECT GET_LOCK(%s, %d) AND GET_LOCK(%s, %[2]d) AND RELEASE_LOCK(%[3]s); %s",
		writer, lockSeconds, definer, startWriting)
	if query != "" {
		script += "; " + query
	}
	firsts, err := runScript(ctx, tx.Conn(), script)
	if err != nil {
		return nil, err
	} else if len(firsts) == 0 || !slices.Equal(firsts[0], []string{"1"}) {
		return nil, errLockLost
	} else if len(firsts) > 1 {
		row = firsts[1]
	}
	return row, nil
}

// startWriting reads committed data, since InnoDB hides from a snapshot the tables that are created after it.
const startWriting = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; START TRANSACTION"

func (Dialect) Resume(ctx context.Context, conn *sql.Conn) error {
	_, err := runScript(ctx, conn, startWriting)
	return err
}

var errLockLost = errors.New("the store's lock was lost, or the server ended the wait for it")

// lockSeconds is a year: MariaDB has no way to say for ever.
const lockSeconds = 31536000

// locks returns, as SQL, the names of the locks that a store's writer holds on
// its first and second connections.
func (d Dialect) locks(tx *dialect.Tx) (writer, definer string) {
	store, _ := tx.Store()
	sum := sha256.Sum256([]byte(d.database + "/" + store))
	return fmt.Sprintf("'relrdf/write/%x'", sum[:20]), fmt.Sprintf("'relrdf/define/%x'", sum[:20])
}

func takeLocks(ctx context.Context, conn *sql.Conn, condition string) error {
	var taken sql.NullBool
	if err := conn.QueryRowContext(ctx, "SELECT "+condition).Scan(&taken); err != nil || taken.Bool {
		return err
	}
	return errLockLost
}

func (d Dialect) DefineAside(ctx context.Context, tx *dialect.Tx, statement string) error {
	var id string
	if err := tx.Conn().Raw(func(c any) error {
		id = c.(*connection).id
		return nil
	}); err != nil {
		return err
	}
	conn, err := tx.Pool().Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = d.Unlock(conn) }()
	// If the first connection has broken, the store may have another writer by now.
	writer, definer := d.locks(tx)
	stillOurs := fmt.Sprintf("GET_LOCK(%s, %d) AND IS_USED_LOCK(%s) = %s", definer, lockSeconds, writer, id)
	err = takeLocks(ctx, conn, stillOurs)
	if err == nil {
		_, err = conn.ExecContext(ctx, statement)
	}
	return err
}

// Unlock closes a connection that may hold locks of MySQL, which outlast transactions.
func (Dialect) Unlock(conn *sql.Conn) error {
	if _, err := conn.ExecContext(context.Background(), "DO RELEASE_ALL_LOCKS()"); err != nil {
		dialect.Discard(conn)
		return nil //nolint:nilerr // the locks go with the connection
	}
	return conn.Close()
}

func (Dialect) Comments(ctx context.Context, tx *dialect.Tx, prefix string) (map[string]string, error) {
	query := "SELECT table_name, table_comment" + fromTables + " AND table_type = 'BASE TABLE'"
	return dialect.ReadMap[string](ctx, tx, query, prefix)
}

func (Dialect) AwaitReaders(ctx context.Context, tx *dialect.Tx, table, comment string, patient bool) (bool, error) {
	if !patient {
		if _, err := tx.Exec(ctx, "SET lock_wait_timeout = 1"); err != nil {
			return false, err
		}
		defer func() {
			restore := fmt.Sprint("SET lock_wait_timeout = ", lockSeconds)
			if _, err := tx.Conn().ExecContext(context.Background(), restore); err != nil {
				dialect.Discard(tx.Conn())
			}
		}()
	}
	statement := "ALTER TABLE " + tx.Dialect().Quote(table) + " COMMENT " + dialect.QuoteText(comment)
	_, err := tx.Conn().ExecContext(ctx, statement)
	const lockWaitTimeout = 1205
	if !patient && refusedWith(err, lockWaitTimeout) {
		return false, nil
	}
	return err == nil, err
}

func (Dialect) DropView(ctx context.Context, tx *dialect.Tx, name string) error {
	_, err := tx.Conn().ExecContext(ctx, "DROP VIEW IF EXISTS "+tx.Dialect().Quote(name))
	const notAView = 1347
	if refusedWith(err, notAView) {
		return nil
	}
	return err
}
