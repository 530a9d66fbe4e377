package querymap

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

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
		q, err := requestFor(t.Context(),
			snapshot).prepare(fmt.Sprintf(query, "{ SERVICE <"+server.URL+"> { ?s ?p ?o } }"))
		check(t, err)
		for _, memory := range []int{quota.DefaultMemory, 16 << 10} {
			run, rows := newRun(t.Context(), snapshot, policy, 0), 0
			run.Memory = memory
			err := run.Each(q.operator, func([]rdf.Term) error {
				rows++
				return nil
			})
			if memory == quota.DefaultMemory || c.refuser == "" {
				if err != nil || rows != c.rows {
					t.Errorf("%s in %d bytes: %d rows, %v", query, memory, rows, err)
				}
			} else if !errors.Is(err, ErrMemory) || !strings.Contains(err.Error(), c.refuser+" passed the limit of") {
				t.Errorf("%s in %d bytes: %v", query, memory, err)
			}
		}
	}
}
