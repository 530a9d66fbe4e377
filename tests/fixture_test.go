package tests

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// fixture is an empty database whose helpers fail the test on any error.
type fixture struct {
	*relrdf.DB
	t   *testing.T
	url string
}

func newFixture(t *testing.T, url string) fixture {
	t.Helper()
	catalog, isDuckDB := strings.CutPrefix(url, "duckdb:")
	if isDuckDB {
		catalog += ".catalog"
	}
	db, err := relrdf.Open(t.Context(), catalog)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	f := fixture{db, t, url}
	if _, err := db.Backend(t.Context(), f.home()); isDuckDB && err != nil {
		f.check(db.CreateBackend(t.Context(), f.home(), url))
	}
	return f
}

// home names the backend of the fixture's stores. DuckDB can hold no catalog, so
// there they have one.
func (f fixture) home() string {
	if strings.HasPrefix(f.url, "duckdb:") {
		return "duckdb"
	}
	return ""
}

func (f fixture) CreateStore(ctx context.Context, name string, options relrdf.StoreOptions) (*relrdf.Store, error) {
	options.Backend = cmp.Or(options.Backend, f.home())
	return f.DB.CreateStore(ctx, name, options)
}

func (f fixture) Load(ctx context.Context, store string, options relrdf.LoadOptions,
	inputs ...relrdf.Input) (relrdf.LoadSummary, error) {
	if f.home() != "" {
		_, err := f.CreateStore(ctx, store,
			relrdf.StoreOptions{Schema: options.Schema, TrackSources: options.TrackSources})
		if err != nil && !errors.Is(err, relrdf.ErrExists) {
			return relrdf.LoadSummary{}, err
		}
	}
	return f.DB.Load(ctx, store, options, inputs...)
}

// eachCatalogFixture is eachFixture for a test of what the catalog's own database does.
func eachCatalogFixture(t *testing.T, test func(t *testing.T, f fixture)) {
	t.Helper()
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) { test(t, newFixture(t, backend.NewURL(t))) })
}

// needsSnapshots skips a test that writes while it holds a result open.
func (f fixture) needsSnapshots() {
	f.t.Helper()
	if dialect.ShardingOf(f.plainSQL().Dialect()) != nil {
		f.t.Skip("on Citus a commit waits for the store's readers")
	}
}

func eachFixture(t *testing.T, test func(t *testing.T, f fixture)) {
	t.Helper()
	testenv.EachStoreBackend(t,
		func(t *testing.T, backend testenv.Backend) { test(t, newFixture(t, backend.NewURL(t))) })
}

func (f fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f fixture) refused(err error, want string) {
	f.t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		f.t.Errorf("got the error %v, want %q", err, want)
	}
}

func (f fixture) schema(s *relrdf.Schema, err error) *relrdf.Schema {
	f.t.Helper()
	f.check(err)
	return s
}

func (f fixture) load(store string, options relrdf.LoadOptions, inputs ...relrdf.Input) relrdf.LoadSummary {
	f.t.Helper()
	summary, err := f.Load(f.t.Context(), store, options, inputs...)
	f.check(err)
	return summary
}

func (f fixture) store(name string) *relrdf.Store {
	f.t.Helper()
	store, err := f.Store(f.t.Context(), name)
	f.check(err)
	return store
}

func (f fixture) describe(store string) relrdf.StoreDescription {
	f.t.Helper()
	description, err := f.store(store).Describe(f.t.Context())
	f.check(err)
	return description
}

func (f fixture) export(store string, options relrdf.ExportOptions) string {
	f.t.Helper()
	var text strings.Builder
	f.check(f.store(store).Export(f.t.Context(), &text, options))
	return text.String()
}

// holds checks that a store exports as the given graphs, each quad once.
func (f fixture) holds(store string, want []rdf.Quad) {
	f.t.Helper()
	got := rdftest.Parse(f.t, rdf.NQuads, f.export(store, relrdf.ExportOptions{}))
	rdftest.AssertIsomorphic(f.t, got, want)
	distinct := map[rdf.Quad]bool{}
	for _, q := range want {
		distinct[q] = true
	}
	if counted := f.describe(store).Quads; len(got) != len(distinct) || counted != int64(len(distinct)) {
		f.t.Errorf("exported %d quads and counted %d, want %d", len(got), counted, len(distinct))
	}
}

// plainSQL connects as someone who comes without this package.
func (f fixture) plainSQL() *dialect.DB {
	f.t.Helper()
	db, err := backends.OpenForStores(f.url)
	f.check(err)
	f.t.Cleanup(func() { _ = db.Close() })
	return db
}

// sqlNames counts the tables, indexes and views that start with prefix.
func (f fixture) sqlNames(prefix string) int {
	f.t.Helper()
	tx, err := f.plainSQL().BeginRead(f.t.Context())
	f.check(err)
	defer func() { _ = tx.Rollback() }()
	names, err := tx.Names(f.t.Context(), prefix)
	f.check(err)
	return len(names)
}

const fixturePrefix = "PREFIX : <http://e/> "

func trigInput(text string) relrdf.Input {
	return relrdf.FromReader("text", strings.NewReader(fixturePrefix+text), rdf.TriG)
}

func trigQuads(t *testing.T, text string) []rdf.Quad {
	t.Helper()
	return rdftest.Parse(t, rdf.TriG, fixturePrefix+text)
}
