package api

import "testing"

func TestBadRequestsAreExplainedAndChangeNothing(t *testing.T) {
	s := startWithNumbers(t, Config{})
	before := s.must(testRequest{path: "/api/v1/stores/s/export"}).body
	turtle := func(method, path, text string) testRequest {
		return testRequest{method: method, path: path, contentType: "text/turtle", body: text}
	}
	const triple = "<urn:a> <urn:p> 1 ."
	for _, c := range []struct {
		status  int
		words   string
		request testRequest
	}{
		{400, "query:2:", sparqlQuery("s", "ASK {\n?")},
		{400, "malformed", testRequest{path: "/stores/s/sparql?query=ASK%7B%7D&default-graph-uri=%zz"}},
		{403, "", sparqlQuery("s", "ASK { SERVICE <"+s.url+"/stores/s/sparql> { ?s ?p ?o } }")},
		{403, "", sparqlUpdate("s", "CLEAR ALL ; LOAD <"+s.url+"/stores/s/data?default>")},
		{400, "qurey", testRequest{method: "POST", path: "/api/v1/stores/s/query",
			body: jsonObject{"qurey": "ASK {}"}}},
		{400, "dryrun", turtle("POST", "/api/v1/stores/s/jobs?dryrun=true", triple)},
		{400, "grpah", turtle("POST", "/api/v1/stores/s/jobs?replace&grpah=urn:g", triple)},
		{400, "grpah", turtle("POST", "/stores/s/data?grpah=urn:g", triple)},
		{400, "name a graph", testRequest{method: "DELETE", path: "/stores/s/data?default=false"}},
		{400, "more than one", turtle("PUT", "/stores/s/data?default&graph=urn:g", triple)},
		{400, "graph name", turtle("PUT", "/stores/s/data?graph=default", triple)},
		{400, ":2:1", turtle("PUT", "/stores/s/data?default", triple+"\nbad")},
		{415, "image/png", testRequest{method: "PUT", path: "/stores/s/data?default", contentType: "image/png",
			body: triple}},
		{400, "multipart", testRequest{method: "PUT", path: "/stores/s/data?default",
			contentType: "multipart/form-data; boundary=x", body: triple}},
		{409, "", testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "s"}}},
		{400, "nowhere", testRequest{method: "POST", path: "/api/v1/stores",
			body: jsonObject{"name": "t", "backend": "nowhere"}}},
		{404, "route", testRequest{path: "/api/v1/nothing"}},
		{401, "credentials", testRequest{path: "/api/v1/nothing", auth: asNobody}},
		{405, "GET", testRequest{method: "DELETE", path: "/stores/s/sparql"}},
	} {
		t.Run(c.request.method+" "+c.request.path, func(t *testing.T) {
			s.in(t).refused(c.status, c.words, c.request)
		})
	}
	if after := s.must(testRequest{path: "/api/v1/stores/s/export"}).body; after != before {
		t.Errorf("the store now holds %s", after)
	}
}
