package api

import (
	"strings"
	"testing"
)

func TestEntailmentIsChosenByTheRequest(t *testing.T) {
	const artists = "SELECT * { ?x a <urn:Artist> }"
	s := startServer(t, Config{})
	s.createStore("s")
	s.load("s", "name=art.ttl",
		"<urn:monet> a <urn:Painter> . <urn:Painter> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Artist> .")
	rest := func(action, text string) testRequest {
		return testRequest{method: "POST", path: "/api/v1/stores/s/" + action,
			body: jsonObject{action: text, "entailment": "rdfs"}}
	}
	finds := func(want bool, request testRequest) {
		t.Helper()
		if body := s.must(request).body; strings.Contains(body, "urn:monet") != want {
			t.Errorf("%s finds the painter: want %v, got %s", request.path, want, body)
		}
	}
	finds(true, sparqlQuery("s", artists, "entailment", "rdfs"))
	finds(true, rest("query", artists))
	finds(false, sparqlQuery("s", artists, "entailment", "none"))
	s.refused(400, "use none, rdfs or owl", sparqlQuery("s", artists, "entailment", "rif"))
	s.must(rest("update", "INSERT { ?x a <urn:Artist> } WHERE { ?x a <urn:Artist> }"))
	finds(true, sparqlQuery("s", artists))
}
