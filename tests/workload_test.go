package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// askAndClose runs queries as a short-lived process does.
func (f fixture) askAndClose(store string, queries ...string) {
	f.t.Helper()
	other := newFixture(f.t, f.url)
	for _, query := range queries {
		other.sortedAnswer(other.store(store), query, relrdf.QueryOptions{})
	}
	f.check(other.Close())
}

func (f fixture) recorded(store, want string) {
	f.t.Helper()
	workload, err := f.store(store).Workload(f.t.Context())
	f.check(err)
	got := fmt.Sprint(workload.Recording)
	for _, q := range workload.Queries {
		got += fmt.Sprintf(", %d %s", q.Runs, strings.TrimPrefix(q.Text, fixturePrefix))
	}
	if got != want {
		f.t.Errorf("recorded %s\nwant     %s", got, want)
	}
}

func TestWorkloadIsRecorded(t *testing.T) {
	const first, second, other = "ASK { ?o :seller :v1 ; :price ?p }", "ASK { ?o :seller :v2 ; :price ?p }",
		"ASK { ?s :tag 'é\x00😀' }"
	eachFixture(t, func(t *testing.T, f fixture) {
		store, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{})
		f.check(err)
		f.load("s", relrdf.LoadOptions{}, trigInput(offers()))
		f.askAndClose("s", first, other)
		f.askAndClose("s", second)
		f.recorded("s", "true, 2 "+second+", 1 "+other)

		f.sortedAnswer(store.Restricted(nil), first, relrdf.QueryOptions{})
		_, err = store.Explain(t.Context(), "ASK {}", relrdf.QueryOptions{})
		f.check(err)
		advice, err := store.Advise(t.Context(), relrdf.AdviseOptions{})
		f.check(err)
		if advice.Queries != 2 || !strings.Contains(advice.Schema.String(), "[seller, price, s]") {
			t.Errorf("%d queries gave\n%s", advice.Queries, advice.Schema)
		}
		f.recorded("s", "true, 3 "+first+", 1 "+other)

		f.check(store.ClearWorkload(t.Context()))
		f.recorded("s", "true")
		f.check(store.RecordWorkload(t.Context(), false))
		f.askAndClose("s", first)
		f.sortedAnswer(store, first, relrdf.QueryOptions{})
		f.recorded("s", "false")
		f.check(store.RecordWorkload(t.Context(), true))
		f.askAndClose("s", second)
		f.recorded("s", "true, 1 "+second)
	})
}

func TestWorkloadEndsWithItsStore(t *testing.T) {
	eachCatalogFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(offers()))
		f.askAndClose("s", "ASK {}")
		late := newFixture(t, f.url)
		late.sortedAnswer(late.store("s"), "ASK {}", relrdf.QueryOptions{})
		f.check(f.DropStore(t.Context(), "s"))
		var rows int
		f.check(f.plainSQL().SQL().QueryRow("SELECT COUNT(*) FROM relrdf_catalog_workloads").Scan(&rows))
		if rows != 0 {
			t.Error("the dropped store's queries are still in the catalog")
		}
		f.load("s", relrdf.LoadOptions{}, trigInput(""))
		f.check(late.Close())
		f.recorded("s", "true")
	})
}

func TestWorkloadNeverStandsInTheWay(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(":a :p :b ."))
	writer, err := f.plainSQL().BeginWrite(t.Context(), "s")
	f.check(err)
	f.askAndClose("s", "ASK { ?s :p ?o }")
	_, err = writer.Exec(t.Context(),
		"CREATE TRIGGER refuse BEFORE INSERT ON relrdf_catalog_workloads BEGIN SELECT RAISE(ABORT, 'read-only'); END")
	f.check(err)
	f.check(writer.Commit())
	f.askAndClose("s", "ASK { ?s :p ?o }")
	f.recorded("s", "true")
}
