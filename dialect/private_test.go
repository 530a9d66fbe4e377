//go:build unix

package dialect_test

import (
	"database/sql"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openForTest(t *testing.T, open func(string) (*dialect.DB, error), url string) *dialect.DB {
	t.Helper()
	db, err := open(url)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func commit(t *testing.T, db *dialect.DB, statement string) {
	t.Helper()
	tx, err := db.BeginWrite(t.Context(), "s")
	check(t, err)
	_, err = tx.Exec(t.Context(), statement)
	check(t, err)
	check(t, tx.Commit())
}

func wantMode(t *testing.T, want fs.FileMode, path string, suffixes ...string) {
	t.Helper()
	for _, suffix := range append(suffixes, "") {
		info, err := os.Stat(path + suffix)
		check(t, err)
		if got := info.Mode().Perm(); got != want {
			t.Errorf("%s has the mode %o, want %o", info.Name(), got, want)
		}
	}
}

// fileWith makes a database as another program would, and keeps it open so that its log stays.
func fileWith(t *testing.T, table string, mode fs.FileMode) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "made.db")
	check(t, os.WriteFile(path, nil, mode))
	check(t, os.Chmod(path, mode))
	pool, err := sql.Open("sqlite3", path+"?_journal_mode=WAL")
	check(t, err)
	t.Cleanup(func() { check(t, pool.Close()) })
	_, err = pool.Exec("CREATE TABLE " + table + " (a)")
	check(t, err)
	return path
}

func TestNewSQLiteFilesArePrivate(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "new.db"), filepath.Join(folder, "link.db")
	check(t, os.Symlink(path, link))
	_, err := openForTest(t, backends.Open, link).SQL().Exec("CREATE TABLE t (a)")
	check(t, err)
	wantMode(t, 0o600, path, "-wal", "-shm")

	path = filepath.Join(folder, "restored.db")
	openForTest(t, backends.OpenForRestore, path)
	wantMode(t, 0o600, path)
}

func TestSQLiteFilesThatAllCanReadBecomePrivate(t *testing.T) {
	for _, table := range []string{"relrdf_catalog_stores", "rdf_default__layout"} {
		path := fileWith(t, table, 0o644)
		openForTest(t, backends.OpenReadOnly, path)
		wantMode(t, 0o644, path, "-wal", "-shm")
		openForTest(t, backends.Open, path)
		wantMode(t, 0o600, path, "-wal", "-shm")
	}
	t.Run("once they hold our tables", func(t *testing.T) {
		path := fileWith(t, "customers", 0o644)
		db := openForTest(t, backends.Open, path)
		wantMode(t, 0o644, path, "-wal", "-shm")
		commit(t, db, "CREATE TABLE relrdf_catalog_stores (a)")
		wantMode(t, 0o600, path, "-wal", "-shm")
	})
	t.Run("but not those of a group", func(t *testing.T) {
		path := fileWith(t, "relrdf_catalog_stores", 0o660)
		commit(t, openForTest(t, backends.Open, path), "CREATE TABLE t (a)")
		wantMode(t, 0o660, path, "-wal", "-shm")
	})
}

func TestDuckDBFilesArePrivate(t *testing.T) {
	url := testenv.DuckDB(t)
	path, _ := backends.File(url)
	db := openForTest(t, backends.OpenForStores, url)
	for _, table := range []string{"first", "after_a_checkpoint"} {
		commit(t, db, "CREATE TABLE "+table+" (a INTEGER)")
		wantMode(t, 0o600, path, ".wal")
		_, err := db.SQL().Exec("CHECKPOINT")
		check(t, err)
	}
	wantMode(t, 0o700, path+".tmp")
}
