package backends_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
)

func TestAConnectionStringIsNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, address := range []string{
		"host=db password=s3cret", "host=db user=me password = s3cret", "host=db dbname=rdf",
		"./host=db password=s3cret",
		"Server=db;Uid=me;Pwd=s3cret", "Data Source=db;User ID=me", "DSN=rdf", "jdbc:oracle:thin:me/s3cret@db",
		"me:s3cret@tcp(db:3306)", "me:s3cret@db", "me/s3cret@db", "db:5432", "sqlite:rdf.db", "file:rdf.db",
		" postgres://me:s3cret@db/rdf", "postgres:me:s3cret@db", "oracle://me:s3cret@db", "duckdb:me:s3cret@db",
	} {
		for _, open := range []func(string) (*dialect.DB, error){
			backends.Open, backends.OpenForStores, backends.OpenReadOnly, backends.OpenForRestore,
		} {
			if _, err := open(address); err == nil || strings.Contains(err.Error(), "s3cret") {
				t.Errorf("%q gives %v", address, err)
			}
		}
	}
	if files, err := os.ReadDir("."); err != nil || len(files) > 0 {
		t.Errorf("the folder has %v, %v", files, err)
	}
	// The second spelling is good once the first has made the file.
	for _, path := range []string{"./run=10:00@home.db", "run=10:00@home.db"} {
		db, err := backends.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		_ = db.Close()
	}
}

func TestBadURLsAreRefusedWithoutTheirPasswords(t *testing.T) {
	for url, cause := range map[string]string{
		"oracle://u:secret@h/d":                    "oracle databases are not supported",
		"mariadb://u:secret@h/d":                   "starts with mysql://",
		"mysql://u:secret@h:port/d":                "malformed",
		"mysql://u:secret@h":                       "malformed",
		"mysql://u:1/secret@h/d":                   "malformed",
		"mysql://u:1/d?secret@h/d":                 "malformed",
		"mysql://u:1/d#secret@h/d":                 "malformed",
		"mysql://h/d?password=secret":              "invalid option",
		"mysql://h/d?ssl-mode=secret":              "ssl-mode must be",
		"mysql://h/d?ssl-ca=secret":                "ssl-ca is not",
		"sqlserver://u:secret@h/d":                 "names no database",
		"sqlserver://u:secret@h:port?database=d":   "malformed",
		"sqlserver://u:1/secret@h?database=d":      "malformed",
		"sqlserver://u:1?database=secret@h":        "malformed",
		"sqlserver://h?database=d&encrypt=secret":  "invalid option",
		"duckdb:secret":                            "can only hold stores",
		"postgres://h/d?dictionary=secret":         "sharded or replicated",
		"postgres://h/d?object_copy_rows=secret":   "a number of rows",
		"postgres://u:secret@h:port/d":             "malformed",
		"postgres://h/d?password=secret&sslmode=x": "invalid option",
		"postgres:/u:secret@h/d":                   "malformed",
		"postgres://u:1/secret@h/d":                "malformed",
		"host=h password=secret":                   "malformed",
		":memory:":                                 "path of a file",
	} {
		if _, err := backends.Open(url); err == nil || !strings.Contains(err.Error(), cause) ||
			strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %v", url, err)
		}
	}
}

func TestSQLitePathsAreTakenLiterally(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b?mode=ro#%41.db")
	db := must(backends.Open(path))
	defer func() { _ = db.Close() }()
	var mode string
	if err := db.SQL().QueryRow("PRAGMA journal_mode").Scan(&mode); err != nil || mode != "wal" {
		t.Errorf("the journal mode is %q: %v", mode, err)
	}
	if _, err := os.Stat(path); err != nil {
		t.Error(err)
	}
}

func TestDuckDBWithoutTheImportSaysHowToGetIt(t *testing.T) {
	if backends.Available("duckdb:a") {
		t.Skip("the tests are built with DuckDB")
	}
	_, err := backends.OpenForStores("duckdb:" + filepath.Join(t.TempDir(), "a.duckdb"))
	for _, want := range []string{
		"go install -tags duckdb ./cmd/relrdf", `import _ "github.com/relrdf/relrdf/dialect/duckdb"`,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnUnknownBackendIsAnError(t *testing.T) {
	const known = "use sqlite, postgres, mysql, mariadb, sqlserver, citus or duckdb"
	if _, err := backends.ByName("oracle"); err == nil || !strings.HasSuffix(err.Error(), known) {
		t.Errorf("the name gave %v", err)
	}
	const servers = "or a postgres://, mysql:// or sqlserver:// URL"
	if _, err := backends.NameAt("oracle://h/d"); err == nil || !strings.HasSuffix(err.Error(), servers) {
		t.Errorf("the URL gave %v", err)
	}
}

func TestASchemeTellsTheDialectWithoutAConnection(t *testing.T) {
	t.Chdir(t.TempDir())
	for url, want := range map[string]string{"a.db": "sqlite", "PostgreSQL://": "postgres",
		"sqlserver://": "sqlserver"} {
		if got, err := backends.NameAt(url); got != want || err != nil {
			t.Errorf("%s gave %q, %v", url, got, err)
		}
	}
	if files := must(os.ReadDir(".")); len(files) > 0 {
		t.Errorf("the folder has %v", files)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
