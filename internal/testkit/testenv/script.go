package testenv

import (
	"database/sql"
	"os"
	"regexp"
	"strings"
	"testing"

	_ "github.com/mattn/go-sqlite3" // the driver
)

// OpenSQL connects to a test's database with the plain driver, as the program
// that owns the database would. A statement may be a whole script.
func OpenSQL(t testing.TB, url string) *sql.DB {
	t.Helper()
	driver, dsn := "sqlite3", url+"?_sync=OFF"
	switch scheme, _, _ := strings.Cut(url, "://"); scheme {
	case "postgres", "postgresql":
		driver, dsn = "pgx", WithoutOwnOptions(url)
	case "mysql":
		driver, dsn = "mysql", MySQLDSN(url)+"&multiStatements=true"
	case "sqlserver":
		driver, dsn = "sqlserver", url
	}
	db, err := sql.Open(driver, dsn)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// RunScript runs SQL statements, separated by semicolons, in a test's database.
func RunScript(t testing.TB, url, script string) {
	t.Helper()
	db := OpenSQL(t, url)
	defer func() { _ = db.Close() }()
	if _, err := db.Exec(script); err != nil {
		t.Fatalf("%.200s: %v", script, err)
	}
}

// databaseStatement matches the lines with which a script makes and enters a database of its own.
var databaseStatement = regexp.MustCompile(`(?m)^(DROP DATABASE|CREATE DATABASE|USE|\\c) .*$`)

// Chinook returns the URL of a new database that holds the Chinook sample.
// Names are like invoice_line on PostgreSQL and like InvoiceLine elsewhere.
func Chinook(t testing.TB, backend Backend) (url string) {
	t.Helper()
	edition, found := map[string]struct{ file, before, after string }{
		"sqlite": {"Chinook_Sqlite.sql", "BEGIN;", "COMMIT; ANALYZE"},
		"postgres": {"Chinook_PostgreSql.sql", "", "ANALYZE album, artist, customer, employee, genre, " +
			"invoice, invoice_line, media_type, playlist, playlist_track, track"},
		"mysql":   {"Chinook_MySql.sql", "SET foreign_key_checks = 0;", mysqlAnalyzeChinook},
		"mariadb": {"Chinook_MySql.sql", "SET foreign_key_checks = 0;", mysqlAnalyzeChinook},
	}[backend.Name]
	if !found {
		t.Skipf("the suites have no Chinook script for %s", backend.Name)
	}
	script, err := os.ReadFile(Suite(t, "real", "chinook", edition.file))
	if err != nil {
		t.Fatal(err)
	}
	url = backend.NewURL(t)
	text := strings.TrimPrefix(string(script), "\ufeff")
	RunScript(t, url, edition.before+databaseStatement.ReplaceAllString(text, "")+"\n"+edition.after)
	return url
}

const mysqlAnalyzeChinook = "ANALYZE TABLE Album, Artist, Customer, Employee, Genre, " +
	"Invoice, InvoiceLine, MediaType, Playlist, PlaylistTrack, Track"
