package sqlserver

import (
	"context"
	"database/sql"
	"errors"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func countRows(t *testing.T, tx *dialect.Tx) (n int) {
	t.Helper()
	if err := tx.Each(t.Context(), "SELECT count(*) FROM t", nil,
		func(rows *sql.Rows) error { return rows.Scan(&n) }); err != nil {
		t.Fatal(err)
	}
	return n
}

func openSQLServer(t *testing.T) *dialect.DB {
	db := must(Backend{}.Open(testenv.SQLServer(t), dialect.ReadWrite))
	t.Cleanup(func() { _ = db.Close() })
	must(db.SQL().Exec("CREATE TABLE t (n integer NOT NULL)"))
	return db
}

func TestSQLServerReadersShareTheLockWithoutSnapshots(t *testing.T) {
	db := openSQLServer(t)
	d := db.Dialect().(Dialect)
	d.snapshots = false
	db = dialect.NewDB(db.SQL(), d)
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

// Such a reader's answer is read ahead, so that a write does not wait for its own program's open result.
func TestSQLServerReadersWithoutSnapshotsBlockWriters(t *testing.T) {
	for _, snapshots := range []bool{false, true} {
		d, reader := Dialect{snapshots: snapshots}, &dialect.Tx{}
		if blocks := d.BlocksWriters(t.Context(), reader, false); blocks == snapshots {
			t.Errorf("snapshots: %v, blocks writers: %v", snapshots, blocks)
		}
	}
}
