package remote

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func TestCutAnswersAndFailuresAreErrors(t *testing.T) {
	const rows = `{"head": {"vars": ["x"]}, "results": {"bindings": [{"x": {"type": "literal", "value": "1"}}]}}`
	for _, c := range []struct {
		status              int
		header, value, body string
		want                string
	}{
		{200, "X-SPARQL-MaxRows", "10000", rows, `cut its answer at its limit of "10000" rows`},
		{200, "X-SQL-State", "S1TAT", rows, "ran out of time"},
		{206, "X-SPARQL-Anytime", "timeout=1000", rows, "ran out of time"},
		{400, "Content-Type", "text/plain", "Error SP030:\n\tUndefined \x1b prefix",
			`400 Bad Request: "Error SP030: Undefined \x1b prefix"`},
		{403, "Content-Type", "text/html", "<html><head><style>p{}</style></head><p>Too many <b>requests</b></p>",
			`403 Forbidden: "Too many requests"`},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if !strings.HasPrefix(r.UserAgent(), "relrdf/") {
				t.Errorf("the User-Agent is %q", r.UserAgent())
			}
			w.Header().Set("Content-Type", "application/sparql-results+json")
			w.Header().Set(c.header, c.value)
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.body)
		}))
		policy, err := NewPolicy([]string{server.URL})
		if err != nil {
			t.Fatal(err)
		}
		for _, err := range []error{
			policy.Select(t.Context(), server.URL, "SELECT * {}", func([]string, []rdf.Term) error { return nil }),
			policy.Read(t.Context(), server.URL, nil, func(rdf.Quad) error { return nil }),
		} {
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %v, want %s", c.header, err, c.want)
			}
		}
		server.Close()
	}
}
