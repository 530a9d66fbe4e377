//go:build duckdb

package duckdb_test

import (
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	_ "github.com/relrdf/relrdf/dialect/duckdb"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func refusesBackend(t *testing.T, url, cause string) {
	t.Helper()
	if _, err := backends.OpenForStores(url); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("%s gave %v, want %q", url, err, cause)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestDuckDBRefusesWhatIsNoFileOfItsOwn(t *testing.T) {
	url := testenv.DuckDB(t)
	refusesBackend(t, "duckdb:", "needs the path")
	refusesBackend(t, "duckdb::memory:", "needs the path")
	refusesBackend(t, url+"?access_mode=read_only", "parts of a URL")
	other := testenv.SQLite(t)
	testenv.RunScript(t, other, "CREATE TABLE t (n integer)")
	refusesBackend(t, "duckdb:"+other, "is not a DuckDB database")
	// DuckDB itself would take these for a database in memory, and lose the store.
	for name, text := range map[string]string{"a.csv": "a,b\n1,2\n", "a.json": "{}", "empty.parquet": ""} {
		data := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(data, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		refusesBackend(t, "DuckDB://"+data, data+" is not a DuckDB database")
	}
}

func TestDuckDBKeepsAFileWhateverItsName(t *testing.T) {
	url := testenv.DuckDB(t) + ".csv"
	for _, statement := range []string{"CREATE TABLE t (n integer)", "CREATE TABLE u AS FROM t", "DROP TABLE u"} {
		db := must(backends.OpenForStores(url))
		must(db.SQL().Exec(statement))
		must(0, db.Close())
	}
}

func TestHandlesShareADuckDBFile(t *testing.T) {
	url := testenv.DuckDB(t)
	path := strings.TrimPrefix(url, "duckdb:")
	first := must(backends.OpenForStores(url))
	if err := os.Symlink(path, path+".link"); err != nil {
		t.Fatal(err)
	}
	second := must(backends.OpenForStores(url + ".link"))
	defer func() { _ = second.Close() }()
	must(first.SQL().Exec("CREATE TABLE t (n integer)"))
	_, _ = first.Close(), first.Close()
	must(second.SQL().Exec("INSERT INTO t VALUES (1)"))
	if _, err := second.SQL().Exec("SELECT * FROM read_text($1)", os.Args[0]); err == nil {
		t.Error("DuckDB may read other files")
	}
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	refusesBackend(t, url, "deleted or replaced")
}

func TestASecondProcessIsToldThatDuckDBIsTaken(t *testing.T) {
	const variable = "RELRDF_TEST_TAKEN_FILE"
	if url := os.Getenv(variable); url != "" {
		refusesBackend(t, url, "is open in another process")
		return
	}
	url := testenv.DuckDB(t)
	defer must(backends.OpenForStores(url)).Close()
	child := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+url)
	if output, err := child.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}

func TestDuckDBStreamsRowsAndReportsALateFailure(t *testing.T) {
	db := must(backends.OpenForStores(testenv.DuckDB(t)))
	defer func() { _ = db.Close() }()
	tx := must(db.BeginRead(t.Context()))
	defer func() { _ = tx.Rollback() }()
	count := 0
	err := tx.Each(t.Context(),
		"SELECT CASE WHEN range < 3000000 THEN range ELSE error('late') END FROM range(4000000)", nil,
		func(*sql.Rows) error {
			count++
			return nil
		})
	if count == 0 || err == nil || !strings.Contains(err.Error(), "late") {
		t.Errorf("got %d rows and %v", count, err)
	}
}

// DuckDB plans a filter away if no stored value can pass it.
func TestDuckDBKeepsNoPlanPastAWrite(t *testing.T) {
	db := must(backends.OpenForStores(testenv.DuckDB(t)))
	defer func() { _ = db.Close() }()
	must(db.SQL().Exec("CREATE TABLE t AS SELECT 0 AS n"))
	for n := range 4 {
		count := func(tx *dialect.Tx, want int) {
			t.Helper()
			got := 0
			err := tx.Each(t.Context(), "SELECT count(*) FROM t WHERE n > 0", nil,
				func(rows *sql.Rows) error { return rows.Scan(&got) })
			if err != nil || got != want {
				t.Errorf("got %d rows and %v, want %d", got, err, want)
			}
		}
		old, writer := must(db.BeginRead(t.Context())), must(db.BeginWrite(t.Context(), "s"))
		count(old, n)
		count(writer, n)
		must(writer.Exec(t.Context(), "INSERT INTO t VALUES ($1)", n+1))
		count(writer, n+1)
		if err := writer.Commit(); err != nil {
			t.Fatal(err)
		}
		count(old, n)
		_ = old.Rollback()
	}
}
