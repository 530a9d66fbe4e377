package dialect_test

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func wantLimit(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %.300v, want the limit %q", err, words)
	}
}

func TestADatabasesOwnLimitIsNamed(t *testing.T) {
	list := func(count int, format string) string {
		parts := make([]string, count)
		for i := range parts {
			parts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
		}
		return strings.Join(parts, ", ")
	}
	nested := strings.Repeat("(SELECT ", 1100) + "1" + strings.Repeat(")", 1100)
	const sorted = "SELECT n FROM generate_series(1, 100000) n ORDER BY -n"
	cases := []struct{ backends, setting, query, limit string }{
		{"sqlite postgres", "", "SELECT " + list(2100, "#"), "on the columns"},
		{"sqlite", "", "SELECT ?40000", "on the parameters"},
		{"sqlite", "", "SELECT 1" + strings.Repeat(" UNION SELECT 1", 600), "on the size and depth"},
		{"sqlite duckdb mysql mariadb", "", "SELECT " + nested, "on the size and depth"},
		{"postgres", "", "SELECT 1" + strings.Repeat("+1", 50_000), "on the size and depth"},
		{"postgres", "", "SELECT " + strings.Repeat("(", 20_000) + "1" + strings.Repeat(")", 20_000),
			"on the size and depth"},
		{"sqlite mysql mariadb", "", "SELECT 1 FROM " + list(70, "(SELECT 1 AS a UNION SELECT 2) t#"), "on the tables"},
		{"sqlite postgres", "", "SELECT concat(" + list(1100, "#") + ")", "on the arguments"},
		{"sqlite", "", "SELECT zeroblob(2000000000)", "on the size of a value"},
		{"postgres", "", "SELECT repeat('xx', 1000000000)", "on the size of a value"},
		{"sqlite", "", "SELECT 'a' GLOB '" + strings.Repeat("?", 60_000) + "'", "on the work of a pattern"},
		{"mysql", "", "SELECT REGEXP_LIKE(CONCAT(REPEAT('a', 40), 'b'), '^(a+)+$')", "on the work of a pattern"},
		{"postgres", "SET LOCAL statement_timeout = 20", "SELECT pg_sleep(60)", "on the time"},
		{"mariadb", "", "SET STATEMENT max_statement_time = 0.01 FOR " +
			"SELECT count(*) FROM seq_1_to_9000000000 WHERE seq % 7 = 9",
			"on the time"},
		{"postgres", "SET LOCAL work_mem = 64; SET LOCAL temp_file_limit = 0", sorted, "(temp_file_limit)"},
	}
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		db, err := backends.OpenForStores(backend.NewURL(t))
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = db.Close() }()
		for _, c := range cases {
			if !strings.Contains(c.backends, db.Dialect().Name()) {
				continue
			}
			tx, err := db.BeginRead(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if c.setting != "" {
				_, _ = tx.Exec(t.Context(), c.setting) // a failure shows in the query
			}
			wantLimit(t, tx.Each(t.Context(), c.query, nil, func(*sql.Rows) error { return nil }), fault.ErrLimit,
				c.limit)
			_ = tx.Rollback()
		}
	})
}

func TestSQLServersLimitsAreNamed(t *testing.T) {
	wantLimit(t, backends.Classify(mssql.Error{Number: 8623}), fault.ErrLimit, "on the size and depth")
	wantLimit(t, backends.Classify(mssql.Error{Number: 701}), fault.ErrMemory, "on memory")
	wantLimit(t, backends.Classify(mssql.Error{Number: 1105}), fault.ErrNoSpace, "is full")
}

func TestAScratchDatabaseCountsAsATemporaryFile(t *testing.T) {
	before := quota.Temp.Used()
	defer quota.Temp.SetLimit(quota.Temp.SetLimit(before + 4<<20))
	db, err := backends.OpenScratch()
	if err != nil {
		t.Fatal(err)
	}
	write := func(statement string) error {
		tx, err := db.BeginWrite(t.Context(), "s")
		if err != nil {
			return err
		}
		_, _ = tx.Exec(t.Context(), statement) // a failure shows in the commit
		return tx.Commit()
	}
	if err := write("CREATE TABLE small AS SELECT zeroblob(1000000)"); err != nil {
		t.Error(err)
	}
	wantLimit(t, write("CREATE TABLE large AS SELECT zeroblob(5000000)"), fault.ErrNoSpace, "(--max-temp)")
	if err := db.Close(); err != nil || quota.Temp.Used() != before {
		t.Errorf("%d bytes are still counted: %v", quota.Temp.Used()-before, err)
	}
}
