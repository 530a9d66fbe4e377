package api

import (
	"strings"
	"testing"
)

const (
	painterAxiom = "<urn:Painter> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Artist> ."
	anyPainter   = "ASK { ?x a <urn:Painter> }"
	anyArtist    = "ASK { ?x a <urn:Artist> }"
)

// startWithPainter has the store s, under RDFS, with a painter and the ontology art.
func startWithPainter(t *testing.T) *testServer {
	s := startServer(t, Config{})
	s.must(testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "s", "entailment": "rdfs"}})
	s.load("s", "name=art.ttl", "<urn:monet> a <urn:Painter> .")
	s.must(onStore("PUT", "/ontologies/art", painterAxiom))
	return s
}

func onStore(method, path string, body any) testRequest {
	return testRequest{method: method, path: "/api/v1/stores/s" + path, body: body}
}

func (s *testServer) answersWith(want string, request testRequest) {
	s.t.Helper()
	if body := s.must(request).body; !strings.Contains(body, want) {
		s.t.Errorf("%s: no %q in %s", request.path, want, body)
	}
}

func TestDefaultEntailmentAndAttachedOntologies(t *testing.T) {
	s := startWithPainter(t)
	limited := s.createUser("limited")
	s.grant("s", "limited", "read", "default")
	description := testRequest{path: "/stores/s/sparql", auth: limited}
	s.answersWith(`"entailment":"rdfs","ontologies":[{"name":"art","axioms":1}]`, onStore("GET", "/reasoning", nil))
	s.answersWith("true", sparqlQuery("s", anyArtist))
	s.answersWith("false", sparqlQuery("s", anyArtist, "entailment", "none"))
	s.answersWith("defaultEntailmentRegime <http://www.w3.org/ns/entailment/RDFS>", description)
	for _, path := range []string{"/stores/s/data?default", "/api/v1/stores/s/export", "/api/v1/stores/s/statistics"} {
		if body := s.must(testRequest{path: path}).body; !strings.Contains(body, "urn:Painter") ||
			strings.Contains(body, "urn:Artist") {
			t.Errorf("%s should have the stated triple alone: %s", path, body)
		}
	}

	s.refused(400, "use none, rdfs or owl", onStore("PATCH", "/reasoning", jsonObject{"entailment": "rif"}))
	s.answersWith(`"entailment":"none"`, onStore("PATCH", "/reasoning", jsonObject{"entailment": "none"}))
	s.answersWith("false", sparqlQuery("s", anyArtist))
	s.answersWith("defaultEntailmentRegime <http://www.w3.org/ns/entailment/Simple>", description)

	s.refused(400, "no axiom", onStore("PUT", "/ontologies/art", "<urn:a> <urn:b> <urn:c> ."))
	s.must(onStore("DELETE", "/ontologies/art", nil))
	s.refused(404, "art", onStore("DELETE", "/ontologies/art", nil))
	s.answersWith("false", sparqlQuery("s", anyArtist, "entailment", "rdfs"))

	s.createView(jsonObject{"name": "v", "source": shopDatabase(t), "entailment": "owl"})
	s.answersWith(`"entailment":"owl"`, testRequest{path: "/api/v1/stores/v/reasoning"})
}

func TestVirtualGraphsOverREST(t *testing.T) {
	const path, famous = "/virtual-graphs?graph=urn:v", "ASK { GRAPH <urn:v> { <urn:monet> a <urn:Famous> } }"
	s := startWithPainter(t)
	s.refused(400, "CONSTRUCT", onStore("PUT", path, jsonObject{"query": anyPainter}))
	s.refused(400, "graph=IRI", onStore("DELETE", "/virtual-graphs", nil))
	s.must(onStore("PUT", path, jsonObject{"query": "CONSTRUCT { ?x a <urn:Famous> } WHERE { ?x a <urn:Painter> }"}))
	s.answersWith("true", sparqlQuery("s", famous))

	ann := s.createUser("ann")
	for graphs, want := range map[string]string{"default": "false", "urn:v": "false", "default urn:v": "true"} {
		s.grant("s", "ann", "read", strings.Fields(graphs)...)
		s.answersWith(want, sparqlQuery("s", famous).as(ann))
	}

	s.must(onStore("DELETE", path, nil))
	s.refused(404, "urn:v", onStore("DELETE", path, nil))
	s.answersWith("false", sparqlQuery("s", famous))
}

func TestContainmentAndMinimisationOverREST(t *testing.T) {
	const painters, artists = "SELECT ?x { ?x a <urn:Painter> }", "SELECT ?x { ?x a <urn:Artist> }"
	s := startWithPainter(t)
	compare := func(body jsonObject) testRequest { return onStore("POST", "/containment", body) }
	s.answersWith(`{"answer":"yes"}`, compare(jsonObject{"first": painters, "second": artists}))
	s.answersWith(`"answer":"no"`, compare(jsonObject{"first": painters, "second": artists, "entailment": "none"}))
	s.answersWith(`"answer":"unknown","reason"`, compare(jsonObject{"first": painters, "second": anyArtist}))
	s.refused(400, "second", compare(jsonObject{"first": painters, "second": "SELECT"}))

	var answer containmentAnswer
	s.must(compare(jsonObject{"first": painters, "second": artists, "equivalent": true})).decode(&answer)
	if c := answer.Counterexample; c == nil || !c.Reversed ||
		strings.TrimSpace(c.Graph) != c.Solution["x"]+" a <urn:Artist> ." {
		t.Errorf("the counterexample is %+v", c)
	}

	var smaller minimizedQuery
	s.must(onStore("POST", "/minimize",
		jsonObject{"query": "SELECT ?x { ?x a <urn:Painter>, <urn:Artist> }"})).decode(&smaller)
	if len(smaller.Removals) != 1 || strings.Contains(smaller.Query, "Artist") ||
		!strings.Contains(smaller.Query, "Painter") {
		t.Errorf("the minimised query is %+v", smaller)
	}
}
