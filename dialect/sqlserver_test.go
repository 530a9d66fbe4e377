package dialect_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testenv"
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
	for _, query := range []string{"ROLLBACK; SELECT 1", "SELECT CAST('x' AS int)"} {
		tx := must(db.BeginWrite(t.Context(), "store"))
		must(tx.Exec(t.Context(), "INSERT INTO t VALUES (1)"))
		if rows, err := tx.Query(t.Context(), query); err == nil {
			for rows.Next() {
			}
			t.Log(query, rows.Err())
		}
		_, _ = tx.Exec(t.Context(), "INSERT INTO t VALUES (2)")
		err := tx.Commit()
		reader := must(db.BeginRead(t.Context()))
		if n := countRows(t, reader); err == nil || n != 0 {
			t.Errorf("after %q the commit gave %v, and the table has %d rows", query, err, n)
		}
		_ = reader.Rollback()
	}
}
