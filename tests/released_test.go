package tests

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

const releasedPrefix = "PREFIX : <http://example.org/> "

// releasedFile returns a file of testdata/format1, unpacked.
func releasedFile(t *testing.T, name string) []byte {
	t.Helper()
	f := fixture{t: t}
	data, err := os.ReadFile("testdata/format1/" + name)
	if f.check(err); !strings.HasSuffix(name, ".gz") {
		return data
	}
	packed, err := gzip.NewReader(bytes.NewReader(data))
	f.check(err)
	data, err = io.ReadAll(packed)
	f.check(err)
	return data
}

// openReleased puts the database that the first release wrote on a backend in its place.
func openReleased(t *testing.T, backend testenv.Backend) fixture {
	t.Helper()
	url := backend.NewURL(t)
	unpack := func(name, path string) { fixture{t: t}.check(os.WriteFile(path, releasedFile(t, name), 0o600)) }
	switch backend.Name {
	case "sqlite":
		unpack("sqlite.db.gz", url)
	case "postgres", "mysql", "mariadb":
		testenv.RunScript(t, url, string(releasedFile(t, backend.Name+".sql.gz")))
	case "duckdb":
		path := strings.TrimPrefix(url, "duckdb:")
		unpack("stores.duckdb.gz", path)
		unpack("duckdb-catalog.db.gz", path+".catalog")
		testenv.RunScript(t, path+".catalog", "UPDATE relrdf_catalog_backends SET url = '"+url+"'")
	default:
		t.Skip("the first release has written no database on this backend")
	}
	return newFixture(t, url)
}

func (c client) affirms(query, entailment string) {
	c.t.Helper()
	result, err := c.Query(c.t.Context(), releasedPrefix+query, relrdf.QueryOptions{Entailment: entailment})
	c.check(err)
	if found, err := result.Bool(); !found {
		c.t.Errorf("%s is false: %v", query, err)
	}
}

// hasFirstStore checks what the first part of fill.sh has put into a database.
func (f fixture) hasFirstStore() {
	f.t.Helper()
	ctx, c := f.t.Context(), f.on("default")
	f.isSound("default")
	f.holds("default", rdftest.Parse(f.t, rdf.TriG, string(releasedFile(f.t, "data.trig"))))
	f.schema(f.Schema(ctx, "small"))
	c.affirms(`ASK { :bo :age 007 ; :height ?h ; :name "Bø"@da FILTER(?h > 1.85) }`, "rdfs")
	c.affirms(`ASK { GRAPH :empty {} GRAPH :known { :bo :knownBy :ada } }`, "rdfs")
	c.affirms(`ASK { :ada a :Artist }`, "rdfs")
	if loads, err := c.History(ctx, 10); err != nil || len(loads) != 1 || loads[0].New != 33 {
		f.t.Errorf("the history is %+v, %v", loads, err)
	}
	if updates, err := c.Updates(ctx, 10); err != nil || len(updates) != 1 {
		f.t.Errorf("the updates are %+v, %v", updates, err)
	}
	if d := f.describe("default"); d.Prefixes[""] != "http://example.org/" || !d.TrackSources {
		f.t.Errorf("the store is %+v", d)
	}
	if user, ok := f.accounts().User("reader"); !ok || len(user.Grants) != 1 || user.Grants[0].Role != access.Read {
		f.t.Errorf("the user is %+v", user)
	}
}

// hasTheRest checks what the other parts of fill.sh have put there.
func (f fixture) hasTheRest() {
	f.t.Helper()
	ctx, second := f.t.Context(), f.on("Second.Store")
	workload, err := second.Workload(ctx)
	if err != nil || !slices.ContainsFunc(workload.Queries, func(q relrdf.WorkloadQuery) bool {
		return strings.Contains(q.Text, "?recorded")
	}) {
		f.t.Errorf("the workload is %+v, %v", workload, err)
	}
	f.holds("Second.Store", rdftest.Parse(f.t, rdf.TriG, string(releasedFile(f.t, "data.trig"))))
	second.affirms("ASK { :ada :age 35, 36 }", "")
	if definitions, err := second.Definitions(ctx); err != nil || definitions.Entailment != "rdfs" {
		f.t.Errorf("the definitions are %+v, %v", definitions, err)
	}
	if state := f.accounts(); !state.Public("Second.Store") || len(state.Tokens()) != 1 {
		f.t.Errorf("the store is not public, or the tokens are %+v", state.Tokens())
	}
	source := testenv.SQLite(f.t)
	testenv.RunScript(f.t, source, petTables)
	f.check(f.SetViewSource(ctx, "pets", source))
	f.on("pets").affirms(`ASK { ?pet <http://e/pet#name> "Rex" }`, "")
	f.isSound("Second.Store", "pets")
}

// takesWrites makes a table and raises the scale of a decimal column, and takes the first load back.
func (f fixture) takesWrites() {
	f.t.Helper()
	const added = ":ada :age 36 . :gus :height 1.6125 ; :new 1 . :hal :new 2 . :ida :new 3 ."
	c := f.on("default")
	c.changes(releasedPrefix+"INSERT DATA {"+added+"}", 4, 0)
	f.load("default", relrdf.LoadOptions{}, trigInput(":a :b [] ."))
	_, err := c.Unload(f.t.Context(), 1)
	f.check(err)
	f.holds("default", trigQuads(f.t, ":a :b [] . "+releasedPrefix+added))
	f.isSound("default")
}

func TestADatabaseInFormat1OpensWhole(t *testing.T) {
	path := testenv.SQLite(t)
	fixture{t: t}.check(os.WriteFile(path, releasedFile(t, "relrdf.db.gz"), 0o600))
	f := newFixture(t, path)
	f.hasFirstStore()
	if _, err := f.accounts().ByPassword(t.Context(), "reader", "only for this test"); err != nil {
		t.Error(err)
	}
	f.takesWrites()
}

// Every later release must restore this backup of sqlite.db.gz, so it is never written again.
func TestABackupInFormat1Restores(t *testing.T) {
	f := restoredFrom(t, "testdata/format1/backup.zip", testenv.SQLite(t))
	f.hasFirstStore()
	f.hasTheRest()
}

func TestFormat1OnEveryBackend(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := openReleased(t, backend)
		untouched := f.backup()
		f.hasFirstStore()
		f.hasTheRest()
		f.takesWrites()
		f.check(f.RenameStore(t.Context(), "Second.Store", "second"))
		f.on("second").affirms("ASK { :ada :age 35, 36 }", "")
		f.isSound("second")

		copied := restoredFrom(t, untouched, testenv.SQLite(t))
		copied.hasFirstStore()
		copied.hasTheRest()
		got, want := restoredFrom(t, f.backup(), testenv.SQLite(t)).on("default").belongings(), f.on("default").belongings()
		if !reflect.DeepEqual(got, want) {
			t.Errorf("the restored store has\n%v, and had\n%v", got, want)
		}
	})
}
