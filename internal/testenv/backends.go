package testenv

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver that makes the test schemas
)

// Backend makes empty databases of one kind.
type Backend struct {
	Name string
	// NewURL returns the URL of an empty database that lasts as long as the test.
	NewURL func(t testing.TB) string
}

// Backends lists every supported backend.
func Backends() []Backend {
	return []Backend{{"sqlite", SQLite}, {"postgres", Postgres}}
}

// EachBackend runs test once for each backend, as a subtest.
func EachBackend(t *testing.T, test func(t *testing.T, backend Backend)) {
	t.Helper()
	for _, backend := range Backends() {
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
	server := require(t, "RELRDF_TEST_POSTGRES")
	parsed, err := url.Parse(server)
	if err != nil {
		t.Fatal("RELRDF_TEST_POSTGRES is not a URL")
	}
	name := "test_" + strings.ToLower(rand.Text())
	execute(t, server, "CREATE SCHEMA "+name)
	t.Cleanup(func() { execute(t, server, "DROP SCHEMA "+name+" CASCADE") })
	query := parsed.Query()
	query.Set("search_path", name)
	parsed.RawQuery = query.Encode()
	return parsed.String()
}

func execute(t testing.TB, server, statement string) {
	t.Helper()
	db, err := sql.Open("pgx", server)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	if _, err := db.Exec(statement); err != nil {
		t.Fatalf("%s: %v", statement, err)
	}
}
