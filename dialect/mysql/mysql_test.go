package mysql_test

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func eachMySQL(t *testing.T, test func(t *testing.T, db *dialect.DB, address string)) {
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			address := backend.NewURL(t)
			db := must(backends.Open(address))
			defer func() { _ = db.Close() }()
			if name := db.Dialect().Name(); name != backend.Name {
				t.Fatalf("the dialect is %s", name)
			}
			must(db.SQL().Exec("CREATE TABLE t (n integer NOT NULL)"))
			test(t, db, address)
		})
	}
}

func valueOf[T any](t *testing.T, tx *dialect.Tx, query string, args ...any) (value T) {
	t.Helper()
	if err := tx.Each(t.Context(), query, args, func(rows *sql.Rows) error { return rows.Scan(&value) }); err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return value
}

const thousands = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 3000) "

func TestMySQLSessionsAreExact(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		tx := must(db.BeginRead(t.Context()))
		defer func() { _ = tx.Rollback() }()
		for query, want := range map[string]string{
			"SELECT ('a' = 'A') + ('a' = 'a ') + ('e' = 'é') + ('😀' = '😁')": "0",
			`SELECT "x" || '\n' FROM (SELECT 'a' AS x) d`:                   `a\n`,
			"SELECT 1 / 3":                          "0." + strings.Repeat("3", 30),
			"SELECT CAST(100 AS DECIMAL(38,18))":    "100",
			"SELECT CAST(FROM_UNIXTIME(1) AS CHAR)": "1970-01-01 00:00:01",
			thousands + "SELECT LENGTH(GROUP_CONCAT(REPEAT('x', 999))) + 1 FROM r": "3000000",
		} {
			if got := valueOf[string](t, tx, query); got != want {
				t.Errorf("%s gave %s, want %s", query, got, want)
			}
		}
		first := time.Date(1, 1, 1, 0, 0, 0, 0, time.UTC)
		if got := valueOf[time.Time](t, tx, "SELECT CAST(? AS DATETIME(6)) + INTERVAL 1 DAY",
			first); !got.Equal(first.AddDate(0, 0, 1)) {
			t.Errorf("the second day is %v", got)
		}
	})
}

// Without a KILL, these statements would run for most of an hour.
func TestMySQLStopsAStatementAndKeepsItsTransaction(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		tx := must(db.BeginWrite(t.Context(), "store"))
		defer func() { _ = tx.Rollback() }()
		must(tx.Exec(t.Context(), "INSERT INTO t "+thousands+"SELECT n FROM r"))
		const stalling = "SELECT REPEAT('x', 100000), SLEEP(n > 5) FROM t"
		for _, query := range []string{stalling, "SELECT SUM(SLEEP(1)) FROM t", "SELECT SLEEP(3000)"} {
			ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
			if err := tx.Each(ctx, query, nil, func(*sql.Rows) error { return nil }); !errors.Is(err,
				context.DeadlineExceeded) {
				t.Errorf("%s gave %v", query, err)
			}
			cancel()
		}
		enough := errors.New("enough")
		if err := tx.Each(context.Background(), stalling, nil, func(*sql.Rows) error { return enough }); !errors.Is(err,
			enough) {
			t.Errorf("the abandoned query gave %v", err)
		}
		if n := countRows(t, tx); n != 3000 {
			t.Errorf("the transaction has %d rows", n)
		}
	})
}

func TestMySQLDefinesNothingWithoutItsLock(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		tx := must(db.BeginWrite(t.Context(), "store"))
		defer func() { _ = tx.Rollback() }()
		must(db.SQL().Exec("KILL " + valueOf[string](t, tx, "SELECT CONNECTION_ID()")))
		next := must(db.BeginWrite(t.Context(), "store"))
		defer func() { _ = next.Rollback() }()
		if err := tx.Define(t.Context(), "CREATE TABLE late (n integer)"); err == nil ||
			len(must(next.Names(t.Context(), "late"))) > 0 {
			t.Errorf("a writer that had lost its lock got %v", err)
		}
	})
}

func TestMySQLLocksOneDatabase(t *testing.T) {
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			for range 2 {
				db := must(backends.Open(backend.NewURL(t)))
				t.Cleanup(func() { _ = db.Close() })
				ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
				tx, err := db.BeginWrite(ctx, strings.Repeat("long", 30))
				if cancel(); err != nil {
					t.Fatal(err)
				}
				t.Cleanup(func() { _ = tx.Rollback() })
			}
		})
	}
}

func TestMySQLConnectsAsItsURLSays(t *testing.T) {
	eachMySQL(t, func(t *testing.T, _ *dialect.DB, address string) {
		parsed := must(url.Parse(address))
		encrypted := func(mode string) (bool, error) {
			parsed.RawQuery = "ssl-mode=" + mode
			db, err := backends.Open(parsed.String())
			if err != nil {
				return false, err
			}
			defer func() { _ = db.Close() }()
			var name, cipher string
			err = db.SQL().QueryRow("SHOW SESSION STATUS LIKE 'Ssl_cipher'").Scan(&name, &cipher)
			return cipher != "", err
		}
		offered := must(encrypted("preferred"))
		if got, err := encrypted("REQUIRED"); got != offered || (err == nil) != offered {
			t.Errorf("requiring TLS gave %v, %v", got, err)
		}
		// No authority has signed a test server's certificate.
		for _, mode := range []string{"VERIFY_CA", "VERIFY_IDENTITY"} {
			if _, err := encrypted(mode); err == nil {
				t.Errorf("%s trusted the server", mode)
			}
		}
		password, _ := parsed.User.Password()
		t.Setenv("MYSQL_PWD", password)
		parsed.User = url.User(parsed.User.Username())
		if got, err := encrypted("DISABLED"); got || err != nil {
			t.Errorf("disabling TLS gave %v, %v", got, err)
		}
		parsed.User = url.UserPassword(parsed.User.Username(), "secret")
		if _, err := encrypted("PREFERRED"); err == nil || !strings.Contains(err.Error(), "Access denied") ||
			strings.Contains(err.Error(), "secret") {
			t.Errorf("a wrong password gave %v", err)
		}
	})
}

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
