//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestBackupAndRestore(t *testing.T) {
	s := newShell(t, "")
	s.shows(s.exits(1, "backup", "saved").stderr, "does not exist")
	s.shows(s.exits(1, "restore", "saved", "--to", "new.db").stderr, "saved: no such file")
	s.createdNothing()
	s.ok("backend", "create", "away", "away.db")
	s.ok("store", "create", "--backend", "away")
	s.ok("load", s.example("contacts.ttl"))
	s.shows(s.ok("backup", "saved").stderr, "1 store with 13 quads, 0 views, 0 users.")
	s.shows(s.exits(1, "backup", "saved").stderr, "the folder saved is not empty")
	s.shows(s.ok("restore", "saved", "--check", "--format", "json").stdout, `"quads": 13`)

	s.shows(s.ok("restore", "saved", "--to", "new.db").stderr,
		`the store "default" was on the backend "away"`, "still names the original's database", "Restored and verified")
	s.shows(s.ok("store", "list", "--db", "new.db").stdout, "default vertical (this database)")
	s.shows(s.exits(1, "restore", "saved", "--to", "new.db").stderr, "a restore overwrites nothing")
	s.ok("restore", "saved", "--to", "split.db", "--backend", "away=second.db")
	s.shows(s.ok("backend", "show", "away", "--db", "split.db").stdout, "second.db")
	s.ok("check", "--db", "split.db")

	for _, args := range [][]string{
		{"backup", "other", "--store", "default"}, {"backup", ""}, {"restore", "saved"},
		{"restore", "saved", "--check", "--to", "x.db"}, {"restore", "saved", "--to", "x.db", "--backend", "away"},
		{"restore", "saved", "--to", "x.db", "--store", "default"}, {"restore", ".", "--to", "x.db", "--stores-on", "away"},
	} {
		s.exits(2, args...)
	}
	testenv.RunScript(t, "pets.db", "CREATE TABLE pet (id INTEGER PRIMARY KEY)")
	s.ok("view", "create", "pets", "--source", "pets.db")
	s.ok("archive", ".", "--store", "pets")
	s.write("manifest.json", "{}")
	s.shows(s.ok("restore", ".", "--to", "tables.db").stderr, "1 table")

	if err := os.Remove("saved/manifest.json"); err != nil {
		t.Fatal(err)
	}
	s.shows(s.exits(1, "restore", "saved", "--to", "x.db").stderr, "saved/manifest.json is missing")
}

// killedAt runs a command through a proxy, and reports whether it came as far as the cut.
func killedAt(t *testing.T, address string, at cut, args func(address string) []string) bool {
	t.Helper()
	between := newProxy(t, address)
	p := start(t, between.address, args(between.address))
	between.serve(at, func() { p.kill() })
	p.wait()
	_, killed := between.close()
	if !killed && p.wait() != 0 {
		t.Fatalf("at %+v: %s", at, &p.stderr)
	}
	return killed
}

// TestKilledRestores kills a restore at its first commit, the next restore at its second, and so on.
func TestKilledRestores(t *testing.T) {
	original, dir := database{t, testenv.SQLite(t)}, filepath.Join(t.TempDir(), "backup")
	original.ok("load", "--track-sources", tripleFile(t, 0, 5, "link"))
	original.ok("load", "--store", "other", tripleFile(t, 0, 1, "link"))
	original.ok("backup", dir)
	for _, backend := range testenv.CatalogBackends()[1:] {
		t.Run(backend.Name, func(t *testing.T) {
			db, leftovers := database{t, backend.NewURL(t)}, false
			restore := func(address string) []string { return []string{"restore", dir, "--to", address} }
			for commit := 1; !strings.Contains(db.ok("store", "list"), "default"); commit++ {
				if commit > 30 {
					t.Fatal("no restore has finished")
				}
				leftovers = leftovers || len(db.names("rdf_")) > 0
				killedAt(t, db.address, cut{commit: commit, delivered: commit%2 == 0}, restore)
			}
			db.ok("check")
			if db.ok("check", "--store", "other"); !leftovers || db.quads() != original.quads() {
				t.Errorf("the store has other quads, or no kill left a table: %t", leftovers)
			}
		})
	}
}
