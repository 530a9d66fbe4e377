package tests

import (
	"errors"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestLookingCreatesNoTable(t *testing.T) {
	eachCatalogFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		_, storeErr := f.Store(ctx, "x")
		_, schemaErr := f.Schema(ctx, "x")
		_, backendErr := f.Backend(ctx, "x")
		for i, err := range []error{storeErr, schemaErr, backendErr, f.DropStore(ctx, "x"), f.DropSchema(ctx, "x"),
			f.DropBackend(ctx, "x")} {
			if !errors.Is(err, relrdf.ErrNotFound) {
				t.Errorf("call %d gave %v", i, err)
			}
		}
		if stores, err := f.Stores(ctx); len(stores) != 0 || err != nil || f.sqlNames("r") != 0 {
			t.Errorf("got %v, %v, and %d tables", stores, err, f.sqlNames("r"))
		}
		// The handle notices a catalog that appears later.
		newFixture(t, f.url).load("x", relrdf.LoadOptions{}, trigInput(":a :b :c ."))
		f.holds("x", trigQuads(t, ":a :b :c ."))
	})
}

func TestOneSchemaBacksManyStores(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		contacts := f.schema(relrdf.ReadSchemaFile("../examples/contacts.schema.yaml"))
		names := []string{"a", "A", "a-b.c"}
		for _, name := range names {
			f.load(name, relrdf.LoadOptions{Schema: contacts}, trigInput(`:s :in "`+name+`" .`))
		}
		if got := f.schema(f.Schema(ctx, "contacts")).String(); got != contacts.String() {
			t.Errorf("the catalog has\n%s", got)
		}
		_, storeErr := f.CreateStore(ctx, "a", relrdf.StoreOptions{})
		for _, err := range []error{storeErr, f.CreateSchema(ctx, contacts),
			f.CreateSchema(ctx, f.schema(relrdf.Preset("triple")))} {
			if !errors.Is(err, relrdf.ErrExists) {
				t.Errorf("got %v", err)
			}
		}
		// Another schema of the same name neither replaces nor pins the listed one.
		namesake := f.schema(relrdf.ParseSchema("x", []byte("{name: contacts, relations: [{name: C, cluster: auto}]}")))
		f.load("other", relrdf.LoadOptions{Schema: namesake})

		for _, name := range names {
			f.refused(f.DropSchema(ctx, "contacts"), "is in use")
			f.holds(name, trigQuads(t, `:s :in "`+name+`" .`))
			f.check(f.DropStore(ctx, name))
		}
		f.check(f.DropSchema(ctx, "contacts"))
		f.check(f.DropStore(ctx, "other"))
		if left := f.sqlNames("rdf_"); left != 0 {
			t.Errorf("%d tables and indexes outlived their stores", left)
		}

		store, err := f.CreateStore(ctx, "a", relrdf.StoreOptions{})
		f.check(err)
		if loads, err := store.History(ctx, 5); len(loads) != 0 || err != nil || len(f.describe("a").Prefixes) != 0 {
			t.Errorf("a new store inherited the history %v, %v, or prefixes", loads, err)
		}
	})
}

func TestStoreNames(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	for _, name := range []string{"", "a b", `x"; DROP TABLE y`, "-a", "é", strings.Repeat("a", 64)} {
		_, err := f.CreateStore(t.Context(), name, relrdf.StoreOptions{})
		f.refused(err, "a store's name has 1 to 63")
	}
}

func TestStoreOnAnotherBackend(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		eachFixture(t, func(t *testing.T, f fixture) {
			ctx, far := t.Context(), newFixture(t, backend.NewURL(t))
			onFar := relrdf.StoreOptions{Backend: "far"}
			_, err := f.CreateStore(ctx, "s", onFar)
			f.refused(err, `backend "far" does not exist`)
			f.check(f.CreateBackend(ctx, "far", far.url))
			_, err = f.CreateStore(ctx, "s", onFar)
			f.check(err)

			newFixture(t, f.url).load("s", relrdf.LoadOptions{}, trigInput(":a :b :c ."))
			f.holds("s", trigQuads(t, ":a :b :c ."))
			if loads, _ := f.store("s").History(ctx, 5); len(loads) != 1 || f.sqlNames("rdf_") != 0 ||
				far.sqlNames("rdf_") == 0 {
				t.Errorf("want one load and all tables on the backend; got %v", loads)
			}

			// The backend's own catalog must not take over the store.
			_, err = far.Load(ctx, "s", relrdf.LoadOptions{}, trigInput(":x :y :z ."))
			f.refused(err, "belongs to another catalog, or to a creation that was interrupted")

			f.refused(f.DropBackend(ctx, "far"), "is in use")
			f.check(f.DropStore(ctx, "s"))
			f.check(f.DropBackend(ctx, "far"))
			if left := far.sqlNames("rdf_"); left != 0 {
				t.Errorf("%d tables and indexes outlived their store", left)
			}
		})
	})
}

func TestStoreWhoseBackendFileIsGone(t *testing.T) {
	f, path := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	f.check(f.CreateBackend(t.Context(), "far", path))
	_, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{Backend: "far"})
	f.check(err)
	f.check(f.Close())
	f.check(os.Remove(path))

	f = newFixture(t, f.url)
	_, err = f.Load(t.Context(), "s", relrdf.LoadOptions{})
	f.refused(err, path)
	f.check(f.DropStore(t.Context(), "s"))
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the file came back: %v", err)
	}
}

func TestBackendPasswordsAreMasked(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	server, err := url.Parse(testenv.Postgres(t))
	f.check(err)
	password, set := server.User.Password()
	if !set {
		password = "unchecked-by-the-server"
	}
	server.User = url.UserPassword(server.User.Username(), password)
	server.RawQuery += "&password=" + url.QueryEscape(password)
	f.check(f.CreateBackend(t.Context(), "pg", server.String()))
	backend, err := f.Backend(t.Context(), "pg")
	f.check(err)
	if !strings.Contains(backend.URL, ":xxxxx@"+server.Host) || !strings.Contains(backend.URL, "password=xxxxx") {
		t.Errorf("got %s", backend.URL)
	}
}
