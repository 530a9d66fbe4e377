package querymap

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const prefix = "PREFIX : <urn:> "

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// items returns 60 items and more. Each has a name and a size, and all but
// every fourth a link to the next.
func items(t testing.TB, more string) []rdf.Quad {
	var text strings.Builder
	for i := range 60 {
		fmt.Fprintf(&text, ":i%d :name \"n%d\" ; :size %d .\n", i, i, i/2)
		if i%4 != 3 {
			fmt.Fprintf(&text, ":i%d :next :i%d .\n", i, i+1)
		}
	}
	return rdftest.Parse(t, rdf.TriG, prefix+text.String()+more)
}

// newStore lays quads out by a preset in which ten rows earn a table.
func newStore(t testing.TB, url, preset string, quads []rdf.Quad) *datamap.Store {
	t.Helper()
	db, err := backends.OpenForStores(url)
	check(t, err)
	t.Cleanup(func() { _ = db.Close() })
	logical, err := schema.Preset(preset)
	check(t, err)
	store, writer, err := datamap.Create(t.Context(), db, "s", logical.WithMinRows(10))
	check(t, err)
	defer func() { _ = writer.Rollback() }()
	check(t, writer.Insert(t.Context(), quads))
	check(t, writer.Commit(t.Context()))
	return store
}

func snapshotOf(t testing.TB, store *datamap.Store) *datamap.Snapshot {
	t.Helper()
	snapshot, err := store.Read(t.Context())
	check(t, err)
	t.Cleanup(func() { _ = snapshot.Close() })
	return snapshot
}

// requestFor returns a request with the default settings.
func requestFor(ctx context.Context, snapshot Snapshot) *request {
	return new(Cache).newRequest(ctx, snapshot, Settings{})
}

// as makes a request write its SQL for another backend than the snapshot's.
func (r *request) as(t testing.TB, backend string) *request {
	r.printer = printerOf(t, backend)
	return r
}

func printerOf(t testing.TB, backend string) *sqlprint.Dialect {
	t.Helper()
	d, err := backends.ByName(backend)
	check(t, err)
	return d.Printer()
}
