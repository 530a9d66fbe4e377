package engine

import (
	"testing"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
)

// A compilation's number is in the key of its plans.
func TestAViewStaysCompiledUntilItsOwnEntryChanges(t *testing.T) {
	ctx := t.Context()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	address, sources := testenv.SQLite(t), []string{testenv.SQLite(t), testenv.SQLite(t)}
	for _, source := range sources {
		testenv.RunScript(t, source, "CREATE TABLE pet (id INTEGER PRIMARY KEY)")
	}
	var engines [2]*Engine
	for i := range engines {
		e, err := Open(ctx, address)
		must(err)
		defer func() { _ = e.Close() }()
		engines[i] = e
	}
	h, err := engines[0].CreateView(ctx, "v", ViewSpec{URL: sources[0]})
	must(err)
	compiled := func() int64 {
		if c := h.store.(*View).latest.Load(); c != nil {
			c.revision.confirmed.Store(-int64(revisionLife)) // It is time to ask the catalog again.
		}
		snapshot, err := h.ReadView(ctx)
		must(err)
		must(snapshot.Close())
		return snapshot.compiled.number
	}
	first := compiled()
	must(engines[1].Catalog().ChangeAccounts(ctx, func(e *catalog.Editor) error {
		return e.SaveQuery(migrations.SavedQuery{Store: "v", Name: "q", Text: "ASK {}"})
	}))
	if compiled() != first {
		t.Error("saving a query made the view compile again")
	}
	if must(engines[1].SetViewURL(ctx, "v", sources[1])); compiled() == first {
		t.Error("the view did not notice its new source")
	}
}
