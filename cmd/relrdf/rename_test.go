//go:build unix

package main

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestStoreRename(t *testing.T) {
	s := newShell(t, "")
	s.ok("load", s.example("contacts.ttl"))
	s.shows(s.ok("store", "rename", "default", "people").stderr, `Renamed store "default" to "people".`)
	s.shows(s.ok("store", "show", "people").stdout, "Quads: 13", "rdf_people__triples")
	s.shows(s.exits(1, "store", "rename", "default", "other").stderr, `store "default" does not exist`)
	s.exits(2, "store", "rename", "people")
	s.exits(2, "store", "rename", "people", "other", "--store", "default")
}

// survivesRename checks that the store is whole under exactly one of two names, and gives it the first.
func survivesRename(db database, tables database, want string) (renamed bool) {
	db.t.Helper()
	list := db.ok("store", "list")
	if renamed = strings.Contains(list, "other"); renamed == strings.Contains(list, "default") {
		db.t.Fatalf("the stores are\n%s", list)
	} else if renamed {
		db.ok("check", "--store", "other")
		db.ok("store", "rename", "other", "default")
	}
	if db.quads() != want {
		db.t.Fatal("the store has other quads")
	}
	if db.ok("check"); len(tables.names("rdf_other_")) > 0 {
		db.t.Fatalf("%v are left", tables.names("rdf_other_"))
	}
	return renamed
}

var renameArgs = []string{"store", "rename", "default", "other"}

// TestKilledRenames kills a rename just before and after each commit in the catalog's database. The store is there too,
// or on a backend, where it has been renamed by the time of the catalog's commit.
func TestKilledRenames(t *testing.T) {
	for _, backend := range testenv.CatalogBackends()[1:] {
		t.Run(backend.Name, func(t *testing.T) {
			db, away := database{t, backend.NewURL(t)}, database{t, testenv.SQLite(t)}
			db.ok("load", tripleFile(t, 0, 5, "link"))
			db.ok("backend", "create", "away", away.address)
			want, args := db.quads(), func(string) []string { return renameArgs }
			for _, tables := range []database{db, away} {
				outcomes := map[bool]bool{}
				for i := 0; killedAt(t, db.address, cut{commit: i/2 + 1, delivered: i%2 == 1}, args); i++ {
					db.awaitWriters()
					outcomes[survivesRename(db, tables, want)] = true
				}
				if !survivesRename(db, tables, want) || len(outcomes) != 2 {
					t.Errorf("the kills left the store renamed or not: %v", outcomes)
				}
				// The catalog's backend makes no difference to a store elsewhere, so one is enough.
				if tables == away || backend.Name != "postgres" && *crashPoints <= 6 {
					break
				}
				db.ok("store", "relayout", "--backend", "away")
			}
		})
	}
}

// TestRenamesKilledAmongTheirTables is for the backends that rename one table at a time. It also kills the commands
// that undo the rename.
func TestRenamesKilledAmongTheirTables(t *testing.T) {
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			db := database{t, backend.NewURL(t)}
			db.ok("load", tripleFile(t, 0, 5, "link"))
			want := db.quads()
			measured := newProxy(t, db.address)
			measured.serve(cut{}, nil)
			database{t, measured.address}.ok(renameArgs...)
			sent, _ := measured.close()
			survivesRename(db, db, want)
			points := (*crashPoints + 1) / 2
			for i := range points {
				at := cut{offset: sent.writing[0] + (sent.bytes-sent.writing[0])*(i+1)/(points+1)}
				killedAt(t, db.address, at, func(string) []string { return renameArgs })
				db.awaitWriters()
				if strings.Contains(db.ok("store", "list"), "default") {
					killedAt(t, db.address, cut{commit: 2 + i%3}, func(string) []string { return []string{"export"} })
					db.awaitWriters()
				}
				survivesRename(db, db, want)
			}
			db.ok("store", "drop", "default")
			if left := db.names("rdf_"); len(left) > 0 {
				t.Errorf("%v are left", left)
			}
		})
	}
}
