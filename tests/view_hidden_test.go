package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// Whatever must not be shown has SECRET in its value, or in the IRI of its row.
const accountTables = `CREATE TABLE account (id INTEGER PRIMARY KEY, name TEXT, password TEXT);
	CREATE TABLE ward (code TEXT NOT NULL PRIMARY KEY);
	CREATE TABLE stay (id INTEGER PRIMARY KEY, ward TEXT REFERENCES ward);
	CREATE TABLE visit (who INTEGER REFERENCES account, ward TEXT REFERENCES ward);
	INSERT INTO account VALUES (1, 'Ann', 'SECRET password'); INSERT INTO ward VALUES ('w');
	INSERT INTO stay VALUES (1, 'w'); INSERT INTO visit VALUES (1, 'w')`

// unclearMappings has, for each slip, the part of the export that it was meant to hide.
func unclearMappings() map[string]string {
	mappings := map[string]string{
		"tables: {account: }":                           "Ann",
		"tables: {account: null, visit: {link: true}}":  "account/id=1",
		"tables: {account: {hidden: }}":                 "Ann",
		"hideUnlisted:\ntables: {ward: {class: W}}":     "Ann",
		"tables: {visit: {link: hidden}}":               "id=1> <http://e/hidden>",
		"tables: {visit: {link: no}}":                   "id=1> <http://e/no>",
		"tables: {visit: {link: }}":                     "visit",
		"tables: {stay: {foreignKeys: {ward: hide}}}":   "<http://e/hide>",
		"tables: {stay: {foreignKeys: {ward: ~}}}":      "stay#ref-ward",
		"tables: {stay: {columns: {ward: hidden}}}":     "stay#ref-ward",
		"tables: {ward: {columns: {code: hidden}}}":     "code=w",
		"tables: {account: {columns: {password: '-'}}}": "SECRET",
	}
	for _, slip := range strings.Split("hide|hidden#why|Hidden|hiden|no|off|none|private|skip|'false'|null|~||{}|{hidden}|{property: }|{property: false}", "|") {
		mappings["tables: {account: {columns: {password: "+slip+" }}}"] = "SECRET"
	}
	return mappings
}

func (f fixture) lacks(view, part, context string) {
	f.t.Helper()
	if text := f.export(view, relrdf.ExportOptions{}); strings.Contains(text, part) || text == "" {
		f.t.Errorf("%s: the export is empty, or has %s:\n%s", context, part, text)
	}
}

func TestHiddenHidesAndOtherSlipsAreRefused(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	testenv.RunScript(t, source, accountTables)
	create := func(mapping string) error {
		_, err := f.CreateView(t.Context(), "v",
			relrdf.ViewOptions{Source: source, Base: "http://e/", Mapping: []byte(mapping)})
		return err
	}
	refused := unclearMappings()
	for _, mapping := range []string{
		"tables: {account: false}", "tables: {account: hide}", "tables: {account: {columns: {password: false}}}",
		"tables: {ward: {columns: {code: {hidden: true}}}}", "tables: {stay: {columns: {ward: {hidden: true}}}}",
	} {
		refused[mapping] = ""
	}
	for mapping := range refused {
		if err := create(mapping); err == nil || !strings.HasPrefix(err.Error(), "mapping:1:") {
			t.Fatalf("%s: %v", mapping, err)
		}
	}
	for mapping, part := range map[string]string{
		"tables: {account: {columns: {password: hidden}}}":                         "SECRET",
		"tables: {account: hidden}":                                                "account",
		"tables: {stay: {columns: {ward: hidden}, foreignKeys: {ward: hidden}}}":   "stay#",
		"tables: {account: {columns: {id: {hidden: true}, name: {property: no}}}}": "account#name",
	} {
		f.check(create(mapping))
		f.lacks("v", strings.Replace(part, "stay#", "id=1> <http://e/stay#ref", 1), mapping)
		f.check(f.DropStore(t.Context(), "v"))
	}
}

func TestSlipsInAStoredMappingHide(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	testenv.RunScript(t, source, accountTables)
	f.createView("v", relrdf.ViewOptions{Source: source})
	// Earlier formats list the tables alone.
	testenv.RunScript(t, f.url, "UPDATE relrdf_catalog_views SET uses = json_extract(uses, '$.tables')")
	store := func(mapping string) {
		testenv.RunScript(t, f.url, "UPDATE relrdf_catalog_views SET mapping_name = 'm.yaml', mapping = '"+
			strings.ReplaceAll(mapping, "'", "''")+"'")
	}
	for mapping, part := range unclearMappings() {
		store(mapping)
		f.lacks("v", part, mapping)
		if faults, err := f.Check(t.Context(), "v"); err != nil || len(faults) == 0 ||
			!strings.HasPrefix(faults[0].Problem, "m.yaml:1:") {
			t.Errorf("%s: the check found %v, %v", mapping, faults, err)
		}
	}
	store("tables: {account: {columns: {password: hidden, name: no}}}")
	f.lacks("v", "SECRET", "as stored")
	_, err := f.RefreshViewWith(t.Context(), "v", relrdf.RefreshOptions{IncludeAll: true})
	f.check(err)
	f.lacks("v", "SECRET", "after a refresh")
}

