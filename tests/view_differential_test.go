package tests

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/generate/walk"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

const queriesPerViewSeed = 25

var viewQueryTimeout = flag.Duration("view-timeout", time.Minute, "how long a generated query on a view may take")

func TestGeneratedViewQueriesOnChinook(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		source, spelled := testenv.Chinook(t, backend), func(text string) string { return text }
		if backend.Name == "postgres" {
			spelled = snakeCaseNames
		}
		if *seedCount == 0 {
			// Copying all of it would take most of a quick run.
			testenv.RunScript(t, source, spelled(`delete from PlaylistTrack where TrackId > 200;
				delete from InvoiceLine where TrackId > 200; delete from Track where TrackId > 200`))
		}
		t.Run("direct", func(t *testing.T) {
			compareViewWithStore(t, 2, relrdf.ViewOptions{Source: source, Base: "http://e/", WithSchema: true})
		})
		t.Run("merged", func(t *testing.T) {
			mapping := spelled(viewTestFile(t, "chinook.yaml"))
			compareViewWithStore(t, 2, relrdf.ViewOptions{Source: source, Base: "http://e/", Mapping: []byte(mapping),
				MappingName: "chinook.yaml"})
		})
	})
}

// snakeCaseNames respells the names of tables and columns, which have capitals and follow no colon or slash.
func snakeCaseNames(mapping string) string {
	return regexp.MustCompile(`[ {\[][A-Z]\w*`).ReplaceAllStringFunc(mapping, func(name string) string {
		return strings.ToLower(regexp.MustCompile(`([a-z])([A-Z])`).ReplaceAllString(name, "${1}_$2"))
	})
}

func TestGeneratedViewQueriesOnAwkwardData(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		source := awkwardDatabase(t, backend)
		t.Run("direct", func(t *testing.T) {
			compareViewWithStore(t, 2, relrdf.ViewOptions{Source: source, Base: "http://e/"})
		})
		t.Run("r2rml", func(t *testing.T) {
			options := relrdf.ViewOptions{Source: source, Base: "http://e/",
				Mapping: []byte(viewTestFile(t, "awkward.ttl")), MappingName: "awkward.ttl"}
			exported := compareViewWithStore(t, 3, options)
			rdftest.AssertIsomorphic(t, exported, rdftest.Parse(t, rdf.TriG, viewTestFile(t, "awkward.trig")))
		})
	})
}

func awkwardDatabase(t *testing.T, backend testenv.Backend) (url string) {
	t.Helper()
	const utf8 = "VARCHAR(20) CHARACTER SET utf8mb4 COLLATE "
	types, found := map[string]struct{ before, blind, exact, moment string }{
		"sqlite": {"", "TEXT COLLATE NOCASE", "TEXT", "TIMESTAMP"},
		"postgres": {"CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);\n",
			"TEXT COLLATE blind", "TEXT", "TIMESTAMP"},
		"mysql":   {"", utf8 + "utf8mb4_general_ci", utf8 + "utf8mb4_0900_bin", "DATETIME(3)"},
		"mariadb": {"", utf8 + "utf8mb4_general_ci", utf8 + "utf8mb4_nopad_bin", "DATETIME(3)"},
	}[backend.Name]
	if !found {
		t.Skipf("%s has no keys that differ only in trailing spaces", backend.Name)
	}
	url = backend.NewURL(t)
	spelling := strings.NewReplacer("BLIND", types.blind, "EXACT", types.exact, "MOMENT", types.moment, "CONTROL",
		"\x01")
	testenv.RunScript(t, url, types.before+spelling.Replace(viewTestFile(t, "awkward.sql")))
	return url
}

func viewTestFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "views", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// compareViewWithStore asks a view, with the optimisations on and off, and a
// store that holds its export. It returns the export.
func compareViewWithStore(t *testing.T, seeds uint64, options relrdf.ViewOptions) []rdf.Quad {
	f := newFixture(t, testenv.SQLite(t))
	view, err := f.CreateView(t.Context(), "view", options)
	f.check(err)
	document := f.export("view", relrdf.ExportOptions{Format: rdf.NQuads})
	quads := rdftest.Parse(t, rdf.NQuads, document)
	if loaded := f.load("copy", relrdf.LoadOptions{},
		relrdf.FromReader("export", strings.NewReader(document), rdf.NQuads)); loaded.New != int64(len(quads)) {
		t.Errorf("the export has %d quads, of which %d are distinct", len(quads), loaded.New)
	}
	store, data := f.store("copy"), walk.NewData(quads)
	if *seedCount > 0 {
		seeds = *seedCount
	}
	asked, answered := 0, 0
	for seed := *firstSeed; seed < *firstSeed+seeds; seed++ {
		for i, query := range data.Queries(seed, queriesPerViewSeed) {
			step, err := expectedStep(t.Context(), store, query)
			if err != nil {
				t.Errorf("seed %d, query %d, on the store:\n%s\n%v", seed, i, query.Text, err)
				continue
			}
			if asked++; step.Want.Boolean || len(step.Want.Rows)+len(step.Want.Triples) > 0 {
				answered++
			}
			for _, plain := range []bool{false, true} {
				got, err := askGenerated(t.Context(), view, query, plain)
				if err == nil {
					err = step.Check(got)
				}
				if err != nil {
					t.Errorf("seed %d, query %d, plain %t, graphs %q:\n%s\n%v", seed, i, plain, query.Graphs,
						query.Text, err)
					break
				}
			}
		}
	}
	t.Logf("%d quads; %d of %d queries have answers", len(quads), answered, asked)
	if 3*answered < asked {
		t.Error("too few queries have answers to show much")
	}
	return quads
}

func expectedStep(ctx context.Context, store *relrdf.Store, query walk.Query) (generate.Step, error) {
	parsed, err := sparql.ParseQuery(query.Text, sparql.Options{})
	if err != nil {
		return generate.Step{}, err
	}
	answer, err := askGenerated(ctx, store, query, false)
	want := &reference.Result{Rows: answer.Rows, Ranks: make([]int, len(answer.Rows)), Boolean: answer.Boolean,
		Triples: answer.Triples}
	for _, name := range answer.Vars {
		want.Vars = append(want.Vars, sparql.Var(name))
	}
	if query.Ordered {
		for i := range want.Ranks {
			want.Ranks[i] = i
		}
	}
	return generate.Step{Text: query.Text, Query: parsed, Want: want}, err
}

func askGenerated(ctx context.Context, store *relrdf.Store, query walk.Query, plain bool) (generate.Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, *viewQueryTimeout)
	defer cancel()
	if query.Graphs != nil {
		graphs := slices.Clone(query.Graphs)
		for i, graph := range graphs {
			if graph == "" {
				graphs[i] = relrdf.DefaultGraph
			}
		}
		store = store.Restricted(graphs)
	}
	answer, err := storeDataset{store: store, plain: plain}.Query(ctx, sparqltest.Request{Text: query.Text})
	if distinct := slices.Compact(sortedLines(answer.Quads)); err == nil && len(distinct) != len(answer.Quads) {
		err = fmt.Errorf("%d triples, of which %d are distinct", len(answer.Quads), len(distinct))
	}
	return generate.Answer{Vars: answer.Vars, Rows: answer.Rows, Boolean: answer.Boolean, Triples: answer.Quads}, err
}
