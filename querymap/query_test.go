package querymap

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/rdf"
)

func TestCacheKeepsOnlyWhatStaysTrue(t *testing.T) {
	const query = prefix + "SELECT * { ?s :name ?n }"
	store := newStore(t, testenv.SQLite(t), "vertical", items(t, ""))
	var cache Cache
	snapshot := snapshotOf(t, store)
	prepared := func(text string, settings Settings) *Query {
		q, err := cache.Prepare(t.Context(), snapshot, text, settings)
		check(t, err)
		return q
	}
	first := prepared(query, Settings{})
	if prepared(query, Settings{UnionDefaultGraph: true}) == first || prepared(query, Settings{}) != first {
		t.Error("a plan must serve the same text and settings, and no others")
	}
	for name, text := range map[string]string{"NOW()": "SELECT (NOW() AS ?now) {}", "a long text": query + strings.Repeat(" ", maxCachedText)} {
		if earlier := prepared(text, Settings{}); prepared(text, Settings{}) == earlier {
			t.Errorf("the plan of %s was kept", name)
		}
	}
	writer, err := store.Write(t.Context())
	check(t, err)
	check(t, errors.Join(writer.Insert(t.Context(), items(t, ":a :name 1 .")), writer.Commit(t.Context())))
	if snapshot = snapshotOf(t, store); prepared(query, Settings{}) == first {
		t.Error("a plan outlived a write")
	}
	for i := range 2 * maxCachedPlans {
		if prepared(fmt.Sprint(query, " LIMIT ", i), Settings{}); len(cache.latest.byText.entries) > maxCachedPlans {
			t.Fatalf("the cache holds %d plans", len(cache.latest.byText.entries))
		}
	}
}

// Above a SERVICE, every backend leaves its operators to Go.
func TestResidualKeepsToItsMemory(t *testing.T) {
	const count = 1000
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/tab-separated-values")
		fmt.Fprintln(w, "?o")
		for i := range count {
			fmt.Fprintf(w, "\"value %030d\"\n", i)
		}
	}))
	defer server.Close()
	policy, err := remote.NewPolicy([]string{server.URL})
	check(t, err)
	snapshot := snapshotOf(t, newStore(t, testenv.SQLite(t), "vertical", nil))
	for query, c := range map[string]struct {
		rows    int
		refuser string
	}{
		"SELECT ?o %s":                         {count, ""},
		"SELECT ?o %s ORDER BY ?o LIMIT 3":     {3, ""},
		"SELECT (COUNT(*) AS ?n) %s":           {1, ""},
		"SELECT ?o %s ORDER BY ?o":             {count, ""},
		"SELECT DISTINCT ?o %s":                {count, "DISTINCT"},
		"SELECT ?o %s GROUP BY ?o":             {count, "GROUP BY"},
		"SELECT (COUNT(DISTINCT ?o) AS ?n) %s": {1, "GROUP BY"},
		"SELECT (GROUP_CONCAT(?o) AS ?all) %s": {1, "GROUP BY"},
	} {
		q, _, err := new(Cache).prepare(t.Context(), snapshot, fmt.Sprintf(query, "{ SERVICE <"+server.URL+"> { ?s ?p ?o } }"), Settings{})
		check(t, err)
		for _, memory := range []int{execute.DefaultMemory, 16 << 10} {
			run, rows := newRun(t.Context(), snapshot, policy, 0), 0
			run.Memory = memory
			err := run.Each(q.operator, func([]rdf.Term) error {
				rows++
				return nil
			})
			if memory == execute.DefaultMemory || c.refuser == "" {
				if err != nil || rows != c.rows {
					t.Errorf("%s in %d bytes: %d rows, %v", query, memory, rows, err)
				}
			} else if !errors.Is(err, execute.ErrMemory) || !strings.Contains(err.Error(), c.refuser+" passed the limit of") {
				t.Errorf("%s in %d bytes: %v", query, memory, err)
			}
		}
	}
}
