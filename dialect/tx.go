package dialect

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"slices"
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
	// held has the statements that Send has yet to run. If sound is set, the last of them have just succeeded.
	held  []Statement
	sound bool

	// store names the lock of a writer.
	store   string
	writing bool
	// release frees a lock that is not in the database.
	release func()
	// outside is set while a writer works under its lock, in no transaction.
	outside    bool
	afterwards []func(committed bool)
}

// Dialect returns the database's dialect.
func (tx *Tx) Dialect() Dialect { return tx.dialect }

// Conn returns the connection, for libraries that take one. They must not begin
// or end transactions on it.
func (tx *Tx) Conn() *sql.Conn {
	_ = tx.Flush(context.Background()) // A failure bars the commit.
	return tx.conn
}

// Pool returns the pool that the connection came from, for work that must happen outside the transaction.
func (tx *Tx) Pool() *sql.DB { return tx.pool }

// Store returns the name of the store whose lock the transaction holds, and whether it is a writer's at all.
func (tx *Tx) Store() (name string, writing bool) { return tx.store, tx.writing }

// Hold has the transaction call release when it ends, to free a lock that is not in the database.
func (tx *Tx) Hold(release func()) { tx.release = release }

// Classify is the function [Classify] for an error of this transaction's database.
func (tx *Tx) Classify(err error) error { return Classify(err, tx.dialect) }

// Query runs a statement that returns rows.
func (tx *Tx) Query(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if tx.Flush(ctx) != nil {
		return nil, tx.failure
	}
	if library, ok := tx.dialect.(Library); ok && ctx.Done() != nil {
		release, err := library.KeepInterrupts(ctx, tx.conn)
		if err != nil {
			return nil, err
		}
		defer release()
	}
	rows, err := tx.conn.QueryContext(ctx, query+tx.suffix, args...)
	if err != nil {
		return nil, Cause(ctx, tx.dialect, err)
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
	return Cause(ctx, tx.dialect, rows.Err())
}

// ReadRow runs a query that has one row, and scans it into the targets.
func ReadRow(ctx context.Context, tx *Tx, query string, targets ...any) error {
	return tx.Each(ctx, query, nil, func(rows *sql.Rows) error { return rows.Scan(targets...) })
}

// ReadList runs a query that has one column, and returns its values as text.
func ReadList(ctx context.Context, tx *Tx, query string, args ...any) (list []string, err error) {
	err = tx.Each(ctx, query, args, func(rows *sql.Rows) error {
		list = append(list, "")
		return rows.Scan(&list[len(list)-1])
	})
	return list, err
}

// ReadMap runs a query that has two columns, and returns the values of the second by those of the first.
func ReadMap[V any](ctx context.Context, tx *Tx, query string, args ...any) (map[string]V, error) {
	values := map[string]V{}
	return values, tx.Each(ctx, query, args, func(rows *sql.Rows) error {
		var key string
		var value V
		err := rows.Scan(&key, &value)
		values[key] = value
		return err
	})
}

// Exec runs a statement that returns no rows. If it fails, the transaction can
// only be rolled back.
func (tx *Tx) Exec(ctx context.Context, statement string, args ...any) (sql.Result, error) {
	if tx.Flush(ctx) != nil {
		return nil, tx.failure
	}
	result, err := tx.conn.ExecContext(ctx, statement, args...)
	tx.failure = Cause(ctx, tx.dialect, err)
	return result, tx.failure
}

// Do is Exec for work that uses the connection directly.
func (tx *Tx) Do(ctx context.Context, work func() error) error {
	if tx.Flush(ctx) == nil {
		tx.failure = Cause(ctx, tx.dialect, work())
	}
	return tx.failure
}

// Raw is Exec for work on the driver's own connection.
func (tx *Tx) Raw(ctx context.Context, work func(conn any) error) error {
	return tx.Do(ctx, func() error { return tx.conn.Raw(work) })
}

// Attempt runs work under a savepoint. If work fails in the expected way, it is undone and the transaction can go on.
func (tx *Tx) Attempt(ctx context.Context, expected func(error) bool, work func() error) (undone bool, err error) {
	if _, err = tx.Exec(ctx, "SAVEPOINT attempt"); err != nil {
		return false, err
	}
	end := "RELEASE attempt"
	if err = work(); expected(err) {
		tx.failure, undone, end = nil, true, "ROLLBACK TO attempt; "+end
	} else if err != nil {
		return false, err
	}
	_, err = tx.Exec(ctx, end)
	return undone && err == nil, err
}

// Commit ends the transaction and keeps its changes.
func (tx *Tx) Commit() error {
	if tx.done {
		return sql.ErrTxDone
	}
	tx.closeResults()
	// PostgreSQL answers the COMMIT of a failed transaction with a silent
	// rollback, but refuses any other statement.
	var refused error
	if !tx.sound || len(tx.held) > 0 {
		_, refused = tx.Exec(context.Background(), "SELECT 1")
	}
	if refused == nil {
		tx.failure = tx.conclude(true)
	}
	if err := tx.failure; err != nil {
		unanswered := refused == nil && tx.conn.PingContext(context.Background()) != nil
		if _ = tx.Rollback(); unanswered {
			return fmt.Errorf(
				"the connection was lost during the commit, so the change may have been kept, as a whole: %w", err)
		}
		return fmt.Errorf("commit: %w", tx.Classify(err))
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
	tx.done, tx.held = true, nil
	tx.closeResults()
	if err := tx.conclude(false); err != nil {
		// Dropping the connection ends whatever is left of the transaction.
		Discard(tx.conn)
		tx.releaseLock()
		return nil //nolint:nilerr // the changes are undone all the same
	}
	return tx.end(false)
}

func (tx *Tx) conclude(commit bool) error {
	if d, ok := tx.dialect.(Concluder); ok {
		return d.Conclude(tx.conn, commit)
	}
	statement := "ROLLBACK"
	if commit {
		statement = "COMMIT"
	}
	_, err := tx.conn.ExecContext(context.Background(), statement)
	return err
}

func (tx *Tx) releaseLock() {
	if tx.release != nil {
		tx.release()
	}
}

func (tx *Tx) end(committed bool) error {
	tx.releaseLock()
	d, commits := tx.dialect.(DDLCommitter)
	if !tx.writing || !commits {
		return tx.conn.Close()
	}
	for _, work := range tx.afterwards {
		tx.outside, tx.failure = true, nil
		work(committed)
	}
	return d.Unlock(tx.conn)
}

// Discard closes a connection, instead of returning it to the pool.
func Discard(conn *sql.Conn) { _ = conn.Raw(func(any) error { return driver.ErrBadConn }) }

func (tx *Tx) closeResults() {
	for _, rows := range tx.results {
		_ = rows.Close()
	}
	tx.results = nil
}
