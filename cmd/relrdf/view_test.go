package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const petTables = "CREATE TABLE pet (id INTEGER PRIMARY KEY, name VARCHAR(20)); INSERT INTO pet VALUES (1, 'Rex')"

func TestViewCommands(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		source := backend.NewURL(t)
		testenv.RunScript(t, source, petTables)
		s := newShell(t, "")
		s.shows(s.ok("view", "create", "pets", "--source", source).stderr, `Created view "pets"`)
		s.shows(s.ok("view", "list").stdout, "pets")
		s.shows(s.ok("store", "list").stdout, "pets (a view)")
		s.shows(s.ok("store", "show", "pets").stdout, "Base: http://example.com/base/", "Table pet:",
			"http://example.com/base/pet#name")
		const names = "SELECT ?name { ?s <http://example.com/base/pet#name> ?name }"
		s.shows(s.ok("query", "--store", "pets", names).stdout, "Rex")
		s.shows(s.exits(1, "update", "--store", "pets", "CLEAR ALL").stderr, "read-only")

		r2rml := s.ok("view", "show", "pets", "--r2rml").stdout
		s.piping("\uFEFF"+r2rml).ok("view", "create", "again", "--source", source, "--mapping", "-")
		s.shows(s.ok("load", "--from-view", "again").stderr, "3 quads read, 3 new")
		s.shows(s.ok("query", names).stdout, "Rex")
		s.shows(s.exits(1, "view", "drop", "default").stderr, "is not a view")

		testenv.RunScript(t, source, "ALTER TABLE pet DROP COLUMN name")
		s.shows(s.exits(1, "export", "--store", "pets").stderr, `"name"`, "relrdf view refresh pets")
		s.shows(s.exits(1, "view", "refresh", "again").stderr, "name")
		s.ok("view", "refresh", "pets")
		s.ok("check", "--store", "pets")
		s.ok("view", "drop", "pets")
		s.exits(1, "view", "show", "pets")
	})
}

func TestViewCreateFailsCleanly(t *testing.T) {
	source := testenv.SQLite(t)
	testenv.RunScript(t, source, petTables)
	s := newShell(t, "")
	s.exits(2, "view", "create")
	s.exits(2, "view", "create", "--source", source, "--backend", "b")
	s.exits(2, "view", "create", "--source", source, "--mapping", "")
	s.exits(2, "view", "drop")
	s.exits(2, "load", "--from-view", "v", "file.ttl")
	s.exits(2, "load", "--from-view", "v", "--skip-errors")
	s.exits(1, "load", "--from-view", "v")
	s.exits(1, "view", "create", "--source", "missing.db")
	s.exits(1, "view", "create", "bad name", "--source", source)
	s.shows(s.exits(1, "view", "create", "--source", source, "--mapping", "-").stderr, "the mapping is empty")
	s.shows(s.piping("tables: [").exits(1, "view", "create", "--source", source, "--mapping", "-").stderr, "stdin:")
	s.createdNothing()
}

func TestViewKeepsAnAbsolutePath(t *testing.T) {
	s := newShell(t, testenv.SQLite(t))
	testenv.RunScript(t, "pets.db", petTables)
	s.ok("view", "create", "--source", "pets.db")
	folder, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	s.shows(s.ok("view", "list").stdout, filepath.Join(folder, "pets.db"))
	s.shows(s.ok("export").stdout, `"Rex"`)
}

func TestViewRefreshListsWhatIsNew(t *testing.T) {
	source := testenv.SQLite(t)
	testenv.RunScript(t, source, petTables)
	s := newShell(t, "")
	s.shows(s.exits(1, "view", "create", "--source", source, "--source-schema", "zoo").stderr,
		`schema "zoo" has no table`)
	s.ok("view", "create", "--source", source, "--source-schema", "main")
	testenv.RunScript(t, source,
		"ALTER TABLE pet ADD chip TEXT DEFAULT 'c1'; CREATE TABLE vet (id INTEGER PRIMARY KEY)")
	s.shows(s.ok("view", "refresh").stdout, "left out pet chip", "left out vet id")
	s.shows(s.ok("view", "show").stdout, "Source schemas: main", "Table vet (new, and left out)")
	s.shows(s.ok("view", "refresh", "--include", "pet.chip").stdout, "included pet chip", "left out vet id")
	s.shows(s.ok("export").stdout, `"c1"`)
	s.shows(s.ok("view", "refresh", "--include-all").stdout, "included vet id")
}