func TestRefreshLeavesOutWhatIsNotChosen(t *testing.T) {
	f, _, source := newPets(t, relrdf.ViewOptions{Mapping: []byte("tables: {pet: {columns: {age: hidden}}}")})
	refresh := func(want string, include ...string) {
		t.Helper()
		summary, err := f.RefreshViewWith(t.Context(), "v", relrdf.RefreshOptions{Include: include})
		if got := fmt.Sprint(summary, err); !strings.Contains(got, want) {
			t.Errorf("including %q gives %s, want %s", include, got, want)
		}
	}
	testenv.RunScript(t, source, `ALTER TABLE pet RENAME name TO pin; UPDATE pet SET pin = 'SECRET';
		CREATE TABLE vet (id INTEGER PRIMARY KEY, town TEXT, pay TEXT); INSERT INTO vet VALUES (1, 'Oslo', 'SECRET')`)
	for range 2 {
		refresh("{[] [{pet [pin]} {vet [id town pay]}]}")
		f.lacks("v", "SECRET", "after a refresh")
	}
	refresh("the mapping hides it", "pet.age")
	refresh(`no table or column "vets"`, "vets")
	refresh(`primary key of the source's table "vet"`, "vet.town")
	refresh("{[{vet [id town]}] [{pet [pin]} {vet [pay]}]}", "vet.id", "vet.town")
	f.lacks("v", "SECRET", "after a choice")
	f.hasRows(f.store("v"), `SELECT * { ?vet <http://e/vet#town> "Oslo" }`, 1)
	refresh("{[{pet [pin]} {vet [pay]}] []}", "pet", "vet")
	f.hasRows(f.store("v"), `SELECT * { ?s ?p "SECRET" }`, 3)
}

// Without a key, MySQL's rows are numbered in the order of their values.
func TestBlankNodesDoNotFollowAHiddenColumn(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	source := databaseWith(t, backendNamed("mysql"),
		"CREATE TABLE staff (pay INT, name TEXT); INSERT INTO staff VALUES (1, 'a'), (2, 'b')")
	f.createView("v", relrdf.ViewOptions{Source: source,
		Mapping: []byte("tables: {staff: {columns: {pay: {hidden: true}}}}")})
	before := f.export("v", relrdf.ExportOptions{})
	testenv.RunScript(t, source, "UPDATE staff SET pay = -pay")
	if after := f.export("v", relrdf.ExportOptions{}); after != before {
		t.Errorf("the export was\n%sand is now\n%s", before, after)
	}
}

func TestArchiveOfSelectedTriples(t *testing.T) {
	source := databaseWith(t, backendNamed("sqlite"), bookTables)
	const names = "{ ?s ?p ?v ; a <author> . ?any a <book> FILTER(?p = <author#name>) }"
	for _, columns := range []string{"?s ?p ?v", "?v ?s ?p"} {
		dir, warnings := archived(t, source, "", "SELECT "+columns+names)
		target, _ := restored(t, dir, backendNamed("sqlite"))
		sameDump(t, dumpTables(t, target, false),
			[]string{"author (id integer!, name text!) key [id]", "author: 1 Ann", "author: 2 Bo"})
		if len(warnings) > 0 {
			t.Errorf("warnings: %q", warnings)
		}
		for _, path := range []string{dir, filepath.Join(dir, "data.nt"), filepath.Join(dir, "schema.nt"), target} {
			if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
				t.Errorf("others may read %s: %v", path, err)
			}
		}
	}
	store := viewToArchive(t, source, "")
	for query, want := range map[string]string{
		"SELECT ?s ?p" + names: "exactly subject, property and value",
		"SELECT ?s ?p ?v { ?s a <author> OPTIONAL { ?s ?p ?v FILTER(?v = 'nobody') } }": "selects no row",
		"SELECT ?s (<mine> AS ?p) ?v { ?s <author#name> ?v }":                           "selects no row",
	} {
		_, err := store.Archive(t.Context(), t.TempDir(), relrdf.ArchiveOptions{Query: query, Base: "http://e/"})
		refusedWith(t, err, want)
	}
	for _, query := range []string{
		"SELECT ?s ?name { ?s <author#name> ?name }", "SELECT ?s ?class { ?s a ?class }",
		"SELECT ?b ?a ?title { ?b <book#ref-editor> ?a ; <book#title> ?title }",
		"SELECT ?s ?alias { ?s <author#name> 'Bo' OPTIONAL { ?s <author#alias> ?alias } }",
	} {
		_, err := store.Archive(t.Context(), t.TempDir(), relrdf.ArchiveOptions{Query: query, Base: "http://e/"})
		refusedWith(t, err, "select only their IRIs")
	}
}
