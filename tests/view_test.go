package tests

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/rdf"
)

const (
	petTables = `CREATE TABLE pet (id INTEGER PRIMARY KEY, name VARCHAR(20), age INTEGER);
		INSERT INTO pet VALUES (1, 'Rex', 3), (2, 'Tom', NULL)`
	petTriples = `<http://e/pet/id=1> a :pet; <http://e/pet#id> 1; <http://e/pet#name> "Rex"; <http://e/pet#age> 3 .
		<http://e/pet/id=2> a :pet; <http://e/pet#id> 2; <http://e/pet#name> "Tom" .`
	petAges = "SELECT ?age { ?s <http://e/pet#age> ?age }"

	// petGraphs gives one triple of :names by two rules, and one of :ages by two rows.
	petGraphs = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://e/> .
		:A rr:logicalTable [rr:tableName "pet"]; rr:subjectMap [rr:template "http://e/p{id}"];
			rr:predicateObjectMap [rr:predicate :id; rr:objectMap [rr:column "id"]],
				[rr:predicate :name; rr:objectMap [rr:column "name"]; rr:graph :names],
				[rr:predicate :name; rr:object "Rex"; rr:graph :names] .
		:B rr:logicalTable [rr:tableName "pet"]; rr:subject :all;
			rr:predicateObjectMap [rr:predicate :known; rr:object true; rr:graph :ages] .`
	petNames = `:names { :p1 :name "Rex" . :p2 :name "Tom", "Rex" }`
)

// newPets returns a new catalog with the view v, and the URL of its source.
func newPets(t *testing.T, options relrdf.ViewOptions) (fixture, *relrdf.Store, string) {
	t.Helper()
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	testenv.RunScript(t, source, petTables)
	options.Source = source
	return f, f.createView("v", options), source
}

func (f fixture) createView(name string, options relrdf.ViewOptions) *relrdf.Store {
	f.t.Helper()
	options.Base = "http://e/"
	view, err := f.CreateView(f.t.Context(), name, options)
	f.check(err)
	return view
}

// exportsExactly checks that a handle exports the given graphs, each quad once.
func (f fixture) exportsExactly(store *relrdf.Store, graph, trig string) {
	f.t.Helper()
	var text strings.Builder
	f.check(store.Export(f.t.Context(), &text, relrdf.ExportOptions{Graph: graph}))
	got, want := rdftest.Parse(f.t, rdf.NQuads, text.String()), trigQuads(f.t, trig)
	rdftest.AssertIsomorphic(f.t, got, want)
	if len(got) != len(want) {
		f.t.Errorf("exported %d quads, want %d:\n%s", len(got), len(want), &text)
	}
}

func countRows(t *testing.T, store *relrdf.Store, query string) (count int, err error) {
	t.Helper()
	result, err := store.Query(t.Context(), query, relrdf.QueryOptions{})
	if err != nil {
		return 0, err
	}
	for _, err := range result.Rows() {
		if err != nil {
			return 0, err
		}
		count++
	}
	return count, nil
}

func (f fixture) hasRows(store *relrdf.Store, query string, want int) {
	f.t.Helper()
	if got, err := countRows(f.t, store, query); got != want || err != nil {
		f.t.Errorf("%s: %d rows, %v; want %d", query, got, err, want)
	}
}

func (f fixture) failsWith(err, want error) {
	f.t.Helper()
	if !errors.Is(err, want) {
		f.t.Errorf("got the error %v, want one that %v", err, want)
	}
}

// The catalog, the source and the copy share one database.
func TestViewFromCreationToDrop(t *testing.T) {
	eachCatalogFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		testenv.RunScript(t, f.url, petTables)
		view := f.createView("v", relrdf.ViewOptions{Source: f.url})
		f.exportsExactly(view, "", petTriples)

		loaded := f.load("copy", relrdf.LoadOptions{}, relrdf.FromView(f.store("v")))
		f.holds("copy", trigQuads(t, petTriples))
		history, err := f.store("copy").History(ctx, 1)
		f.check(err)
		if sources := history[0].Sources; loaded.New != 7 || len(sources) != 1 || sources[0].Name != "view v" ||
			sources[0].Bytes == 0 {
			t.Errorf("loaded %d quads from %+v", loaded.New, sources)
		}

		for i, want := range []int64{7, 9} {
			if statistics, err := view.Statistics(ctx, 10); err != nil || statistics.Quads != want {
				t.Errorf("counted %d quads, %v; want %d", statistics.Quads, err, want)
			}
			testenv.RunScript(t, f.url, fmt.Sprintf("INSERT INTO pet (id) VALUES (%d)", 3+i))
		}

		testenv.RunScript(t, f.url, "ALTER TABLE pet ADD legs INTEGER NOT NULL DEFAULT 4")
		const legs = "SELECT * { ?s <http://e/pet#legs> 4 }"
		f.hasRows(view, legs, 0)
		f.hasRows(view, petAges, 1)

		testenv.RunScript(t, f.url, "ALTER TABLE pet DROP COLUMN age")
		_, err = countRows(t, view, petAges)
		f.failsWith(err, relrdf.ErrSourceChanged)
		f.refused(err, `"age"`)
		f.refused(err, "relrdf view refresh v")
		if faults, err := f.Check(ctx, "v"); err != nil || len(faults) != 1 ||
			!strings.Contains(faults[0].Problem, `"age"`) {
			t.Errorf("the check found %v, %v", faults, err)
		}

		f.check(f.RefreshView(ctx, "v"))
		f.hasRows(view, petAges, 0)
		f.hasRows(view, legs, 0)
		_, err = f.RefreshViewWith(ctx, "v", relrdf.RefreshOptions{Include: []string{"pet.legs"}})
		f.check(err)
		f.hasRows(view, legs, 4)
		if faults, err := f.Check(ctx, "v"); err != nil || len(faults) != 0 {
			t.Errorf("the check found %v, %v", faults, err)
		}

		f.check(f.DropStore(ctx, "v"))
		f.hasRows(f.createView("v", relrdf.ViewOptions{Source: f.url}), legs, 4)
		_, err = countRows(t, view, legs)
		f.failsWith(err, relrdf.ErrNotFound)
	})
}

func TestViewRefusesWrites(t *testing.T) {
	f, view, _ := newPets(t, relrdf.ViewOptions{})
	ctx := t.Context()
	second := func(_ any, err error) error { return err }
	for _, err := range []error{
		second(view.Update(ctx, "CLEAR ALL", relrdf.UpdateOptions{})),
		second(f.Load(ctx, "v", relrdf.LoadOptions{}, trigInput(":s :p :o ."))),
		second(view.Unload(ctx, 1)), second(view.Compact(ctx)), view.DropGraph(ctx, relrdf.DefaultGraph, ""),
	} {
		f.failsWith(err, relrdf.ErrReadOnly)
	}
	for _, err := range []error{
		second(view.Describe(ctx)), second(view.Sizes(ctx)), second(view.Locate(ctx, "?s ?p ?o")),
		second(view.Schema(ctx)),
	} {
		f.refused(err, `store "v" is a view`)
	}
	if loads, err := view.History(ctx, 5); len(loads) != 0 || err != nil {
		t.Errorf("the history is %v, %v", loads, err)
	}
	f.failsWith(second(f.CreateStore(ctx, "v", relrdf.StoreOptions{})), relrdf.ErrExists)

	f.load("plain", relrdf.LoadOptions{}, trigInput(""))
	f.refused(f.RefreshView(ctx, "plain"), "is not a view")
	f.refused(second(f.Load(ctx, "copy", relrdf.LoadOptions{}, relrdf.FromView(f.store("plain")))), "is not a view")
}

func TestViewGraphsAndGrants(t *testing.T) {
	f, view, _ := newPets(t, relrdf.ViewOptions{Mapping: []byte(petGraphs), MappingName: "pets.ttl"})
	ctx := t.Context()
	f.exportsExactly(view, "", ":p1 :id 1 . :p2 :id 2 . :ages { :all :known true } "+petNames)
	f.exportsExactly(view, "http://e/names", petNames)
	f.refused(view.Export(ctx, io.Discard, relrdf.ExportOptions{Format: rdf.Turtle}), "has named graphs")

	const all = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
	names := view.Restricted([]string{"http://e/names", "http://e/none"})
	f.hasRows(view, all, 6)
	f.hasRows(names, all, 3)
	f.exportsExactly(names, "", petNames)
	f.exportsExactly(names, relrdf.DefaultGraph, "")
	for graph, want := range map[string]bool{"http://e/names": true, "http://e/ages": false, "http://e/none": false} {
		if got, err := names.HasGraph(ctx, graph); got != want || err != nil {
			t.Errorf("HasGraph(%s) = %v, %v", graph, got, err)
		}
	}
	if statistics, err := names.Statistics(ctx, 10); err != nil || statistics.Quads != 3 ||
		statistics.NamedGraphs != 1 {
		t.Errorf("the statistics are %+v, %v", statistics, err)
	}
	_, err := names.DescribeView(ctx)
	f.failsWith(err, relrdf.ErrForbidden)
	_, err = names.Explain(ctx, all, relrdf.QueryOptions{})
	f.failsWith(err, relrdf.ErrForbidden)
}

func TestViewThatFailsLeavesNothing(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	testenv.RunScript(t, source, petTables)
	missing := filepath.Join(t.TempDir(), "missing.db")
	for want, options := range map[string]relrdf.ViewOptions{
		"either the URL":            {},
		"missing.db does not exist": {Source: missing},
		`backend "b" does not`:      {Backend: "b"},
		"bad base":                  {Source: source, Base: "relative"},
		"nowhere": {Source: source,
			Mapping: []byte(strings.ReplaceAll(petGraphs, `"pet"`, `"nowhere"`))},
	} {
		_, err := f.CreateView(t.Context(), "v", options)
		f.refused(err, want)
	}
	if _, err := os.Stat(missing); err == nil || f.sqlNames("relrdf") != 0 {
		t.Error("a file or a table was created")
	}
}

// A change to the tables below an R2RML query shows only when a statement fails.
func TestViewExplainsAFailedStatement(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		f, source := newFixture(t, testenv.SQLite(t)), backend.NewURL(t)
		testenv.RunScript(t, source, petTables)
		mapping := strings.ReplaceAll(petGraphs, `rr:tableName "pet"`, `rr:sqlQuery "SELECT id, name FROM pet"`)
		view := f.createView("v", relrdf.ViewOptions{Source: source, Mapping: []byte(mapping)})
		const ids = "SELECT * { ?s <http://e/id> ?id }"
		f.hasRows(view, ids, 2)
		testenv.RunScript(t, source, "ALTER TABLE pet DROP COLUMN name")
		_, err := countRows(t, view, ids)
		f.failsWith(err, relrdf.ErrSourceChanged)
		f.refused(err, "name")
	})
}

func TestViewKeepsItsBackend(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	ctx := t.Context()
	testenv.RunScript(t, source, petTables)
	f.check(f.CreateBackend(ctx, "b", source))
	view := f.createView("v", relrdf.ViewOptions{Backend: "b"})
	f.hasRows(view, petAges, 1)
	f.failsWith(f.DropBackend(ctx, "b"), relrdf.ErrInUse)
	f.check(f.DropStore(ctx, "v"))
	f.check(f.DropBackend(ctx, "b"))
}

func TestViewFollowsAReplacedFile(t *testing.T) {
	f, view, source := newPets(t, relrdf.ViewOptions{})
	next := testenv.SQLite(t)
	f.hasRows(view, petAges, 1)
	testenv.RunScript(t, next, petTables+", (3, 'Kit', 1)")
	f.check(os.Rename(next, source))
	f.hasRows(view, petAges, 2)
	f.check(os.Remove(source))
	_, err := countRows(t, view, petAges)
	f.refused(err, "does not exist")
	f.check(f.DropStore(t.Context(), "v"))
}

func TestViewHidesPasswords(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.Postgres(t)
	testenv.RunScript(t, source, petTables)
	parsed, err := url.Parse(source)
	f.check(err)
	password, given := parsed.User.Password()
	if !given {
		password = "unchecked"
	}
	parsed.User = url.UserPassword(parsed.User.Username(), password)
	t.Setenv("PET_PASSWORD", password)
	f.createView("plain", relrdf.ViewOptions{Source: parsed.String()})
	parsed.User = url.UserPassword(parsed.User.Username(), "HERE")
	f.hasRows(f.createView("reference",
		relrdf.ViewOptions{Source: strings.Replace(parsed.String(), "HERE", "${PET_PASSWORD}", 1)}), petAges, 1)
	views, err := f.Views(t.Context())
	f.check(err)
	if strings.Contains(views[0].Source, ":"+password+"@") || !strings.Contains(views[1].Source, ":${PET_PASSWORD}@") {
		t.Errorf("the views are listed as %+v", views)
	}
}

func TestPreviewView(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	testenv.RunScript(t, source, petTables+
		"; CREATE TABLE toy (id INTEGER PRIMARY KEY, pet INTEGER REFERENCES pet); INSERT INTO toy VALUES (7, 1)")
	for _, c := range []struct {
		table       string
		limit, want int
	}{{"toy", 10, 4}, {"pet", 3, 3}, {"", 9, 9}, {"", 0, 0}} {
		preview, err := f.PreviewView(t.Context(), relrdf.ViewOptions{Source: source}, c.table, c.limit)
		f.check(err)
		stray := slices.ContainsFunc(preview.Triples,
			func(line string) bool { return !strings.HasPrefix(line, "<http://example.com/base/"+c.table) })
		if len(preview.Tables) != 2 || len(preview.Triples) != c.want || stray {
			t.Errorf("%+v: %d tables, and %q", c, len(preview.Tables), preview.Triples)
		}
	}
	_, err := f.PreviewView(t.Context(), relrdf.ViewOptions{Source: source}, "none", 1)
	f.refused(err, `no table "none"`)
}

func TestViewOfAThousandColumns(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		f, source := newFixture(t, testenv.SQLite(t)), backend.NewURL(t)
		var columns strings.Builder
		for i := range 999 {
			fmt.Fprintf(&columns, ", c%d SMALLINT DEFAULT %[1]d", i)
		}
		testenv.RunScript(t, source,
			"CREATE TABLE wide (id INTEGER PRIMARY KEY"+columns.String()+"); INSERT INTO wide (id) VALUES (1)")
		f.createView("v", relrdf.ViewOptions{Source: source})
		lines := slices.Sorted(strings.Lines(f.export("v", relrdf.ExportOptions{})))
		if all, distinct := len(lines), len(slices.Compact(lines)); all != 1001 || distinct != all {
			t.Errorf("exported %d triples, of which %d differ", all, distinct)
		}
		if statistics, err := f.store("v").Statistics(t.Context(), 5); err != nil || statistics.Quads != 1001 {
			t.Errorf("counted %d quads, %.300v", statistics.Quads, err)
		}
	})
}

func TestRulesCanBeTurnedOff(t *testing.T) {
	f, view, _ := newPets(t, relrdf.ViewOptions{})
	const star = "SELECT * { ?s <http://e/pet#age> ?age; <http://e/pet#name> ?name }"
	for _, off := range []string{"", "merge-reads"} {
		explanation, err := view.Explain(tuning.WithoutRules(t.Context(), "push-limit", off), star,
			relrdf.QueryOptions{})
		f.check(err)
		if slices.Contains(explanation.Rules, "merge-reads") != (off == "") {
			t.Errorf("without %q the rules are %v", off, explanation.Rules)
		}
	}
}
