package dialect

import (
	"context"
	"database/sql"
	"slices"
)

// DDLCommitter is a dialect in which DDL commits the transaction, and whose locks outlast a transaction.
type DDLCommitter interface {
	// DefineAside runs DDL on a second connection, provided that tx still holds its lock.
	DefineAside(ctx context.Context, tx *Tx, statement string) error
	// Resume starts a writer's transaction on a connection that has the lock already.
	Resume(ctx context.Context, conn *sql.Conn) error
	// Unlock releases the locks of a connection, and closes it.
	Unlock(conn *sql.Conn) error
	Comments(ctx context.Context, tx *Tx, prefix string) (map[string]string, error)
	AwaitReaders(ctx context.Context, tx *Tx, table, comment string, patient bool) (bool, error)
	DropView(ctx context.Context, tx *Tx, name string) error
}

// Define runs a writer's DDL. Where DDL commits, it uses a second connection, and the change stays whatever becomes of
// the transaction. There the statement must not alter or drop a table that the transaction has used.
func (tx *Tx) Define(ctx context.Context, statement string) error {
	if d, commits := tx.dialect.(DDLCommitter); commits && !tx.outside {
		return tx.Do(ctx, func() error { return d.DefineAside(ctx, tx, statement) })
	}
	_, err := tx.Exec(ctx, statement)
	return err
}

// BuildIndex creates an index, with the settings under which the database sorts fastest.
func (tx *Tx) BuildIndex(ctx context.Context, index Index) error {
	if d, ok := tx.dialect.(IndexBuilder); ok {
		return d.BuildIndex(ctx, tx, index)
	}
	_, err := tx.Exec(ctx, tx.dialect.CreateIndex(index))
	return err
}

// IdentifyRows prepares a writer's tables for the database's replication, if it has any that needs this. The writer
// must not have used the tables yet.
func (tx *Tx) IdentifyRows(ctx context.Context, tables func() []string) error {
	if d, ok := tx.dialect.(RowIdentifier); ok {
		return d.IdentifyRows(ctx, tx, tables)
	}
	return nil
}

// The methods below may be called only on a writer's transaction, and only where DDL commits.

// Beforehand runs work under the store's lock but outside the transaction, which
// must have changed nothing yet. Each statement of work commits.
func (tx *Tx) Beforehand(ctx context.Context, work func() error) error {
	if _, err := tx.Exec(ctx, "ROLLBACK"); err != nil {
		return err
	}
	tx.outside = true
	err := work()
	if tx.outside = false; err == nil {
		err = tx.dialect.(DDLCommitter).Resume(ctx, tx.conn)
	}
	tx.failure = Cause(ctx, tx.dialect, err)
	return tx.failure
}

// Afterwards has work run once the transaction has ended, before the lock is
// released. Each statement of work commits. It does not run if the connection
// is lost, so the next writer must be able to make up for it.
func (tx *Tx) Afterwards(work func(committed bool)) { tx.afterwards = append(tx.afterwards, work) }

// Comments returns the comments of the tables whose names start with prefix, which must be lower-case ASCII.
func (tx *Tx) Comments(ctx context.Context, prefix string) (map[string]string, error) {
	return tx.dialect.(DDLCommitter).Comments(ctx, tx, prefix)
}

// AwaitReaders returns true once the transactions that have read a table have ended. New readers queue behind it, so
// unless patient is set it gives up after a second. It runs outside the transaction, and works by setting the table's
// comment to the one that it has already.
func (tx *Tx) AwaitReaders(ctx context.Context, table, comment string, patient bool) (bool, error) {
	return tx.dialect.(DDLCommitter).AwaitReaders(ctx, tx, table, comment, patient)
}

// DropTables drops tables outside the transaction.
func (tx *Tx) DropTables(ctx context.Context, names []string) error {
	const together = 100 // a statement locks all its tables at once
	for some := range slices.Chunk(names, together) {
		if _, err := tx.Exec(ctx, "DROP TABLE IF EXISTS "+QuoteAll(tx.dialect, some)); err != nil {
			return err
		}
	}
	return nil
}

// DropView drops a view outside the transaction. It leaves a table of that name alone.
func (tx *Tx) DropView(ctx context.Context, name string) error {
	return tx.dialect.(DDLCommitter).DropView(ctx, tx, name)
}
