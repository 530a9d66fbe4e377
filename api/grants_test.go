package api

import (
	"net/url"
	"strings"
	"testing"
)

// Whatever the grant hides has "hidden" in its name or value. The graph
// urn:g2 is hidden too; requests name it, so a refusal may repeat that name.
const grantData = `
@prefix hiddenprefix: <urn:hiddennamespace:> .
<urn:a> <urn:p> "hidden in the default graph" ; <urn:next> <urn:hidden1> .
<urn:g1> { <urn:a> <urn:p> "visible" ; <urn:next> <urn:b> . }
<urn:g2> { <urn:a> <urn:p> "hidden in g2" ; <urn:hiddenpredicate> [ <urn:p> "hidden below" ] . <urn:b> <urn:next> <urn:hidden2> . }
<urn:hiddengraph> { <urn:hidden3> a <urn:HiddenClass> . }`

func TestAGraphGrantCannotBeEscaped(t *testing.T) {
	const everything = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
	query := func(text string, parameters ...string) testRequest { return sparqlQuery("s", text, parameters...) }
	rest := func(action string, body jsonObject) testRequest {
		return testRequest{method: "POST", path: "/api/v1/stores/s/" + action, body: body}
	}
	// Each request shows the reader of the whole store something hidden. That reader
	// goes first, so that a plan is in the cache.
	cases := map[string]testRequest{
		"default graph":     query("SELECT * { ?s ?p ?o }"),
		"FROM":              query("SELECT * FROM <urn:g2> { ?s ?p ?o }"),
		"FROM, merged":      query("SELECT * FROM <urn:g1> FROM <urn:g2> { ?s ?p ?o }"),
		"FROM NAMED":        query("SELECT * FROM NAMED <urn:g1> FROM NAMED <urn:g2> { GRAPH ?g { ?s ?p ?o } }"),
		"default-graph-uri": query(everything, "default-graph-uri", "urn:g2"),
		"named-graph-uri":   query(everything, "named-graph-uri", "urn:g2"),
		"REST dataset": rest("query",
			jsonObject{"query": everything, "defaultGraphs": []string{"urn:g2"}, "namedGraphs": []string{"urn:g2"}}),
		"GRAPH with an IRI":  query("SELECT * { GRAPH <urn:g2> { ?s ?p ?o } }"),
		"GRAPH, variable":    query("SELECT * { GRAPH ?g { ?s ?p ?o } }"),
		"GRAPH, empty":       query("SELECT * { GRAPH ?g { } }"),
		"GRAPH from VALUES":  query("SELECT ?o { VALUES ?g { <urn:g2> } GRAPH ?g { ?s ?p ?o } }"),
		"GRAPH in GRAPH":     query("SELECT * { GRAPH <urn:g1> { ?s ?p ?v GRAPH <urn:g2> { ?s ?p ?o } } }"),
		"subquery":           query("SELECT * { GRAPH ?g { SELECT (GROUP_CONCAT(STR(?o)) AS ?all) { ?s <urn:p> ?o } } }"),
		"OPTIONAL":           query("SELECT * { GRAPH <urn:g1> { ?s ?p ?v } OPTIONAL { GRAPH <urn:g2> { ?s ?p ?o } } }"),
		"EXISTS":             query("SELECT ?x { BIND('hidden' AS ?x) FILTER EXISTS { GRAPH <urn:g2> { ?s ?p ?o } } }"),
		"a graph's presence": query("SELECT ?x { GRAPH <urn:g2> { } BIND('hidden' AS ?x) }"),
		"count":              query("SELECT (IF(COUNT(*) > 2, 'hidden', '') AS ?x) { GRAPH ?g { ?s ?p ?o } }"),
		"union":              rest("query", jsonObject{"query": "SELECT * { ?s ?p ?o }", "unionDefaultGraph": true}),
		"path in the union": rest("query",
			jsonObject{"query": "SELECT * { <urn:a> <urn:next>+ ?o }", "unionDefaultGraph": true}),
		"path":               query("SELECT * { <urn:a> <urn:next>+ ?o }"),
		"path across graphs": query("SELECT * FROM <urn:g1> FROM <urn:g2> { <urn:a> <urn:next>+ ?o }"),
		"path of no length":  query("SELECT * { { ?s <urn:none>* ?o } UNION { GRAPH ?g { ?s <urn:none>? ?o } } }"),
		"negated path":       query("SELECT * { GRAPH ?g { ?s !<urn:none> ?o } }"),
		"CONSTRUCT":          query("CONSTRUCT { ?s ?p ?o } { GRAPH ?g { ?s ?p ?o } }"),
		"DESCRIBE":           query("DESCRIBE <urn:a>"),
		"DESCRIBE FROM":      query("DESCRIBE <urn:a> FROM <urn:g1> FROM <urn:g2>"),
		"DESCRIBE, variable": query("DESCRIBE ?s { GRAPH <urn:g1> { ?s ?p ?o } }"),
		"explain": rest("explain",
			jsonObject{"query": "SELECT * { ?s ?p 'hidden in g2' }", "analyze": true}),
		"export":             {path: "/api/v1/stores/s/export"},
		"export as TriG":     {path: "/api/v1/stores/s/export?format=trig"},
		"export of a graph":  {path: "/api/v1/stores/s/export?format=ttl&graph=urn:g2"},
		"export of default":  {path: "/api/v1/stores/s/export?format=nt&graph=default"},
		"Graph Store":        {path: "/stores/s/data?graph=urn:g2"},
		"Graph Store, plain": {path: "/stores/s/data?default"},
		"feed":               {path: "/stores/s/feed"},
		"load history":       {path: "/api/v1/stores/s/loads"},
	}
	for _, layout := range []jsonObject{{"schema": "vertical"}, {"schema": "hybrid", "unionDefaultGraph": true}} {
		t.Run(layout["schema"].(string), func(t *testing.T) {
			s := startServer(t, Config{})
			layout["name"] = "s"
			s.must(testRequest{method: "POST", path: "/api/v1/stores", body: layout})
			s.load("s", "name=hidden.trig", grantData)
			whole, limited := s.createUser("whole"), s.createUser("limited")
			s.grant("s", "whole", "read")
			s.grant("s", "limited", "read", "urn:g1")
			for name, request := range cases {
				t.Run(name, func(t *testing.T) {
					s := s.in(t)
					for range 2 {
						if reply := s.must(request.as(whole)); !showsHidden(reply) {
							t.Fatalf("the request shows nothing hidden to anyone: %s", reply.body)
						}
						reply := s.do(request.as(limited))
						if showsHidden(reply) || reply.status != 200 && reply.status != 403 && reply.status != 404 {
							t.Fatalf("status %d: %s", reply.status, reply.body)
						}
					}
				})
			}
			for _, request := range []testRequest{
				query(everything),
				query("SELECT * FROM <urn:g1> FROM <urn:g2> { ?s ?p ?o }"),
				query("DESCRIBE <urn:a> FROM <urn:g1>"),
				{path: "/api/v1/stores/s/export"},
				{path: "/stores/s/data?graph=urn:g1"},
			} {
				if reply := s.must(request.as(limited)); !strings.Contains(reply.body, "visible") {
					t.Errorf("%s lacks the granted graph: %s", request.path, reply.body)
				}
			}
		})
	}
}

