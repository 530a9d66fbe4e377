package sparqltest

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/results"
)

// serveEndpoints starts a test's endpoints on loopback. It returns the test
// with their URLs in place of their IRIs, and a request that may reach them.
func serveEndpoints(t *testing.T, test Test) (Test, Request) {
	mux := http.NewServeMux()
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	allow := []string{server.URL + "/"}
	urls := map[rdf.Term]rdf.Term{}
	for i, name := range slices.Sorted(maps.Keys(test.Services)) {
		path := "/endpoint" + strconv.Itoa(i)
		mux.Handle(path, endpoint{data: test.Services[name], allow: allow})
		urls[rdf.NewIRI(name)] = rdf.NewIRI(server.URL + path)
		test.Text = strings.ReplaceAll(test.Text, "<"+name+">", "<"+server.URL+path+">")
	}
	relocate := func(term rdf.Term) rdf.Term {
		if url, isEndpoint := urls[term]; isEndpoint {
			return url
		}
		return term
	}
	test.Data, test.Want = mapQuads(test.Data, relocate), test.Want.mapTerms(relocate)
	return test, Request{Text: test.Text, Base: test.Base, Allow: allow}
}

// endpoint answers SELECT queries by the SPARQL Protocol.
type endpoint struct {
	data  []rdf.Quad
	allow []string
}

func (e endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if e.data == nil {
		http.Error(w, "this endpoint is out of order", http.StatusServiceUnavailable)
		return
	}
	answer, err := newMemory(e.data).Query(r.Context(), Request{Text: r.FormValue("query"), Allow: e.allow})
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", results.JSON.MediaType())
	_ = writeAnswer(w, results.JSON, sparql.Select, answer) // the client reports a short answer
}
