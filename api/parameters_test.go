package api

import (
	"net/url"
	"strings"
	"testing"
	"time"
)

func TestUpdateRefusesParametersThatItWouldIgnore(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> 1 GRAPH <urn:g> { <urn:a> <urn:p> 2 } }"))
	const wipe = "DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }"
	for parameter, words := range map[string]string{
		"default-graph-uri=urn:g":           "an update takes using-graph-uri",
		"named-graph-uri=urn:g":             "an update takes using-graph-uri",
		"using-graph-url=urn:g":             `unknown parameter "using-graph-url"`,
		"graph=urn:g":                       `unknown parameter "graph"`,
		"%24x=%3Curn:b%3E":                  "cannot bind ?x: the update has no such variable",
		"using-graph-uri=":                  "using-graph-uri is empty",
		"format=json;using-graph-uri=urn:g": "separate parameters with &",
		"dryRun":                            `unknown parameter "dryRun"`,
	} {
		direct := sparqlUpdate("s", wipe)
		direct.path += "?" + parameter
		s.refused(400, words, direct)
		form := "update=" + url.QueryEscape(wipe) + "&" + parameter
		s.refused(400, words, testRequest{method: "POST", path: "/stores/s/sparql", contentType: formType, body: form})
	}
	s.refused(400, `unknown parameter "graf"`, testRequest{method: "DELETE", path: "/stores/s/data?default&graf=urn:g"})
	job := testRequest{method: "POST", path: "/api/v1/stores/s/jobs?graph=&replace", contentType: "text/turtle",
		body: "[] a [] ."}
	s.refused(400, "graph is empty", job)
	if !s.ask("s", "ASK { <urn:a> <urn:p> 1 }") {
		t.Fatal("a refused update emptied the default graph")
	}
	usual := sparqlUpdate("s", wipe)
	usual.path += "?default-graph-uri=&format=json&output=json&results=json&timeout=0&should-sponge="
	if s.must(usual); s.ask("s", "ASK { ?s ?p ?o }") {
		t.Error("the update with the usual parameters did nothing")
	}
}

func TestQueryRefusesAMisspeltDataset(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.refused(400, "a query takes default-graph-uri", sparqlQuery("s", "ASK {}", "using-graph-uri", "urn:g"))
	s.refused(400, `unknown parameter "default_graph_uri"`, sparqlQuery("s", "ASK {}", "default_graph_uri", "urn:g"))
	s.refused(400, `unknown parameter "entailement"`, sparqlQuery("s", "ASK {}", "entailement", "rdfs"))
	s.must(sparqlQuery("s", "ASK {}", "nocache", "17", "CXML_redir_for_subjs", "121"))
}

func TestRequestsWrittenForVirtuoso(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> 1 ; <urn:q> 2 }"))
	const where = "{+?s+%3Curn:p%3E+?p+;+%3Curn:q%3E+?q+}&default-graph-uri=&timeout=0&debug=on"
	for _, c := range []struct{ form, format, want string }{
		{"SELECT+?q+", "application/sparql-results+xml", "application/sparql-results+xml"},
		{"SELECT+?q+", "application%2Fsparql-results%2Bxml", "application/sparql-results+xml"},
		{"SELECT+?q+", "text/csv;charset=utf-8", "text/csv"},
		{"CONSTRUCT+WHERE+", "application/rdf+xml", "application/rdf+xml"},
		{"CONSTRUCT+WHERE+", "application/x-json+ld", "application/ld+json"},
	} {
		parameters := "query=" + c.form + where + "&format=" + c.format
		for _, request := range []testRequest{
			{path: "/stores/s/sparql?" + parameters, accept: "text/html"},
			{method: "POST", path: "/stores/s/sparql", contentType: formType, body: parameters},
		} {
			reply := s.must(request)
			if got := reply.header.Get("Content-Type"); !strings.HasPrefix(got, c.want) ||
				!strings.Contains(reply.body, "2") {
				t.Errorf("format=%s gave %s: %s", c.format, got, reply.body)
			}
		}
	}
}

func TestTimeoutsOfOtherServersClients(t *testing.T) {
	const limit = 5 * time.Minute
	for text, want := range map[string]time.Duration{
		"": limit, "0": limit, "0s": limit, "30": 30 * time.Second, "0.5": time.Second / 2, "30000": 30 * time.Second,
		"250ms": time.Second / 4, "1h": limit, "99999999999999999999": limit,
	} {
		if got, err := parseTimeout(text, limit); got != want || err != nil {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"-1", "-1s", "soon", "NaN"} {
		if got, err := parseTimeout(text, limit); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestProtocolUpdateReportsWhatItLeftOut(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	const update = "INSERT { <urn:a> <urn:p> ?n } WHERE { VALUES ?d { 0 1 } BIND(1 / ?d AS ?n) }"
	if got := s.must(sparqlUpdate("s", update)).header.Get("Relrdf-Warning"); !strings.Contains(got,
		"left out 1 triple") {
		t.Errorf("the warning is %q", got)
	}
	rest := testRequest{method: "POST", path: "/api/v1/stores/s/update", body: jsonObject{"update": update}}
	if got := s.must(rest).object(); got["omitted"] != 1.0 {
		t.Errorf("the summary is %v", got)
	}
}

func TestGraphStoreNamesDroppedKeys(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	const document = `{"@id": "urn:s", "urn:p": 1, "note": 2}`
	put := testRequest{method: "PUT", path: "/stores/s/data?default", contentType: "application/ld+json",
		body: document}
	if got := s.must(put).header.Get("Relrdf-Warning"); !strings.Contains(got, `\"note\" (1)`) {
		t.Errorf("the warning is %s", got)
	}
}
