package postgres

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
)

const snapshotMode = "REPEATABLE READ READ ONLY"

// Begin returns the statements that start a transaction with an isolation level. More may be appended.
func (d Dialect) Begin(mode string) string { return "BEGIN ISOLATION LEVEL " + mode + "; " + d.local }

func (d Dialect) BeginRead(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(ctx, d.Begin(snapshotMode))
	return err
}

// momentQuery gives no row on a standby, whose snapshots do not list the transactions in progress.
const momentQuery = `SELECT concat(pg_current_snapshot(), ' ', pg_postmaster_start_time())
	WHERE NOT pg_is_in_recovery()`

func (d Dialect) BeginReadWithMoment(ctx context.Context, conn *sql.Conn) (string, error) {
	return ask(ctx, conn, d.Begin(snapshotMode)+momentQuery)
}

func (d Dialect) BeginWrite(ctx context.Context, tx *dialect.Tx) error {
	return d.BeginWriteWith(ctx, tx, "")
}

// BeginWriteWith is BeginWrite with further settings, which are statements that each end in a semicolon.
func (d Dialect) BeginWriteWith(ctx context.Context, tx *dialect.Tx, settings string) error {
	_, err := d.beginWrite(ctx, tx, settings, "")
	return err
}

// beginWrite takes one round trip. The writer reads committed data, since a snapshot taken while waiting for the lock
// would miss the previous writer's work.
func (d Dialect) beginWrite(ctx context.Context, tx *dialect.Tx, settings, query string) (row []string, err error) {
	store, _ := tx.Store()
	name := "E" + dialect.QuoteText(strings.ReplaceAll(store, `\`, `\\`))
	statements := d.Begin("READ COMMITTED") + settings + `SELECT CASE
		WHEN current_setting('transaction_read_only')::boolean THEN 'read-only'
		WHEN EXISTS (SELECT FROM pg_publication) THEN 'published' END,
		pg_advisory_xact_lock(hashtextextended(concat('relrdf/', current_schema(), '/', ` + name + "), 0));" + query
	var results []*pgconn.Result
	err = tx.Conn().Raw(func(c any) (err error) {
		results, err = c.(*stdlib.Conn).Conn().PgConn().Exec(ctx, statements).ReadAll()
		return err
	})
	if err != nil {
		return nil, err
	}
	if last := results[len(results)-1]; query != "" {
		for i := 0; len(last.Rows) > 0 && i < len(last.Rows[0]); i++ {
			row = append(row, string(last.Rows[0][i]))
		}
		results = results[:len(results)-1]
	}
	state := string(results[len(results)-1].Rows[0][0])
	if state == "read-only" {
		return nil, fmt.Errorf("%w: it is a standby, or has default_transaction_read_only on",
			fault.ErrReadOnlyDatabase)
	}
	d.publishes.Store(state == "published")
	return row, nil
}

// QueryInteger sends a pooler the settings together with the query.
func (d Dialect) QueryInteger(ctx context.Context, conn *sql.Conn, query string) (n int64, err error) {
	if d.local == "" {
		err = conn.QueryRowContext(ctx, query).Scan(&n)
		return n, err
	}
	value, err := ask(ctx, conn, d.local+query)
	if value == "" {
		return 0, err
	}
	return strconv.ParseInt(value, 10, 64)
}

func (Dialect) ExcludeReaders(ctx context.Context, tx *dialect.Tx, table string) (bool, error) {
	return LockBriefly(ctx, tx, table, func() {})
}

// LockBriefly calls first and then locks a table. It returns false if either has waited for a lock for a second.
func LockBriefly(ctx context.Context, tx *dialect.Tx, table string, first func()) (bool, error) {
	_, _ = tx.Exec(ctx, "SET LOCAL lock_timeout = '1s'") // a failure shows in each later statement
	first()
	_, err := tx.Exec(ctx, "LOCK TABLE "+quote(table)+"; SET LOCAL lock_timeout = DEFAULT")
	if LockTimedOut(err) {
		return false, nil
	}
	return err == nil, err
}
