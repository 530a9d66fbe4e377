package testenv

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib" // the driver that makes the test schemas
)

// Backend makes empty databases of one kind.
type Backend struct {
	Name string
	// NewURL returns the URL of an empty database that lasts as long as the test.
	NewURL func(t testing.TB) string
}

// Backends lists the backends that have every role: they hold a catalog and stores,
// and views read them.
func Backends() []Backend {
	backends := []Backend{{"sqlite", SQLite}, {"postgres", Postgres}}
	return append(append(backends, MySQLBackends()...), Backend{"sqlserver", SQLServer})
}

// MySQLBackends lists MySQL and MariaDB.
func MySQLBackends() []Backend {
	return []Backend{
		{"mysql", func(t testing.TB) string { return newMySQLDatabase(t, "RELRDF_TEST_MYSQL") }},
		{"mariadb", func(t testing.TB) string { return newMySQLDatabase(t, "RELRDF_TEST_MARIADB") }},
	}
}

// CatalogBackends adds Citus to Backends. It holds a catalog and stores, but is not tested with views.
func CatalogBackends() []Backend {
	return append(Backends(), Backend{"citus", Citus})
}

// StoreBackends adds DuckDB to CatalogBackends. It holds only stores.
func StoreBackends() []Backend {
	return append(CatalogBackends(), Backend{"duckdb", DuckDB})
}

// EachBackend runs test once for each of Backends, as a subtest.
func EachBackend(t *testing.T, test func(t *testing.T, backend Backend)) {
	t.Helper()
	each(t, Backends(), test)
}

// EachCatalogBackend is EachBackend for CatalogBackends.
func EachCatalogBackend(t *testing.T, test func(t *testing.T, backend Backend)) {
	t.Helper()
	each(t, CatalogBackends(), test)
}

// EachStoreBackend is EachBackend for StoreBackends.
func EachStoreBackend(t *testing.T, test func(t *testing.T, backend Backend)) {
	t.Helper()
	each(t, StoreBackends(), test)
}

func each(t *testing.T, backends []Backend, test func(t *testing.T, backend Backend)) {
	t.Helper()
	for _, backend := range backends {
		t.Run(backend.Name, func(t *testing.T) { test(t, backend) })
	}
}

// SQLite returns the path of a database file that does not exist yet.
func SQLite(t testing.TB) string {
	t.Helper()
	return filepath.Join(t.TempDir(), "test.db")
}

// Postgres returns a URL whose search path is a new schema on the server
// that RELRDF_TEST_POSTGRES names.
func Postgres(t testing.TB) string {
	t.Helper()
	return newSchema(t, "RELRDF_TEST_POSTGRES")
}

// PostgresDatabase is Postgres for a test that needs a whole database.
func PostgresDatabase(t testing.TB) string {
	t.Helper()
	server := require(t, "RELRDF_TEST_POSTGRES")
	parsed, err := url.Parse(server)
	if err != nil {
		t.Fatal("RELRDF_TEST_POSTGRES is not a URL")
	}
	name := "test_" + strings.ToLower(rand.Text())
	execute(t, "pgx", server, "CREATE DATABASE "+name)
	t.Cleanup(func() { execute(t, "pgx", server, "DROP DATABASE "+name+" WITH (FORCE)") })
	parsed.Path = "/" + name
	return parsed.String()
}

// Citus is Postgres for the coordinator that RELRDF_TEST_CITUS names. CI has no
// cluster, so without one the test is skipped even in a strict run.
func Citus(t testing.TB) string {
	t.Helper()
	if os.Getenv("RELRDF_TEST_CITUS") == "" {
		t.Skip("RELRDF_TEST_CITUS is not set")
	}
	return newSchema(t, "RELRDF_TEST_CITUS")
}

// DuckDB returns the URL of a file that does not exist yet. The test's program must
// import dialect/duckdb.
//
// The tests of the library's own packages cannot import it, even under a build tag:
// "go mod tidy" follows them, and would download DuckDB for every program that embeds
// relrdf. The overlay in testdata/duckdb adds the import to those that need it.
func DuckDB(t testing.TB) string {
	t.Helper()
	if !slices.Contains(sql.Drivers(), "duckdb") {
		missing(t, "the tests are built without -tags duckdb -overlay "+
			"internal/testkit/testenv/testdata/duckdb/overlay.json")
	}
	return "duckdb:" + filepath.Join(t.TempDir(), "test.duckdb")
}

// WithoutOwnOptions takes from a PostgreSQL URL the options that only relrdf knows.
func WithoutOwnOptions(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return address
	}
	options := parsed.Query()
	options.Del("dictionary")
	options.Del("object_copy_rows")
	parsed.RawQuery = options.Encode()
	return parsed.String()
}

func newSchema(t testing.TB, variable string) string {
	t.Helper()
	parsed, err := url.Parse(require(t, variable))
	if err != nil {
		t.Fatalf("%s is not a URL", variable)
	}
	server := WithoutOwnOptions(parsed.String())
	name := "test_" + strings.ToLower(rand.Text())
	execute(t, "pgx", server, "CREATE SCHEMA "+name)
	t.Cleanup(func() { execute(t, "pgx", server, "DROP SCHEMA "+name+" CASCADE") })
	query := parsed.Query()
	query.Set("search_path", name)
	parsed.RawQuery = query.Encode()
	return parsed.String()
}

// newMySQLDatabase returns the URL of a new database on the server that a variable names.
func newMySQLDatabase(t testing.TB, variable string) string {
	t.Helper()
	parsed, err := url.Parse(require(t, variable))
	if err != nil {
		t.Fatalf("%s is not a URL", variable)
	}
	server := MySQLDSN(parsed.String())
	name := "relrdf_test_" + strings.ToLower(rand.Text())
	// With these defaults, a column that relies on them gives wrong answers.
	execute(t, "mysql", server, "CREATE DATABASE "+name+" CHARACTER SET latin1")
	t.Cleanup(func() { execute(t, "mysql", server, "DROP DATABASE "+name) })
	parsed.Path = "/" + name
	return parsed.String()
}

// MySQLDSN turns a mysql:// URL into a DSN for the driver "mysql", whose
// sessions have the server's own settings.
func MySQLDSN(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	config := mysql.NewConfig()
	config.User, config.DBName = parsed.User.Username(), strings.TrimPrefix(parsed.Path, "/")
	config.Passwd, _ = parsed.User.Password()
	config.Net, config.Addr, config.TLSConfig = "tcp", parsed.Host, "preferred"
	return config.FormatDSN()
}

func execute(t testing.TB, driver, server, statement string) {
	t.Helper()
	db, err := sql.Open(driver, server)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	if _, err := db.Exec(statement); err != nil {
		t.Fatalf("%s: %v", statement, err)
	}
}
