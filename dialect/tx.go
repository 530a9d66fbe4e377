package dialect

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"slices"
	"strings"
)

// Tx is a transaction on one connection. It is not safe for concurrent use, and
// the rows of one statement must be closed before the next is run. Cancelling a
// statement's context stops it in the database.
type Tx struct {
	pool    *sql.DB
	conn    *sql.Conn
	dialect Dialect
	// results are closed with the transaction, which would else wait for them.
	results []*sql.Rows
	// failure bars further statements: SQLite may have rolled back by itself,
	// and would commit each of them at once.
	failure error
	done    bool
	moment  string
	// suffix ends each query; see Assume.
	suffix string

	// store names the lock of a writer.
	store   string
	writing bool
	// release frees a lock that is not in the database.
	release func()
	// outside is set while a writer works under its lock, in no transaction.
	outside    bool
	afterwards []func(committed bool)
}

// BeginRead starts a transaction that reads one snapshot.
func (db *DB) BeginRead(ctx context.Context) (*Tx, error) {
	return db.begin(ctx, &Tx{}, func(conn *sql.Conn) error { return db.dialect.beginRead(ctx, conn) })
}

// BeginWrite starts a transaction that holds a store's lock, and waits for it
// as long as ctx allows. On SQLite all stores share one lock.
func (db *DB) BeginWrite(ctx context.Context, store string) (*Tx, error) {
	tx := &Tx{store: store, writing: true}
	tx, err := db.begin(ctx, tx, func(conn *sql.Conn) (err error) {
		if d, ok := db.dialect.(duckdb); ok {
			if tx.release, err = d.file.lock(ctx, store); err != nil {
				return err
			}
		}
		return db.dialect.beginWrite(ctx, conn, store)
	})
	if err != nil || db.OnWrite == nil {
		return tx, err
	}
	return db.OnWrite(ctx, tx, store)
}

func (db *DB) begin(ctx context.Context, tx *Tx, start func(*sql.Conn) error) (*Tx, error) {
	blank := *tx
	err := db.withConnection(ctx, func(conn *sql.Conn) error {
		*tx = blank
		tx.pool, tx.conn, tx.dialect = db.pool, conn, db.dialect
		err := start(conn)
		if err != nil {
			_ = tx.Rollback()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return tx, nil
}

// Dialect returns the database's dialect.
func (tx *Tx) Dialect() Dialect { return tx.dialect }

// Conn returns the connection, for libraries that take one. They must not begin
// or end transactions on it.
func (tx *Tx) Conn() *sql.Conn { return tx.conn }

// Query runs a statement that returns rows.
func (tx *Tx) Query(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if tx.failure != nil {
		return nil, tx.failure
	}
	if Embedded(tx.dialect) && ctx.Done() != nil {
		release, err := tx.keepInterrupts(ctx)
		if err != nil {
			return nil, err
		}
		defer release()
	}
	rows, err := tx.conn.QueryContext(ctx, query+tx.suffix, args...)
	if err != nil {
		return nil, cause(ctx, err)
	}
	if len(tx.results) >= 16 {
		tx.results = slices.DeleteFunc(tx.results, func(r *sql.Rows) bool {
			_, err := r.Columns()
			return err != nil
		})
	}
	tx.results = append(tx.results, rows)
	return rows, nil
}

// Each runs a query and calls visit at each row.
func (tx *Tx) Each(ctx context.Context, query string, args []any, visit func(*sql.Rows) error) error {
	rows, err := tx.Query(ctx, query, args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return cause(ctx, rows.Err())
}

// Exec runs a statement that returns no rows. If it fails, the transaction can
// only be rolled back.
func (tx *Tx) Exec(ctx context.Context, statement string, args ...any) (sql.Result, error) {
	if tx.failure != nil {
		return nil, tx.failure
	}
	result, err := tx.conn.ExecContext(ctx, statement, args...)
	tx.failure = cause(ctx, err)
	return result, tx.failure
}

// Raw is Exec for work on the driver's own connection.
func (tx *Tx) Raw(ctx context.Context, work func(conn any) error) error {
	if tx.failure == nil {
		tx.failure = cause(ctx, tx.conn.Raw(work))
	}
	return tx.failure
}

// Names returns, in lower case, the names of the tables, indexes and views that
// start with prefix, which must be lower-case ASCII.
func (tx *Tx) Names(ctx context.Context, prefix string) (map[string]bool, error) {
	names := map[string]bool{}
	err := tx.Each(ctx, tx.dialect.namesQuery(), []any{prefix}, func(rows *sql.Rows) error {
		var name string
		err := rows.Scan(&name)
		names[strings.ToLower(name)] = true
		return err
	})
	return names, err
}

// Commit ends the transaction and keeps its changes.
func (tx *Tx) Commit() error {
	if tx.done {
		return sql.ErrTxDone
	}
	tx.closeResults()
	// PostgreSQL answers the COMMIT of a failed transaction with a silent
	// rollback, but refuses any other statement.
	_, refused := tx.Exec(context.Background(), "SELECT 1")
	if refused == nil {
		tx.failure = tx.conclude("COMMIT", driver.Tx.Commit)
	}
	if err := tx.failure; err != nil {
		unanswered := refused == nil && tx.conn.PingContext(context.Background()) != nil
		if _ = tx.Rollback(); unanswered {
			return fmt.Errorf("the connection was lost during the commit, so the change may have been kept, as a whole: %w", err)
		}
		return fmt.Errorf("commit: %w", Classify(err))
	}
	tx.done = true
	return tx.end(true)
}

// Rollback ends the transaction and undoes its changes. After the transaction
// has ended it does nothing.
func (tx *Tx) Rollback() error {
	if tx.done {
		return nil
	}
	tx.done = true
	tx.closeResults()
	if err := tx.conclude("ROLLBACK", driver.Tx.Rollback); err != nil {
		// Dropping the connection ends whatever is left of the transaction.
		discard(tx.conn)
		tx.releaseLock()
		return nil //nolint:nilerr // the changes are undone all the same
	}
	return tx.end(false)
}

func (tx *Tx) releaseLock() {
	if tx.release != nil {
		tx.release()
	}
}

func (tx *Tx) end(committed bool) error {
	tx.releaseLock()
	if !tx.writing || !tx.dialect.DDLCommits() {
		return tx.conn.Close()
	}
	for _, work := range tx.afterwards {
		tx.outside, tx.failure = true, nil
		work(committed)
	}
	return unlock(tx.conn)
}

// discard closes a connection, instead of returning it to the pool.
func discard(conn *sql.Conn) { _ = conn.Raw(func(any) error { return driver.ErrBadConn }) }

func (tx *Tx) closeResults() {
	for _, rows := range tx.results {
		_ = rows.Close()
	}
	tx.results = nil
}
