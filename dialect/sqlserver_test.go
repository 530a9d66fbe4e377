package dialect_test

import (
	"context"
	"database/sql"
	"errors"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func openSQLServer(t *testing.T) *dialect.DB {
	db := must(dialect.Open(testenv.SQLServer(t)))
	t.Cleanup(func() { _ = db.Close() })
	must(db.SQL().Exec("CREATE TABLE t (n integer NOT NULL)"))
	return db
}

func TestSQLServerReadersShareTheLockWithoutSnapshots(t *testing.T) {
	db := openSQLServer(t)
	db.ForgoSnapshots()
	mustWait := func(who string, begin func(context.Context, string) (*dialect.Tx, error)) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if tx, err := begin(ctx, "store"); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the %s got %v", who, err)
			if err == nil {
				_ = tx.Rollback()
			}
		}
	}
	first, second := must(db.BeginReadOf(t.Context(), "store")), must(db.BeginReadOf(t.Context(), "store"))
	mustWait("writer", db.BeginWrite)
	_ = must(db.BeginWrite(t.Context(), "STORE")).Rollback()
	_, _ = first.Rollback(), second.Rollback()

	writer := must(db.BeginWrite(t.Context(), "store"))
	must(writer.Exec(t.Context(), "INSERT INTO t VALUES (1)"))
	mustWait("reader", db.BeginReadOf)
	if err := writer.Commit(); err != nil {
		t.Fatal(err)
	}
	reader := must(db.BeginReadOf(t.Context(), "store"))
	defer func() { _ = reader.Rollback() }()
	if n := countRows(t, reader); n != 1 {
		t.Errorf("the reader sees %d rows", n)
	}
}

// Some errors, a deadlock among them, make the server roll back in the midst of a query.
func TestSQLServerKeepsNothingAfterItsOwnRollback(t *testing.T) {
	db := openSQLServer(t)
	tx := must(db.BeginWrite(t.Context(), "store"))
	must(tx.Exec(t.Context(), "INSERT INTO t VALUES (1)"))
	if err := tx.Each(t.Context(), "SELECT CAST('x' AS int)", nil, func(*sql.Rows) error { return nil }); err == nil {
		t.Error("the query did not fail")
	}
	if _, err := tx.Exec(t.Context(), "INSERT INTO t VALUES (2)"); err == nil || tx.Commit() == nil {
		t.Error("the transaction went on")
	}
	_ = tx.Rollback()
	reader := must(db.BeginRead(t.Context()))
	defer func() { _ = reader.Rollback() }()
	if n := countRows(t, reader); n != 0 {
		t.Errorf("the table has %d rows", n)
	}
}
