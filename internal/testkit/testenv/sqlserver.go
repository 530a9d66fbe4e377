package testenv

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"strings"
	"testing"

	_ "github.com/microsoft/go-mssqldb" // the driver
)

// SQLServer returns the URL of a new database on the server that
// RELRDF_TEST_SQLSERVER names. CI has no such server, so without one the test is
// skipped even in a strict run.
func SQLServer(t testing.TB) string {
	t.Helper()
	server := os.Getenv("RELRDF_TEST_SQLSERVER")
	if server == "" {
		t.Skip("RELRDF_TEST_SQLSERVER is not set")
	}
	parsed, err := url.Parse(server)
	if err != nil {
		t.Fatal("RELRDF_TEST_SQLSERVER is not a URL")
	}
	name := "relrdf_test_" + strings.ToLower(rand.Text())
	// Babelfish fails if two sessions make or drop databases at once.
	const inTurn = "EXEC sp_getapplock 'relrdf_test', 'Exclusive', 'Session'; "
	execute(t, "sqlserver", server, inTurn+"CREATE DATABASE "+name)
	t.Cleanup(func() { execute(t, "sqlserver", server, inTurn+"DROP DATABASE "+name) })
	if !IsBabelfish(t, server) {
		// Many tests write while they hold a snapshot.
		execute(t, "sqlserver", server, "ALTER DATABASE "+name+" SET ALLOW_SNAPSHOT_ISOLATION ON")
	}
	query := parsed.Query()
	query.Set("database", name)
	parsed.RawQuery = query.Encode()
	return parsed.String()
}

// IsBabelfish reports whether a URL names Babelfish, which imitates SQL Server.
func IsBabelfish(t testing.TB, databaseURL string) bool {
	t.Helper()
	db, err := sql.Open("sqlserver", databaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	var version string
	if err := db.QueryRow("SELECT @@VERSION").Scan(&version); err != nil {
		t.Fatal(err)
	}
	return strings.Contains(version, "Babelfish")
}