func showsHidden(reply testReply) bool {
	return strings.Contains(strings.ToLower(reply.body), "hidden")
}

// No count, name or status that the holder of a grant sees may depend on the rest of the store.
func TestHiddenDataChangesNoReply(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(sparqlUpdate("s", `INSERT DATA { GRAPH <urn:g1> { <urn:a> <urn:p> "visible" ; <urn:next> <urn:b> } }`))
	limited := s.createUser("limited")
	s.grant("s", "limited", "read", "urn:g1")
	requests := []testRequest{
		{path: "/api/v1/stores"},
		{path: "/api/v1/stores/s"},
		{path: "/api/v1/stores/s/statistics"},
		{path: "/api/v1/stores/s/physical-schema"},
		{path: "/api/v1/stores/s/export?format=trig"},
		{path: "/api/v1/stores/s/export?format=nt"},
		{path: "/api/v1/stores/s/export?format=ttl&graph=urn:g2"},
		{path: "/stores/s/sparql"},
		{path: "/stores/s/data"},
		{path: "/stores/s/data?default"},
		{path: "/stores/s/data?graph=" + url.QueryEscape("urn:g2")},
		{method: "HEAD", path: "/stores/s/data?graph=urn:g2"},
		sparqlQuery("s", "CONSTRUCT WHERE { ?s ?p ?o }"),
	}
	var before []testReply
	for _, request := range requests {
		before = append(before, s.do(request.as(limited)))
	}
	s.load("s", "format=trig", grantData)
	for i, request := range requests {
		if after := s.do(request.as(limited)); after.status != before[i].status || after.body != before[i].body {
			t.Errorf("%s gave %d %s\nand then %d %s", request.path, before[i].status, before[i].body, after.status,
				after.body)
		}
	}
}

func TestAGraphGrantIsForReadingOnly(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.createUser("ann")
	for _, role := range []string{"write", "admin"} {
		s.refused(400, "", testRequest{method: "PUT", path: "/api/v1/stores/s/grants/ann",
			body: jsonObject{"role": role, "graphs": []string{"urn:g1"}}})
	}
}

func TestAnEmptyListOfGraphsIsNotTheWholeStore(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.load("s", "format=trig", grantData)
	ann := s.createUser("ann")
	s.do(testRequest{method: "PUT", path: "/api/v1/stores/s/grants/ann",
		body: jsonObject{"role": "read", "graphs": []string{}}})
	if reply := s.do(testRequest{path: "/api/v1/stores/s/export", auth: ann}); showsHidden(reply) {
		t.Errorf("got %s", reply.body)
	}
}
