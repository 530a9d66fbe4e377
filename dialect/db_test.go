package dialect_test

import (
	"context"
	"database/sql"
	"errors"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// eachDB gives the test a database with the empty table t.
func eachDB(t *testing.T, test func(t *testing.T, db *dialect.DB)) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		db := must(backends.OpenForStores(backend.NewURL(t)))
		defer func() { _ = db.Close() }()
		must(db.SQL().Exec("CREATE TABLE t (n integer NOT NULL)"))
		test(t, db)
	})
}

func countRows(t *testing.T, tx *dialect.Tx) (n int) {
	t.Helper()
	if err := tx.Each(t.Context(), "SELECT count(*) FROM t", nil,
		func(rows *sql.Rows) error { return rows.Scan(&n) }); err != nil {
		t.Fatal(err)
	}
	return n
}

func TestReadersKeepTheirSnapshot(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		tx := must(db.BeginRead(t.Context()))
		defer func() { _ = tx.Rollback() }()
		countRows(t, tx)
		must(db.SQL().Exec("INSERT INTO t VALUES (1)"))
		if n := countRows(t, tx); n != 0 {
			t.Errorf("the snapshot has %d rows", n)
		}
		// Rows left open must not block the rollback.
		if rows, err := tx.Query(t.Context(), "SELECT 1 UNION ALL SELECT 2"); err != nil || !rows.Next() ||
			rows.Err() != nil {
			t.Errorf("the query gave no row: %v", err)
		}
	})
}

func TestSecondWriterWaitsUntilCancelled(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		first := must(db.BeginWrite(t.Context(), "store"))
		must(first.Exec(t.Context(), "INSERT INTO t VALUES (1)"))
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		if _, err := db.BeginWrite(ctx, "store"); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the second writer got %v", err)
		}
		committed := make(chan error)
		time.AfterFunc(50*time.Millisecond, func() { committed <- first.Commit() })
		second := must(db.BeginWrite(t.Context(), "store"))
		defer func() { _ = second.Rollback() }()
		if n, err := countRows(t, second), <-committed; n != 1 || err != nil {
			t.Errorf("the second writer sees %d rows: %v", n, err)
		}
	})
}

func TestFailedTransactionDoesNotCommit(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		tx := must(db.BeginWrite(t.Context(), "store"))
		must(tx.Exec(t.Context(), "INSERT INTO t VALUES (1)"))
		if _, err := tx.Exec(t.Context(), "INSERT INTO t VALUES (NULL)"); err == nil || tx.Commit() == nil {
			t.Error("the transaction went on")
		}
		tx = must(db.BeginRead(t.Context()))
		defer func() { _ = tx.Rollback() }()
		if n := countRows(t, tx); n != 0 {
			t.Errorf("the table has %d rows", n)
		}
	})
}

func TestCancellingStopsTheStatement(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		tx := must(db.BeginWrite(t.Context(), "store"))
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		endless := "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT 1 - n FROM r) SELECT count(*) FROM r"
		if db.Dialect().Name() == "sqlserver" {
			// Babelfish may let a statement run on, so this one ends at last.
			endless = "DECLARE @end datetime2 = DATEADD(second, 20, SYSDATETIME()); WHILE SYSDATETIME() < @end SET @end = @end"
		}
		if err := tx.Each(ctx, endless, nil, func(*sql.Rows) error { return nil }); !errors.Is(err,
			context.DeadlineExceeded) {
			t.Errorf("the query gave %v", err)
		}
		_ = tx.Rollback()
		// A statement that ran on would keep the lock.
		_ = must(db.BeginWrite(t.Context(), "store")).Rollback()
	})
}
