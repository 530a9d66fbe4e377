package api

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"
)

// On startWithNumbers's store, the pattern has 10^12 solutions.
const (
	endlessPattern = "{ ?a <urn:p> ?b . ?c <urn:p> ?d . ?e <urn:p> ?f . ?g <urn:p> ?h . ?i <urn:p> ?j . ?k <urn:p> ?l }"
	endlessRows    = "SELECT ?b " + endlessPattern
	endlessCount   = "SELECT (COUNT(*) AS ?n) " + endlessPattern
	endlessUpdate  = "INSERT DATA { <urn:half> <urn:done> 1 } ; INSERT { <urn:all> <urn:count> ?n } WHERE { " +
		endlessCount + " }"
)

func numberTriples(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "<urn:s%d> <urn:p> %d .\n", i, i)
	}
	return text.String()
}

// startWithNumbers starts a server whose store "s" has a hundred triples.
func startWithNumbers(t *testing.T, config Config) *testServer {
	t.Helper()
	s := startServer(t, config)
	s.createStore("s")
	s.load("s", "format=ttl", numberTriples(100))
	return s
}

func (s *testServer) queries(auth string) (list []runningQuery) {
	s.t.Helper()
	s.must(testRequest{path: "/api/v1/queries", auth: auth}).decode(&list)
	return list
}

func (s *testServer) awaitQueries(count int) (list []runningQuery) {
	s.t.Helper()
	eventually(s.t, fmt.Sprint(count, " queries run"), func() bool {
		list = s.queries(asAdmin)
		return len(list) == count && !slices.ContainsFunc(list, func(q runningQuery) bool { return q.Waiting })
	})
	return list
}

func (s *testServer) kill(auth, id string) {
	s.t.Helper()
	s.must(testRequest{method: "DELETE", path: "/api/v1/queries/" + id, auth: auth})
}

// begin sends a request in the background. Its client goes away on leave.
func (s *testServer) begin(r testRequest) (reply <-chan testReply, leave func()) {
	ctx, leave := context.WithCancel(s.t.Context())
	request, replies := s.build(r).WithContext(ctx), make(chan testReply, 1)
	go func() { replies <- s.send(request) }()
	return replies, leave
}

func TestTimeLimit(t *testing.T) {
	rest := func(action string, body jsonObject) testRequest {
		return testRequest{method: "POST", path: "/api/v1/stores/s/" + action, body: body}
	}
	t.Run("of the request", func(t *testing.T) {
		s := startWithNumbers(t, Config{})
		s.refused(503, "50ms", sparqlQuery("s", endlessCount, "timeout", "50ms"))
		s.refused(503, "50ms", rest("query", jsonObject{"query": endlessCount, "timeout": "50ms"}))
		s.refused(503, "50ms", rest("explain", jsonObject{"query": endlessCount, "timeout": "50ms", "analyze": true}))
		s.refused(503, "50ms", rest("update", jsonObject{"update": endlessUpdate, "timeout": "50ms"}))
		if s.ask("s", "ASK { <urn:half> ?p ?o }") {
			t.Error("half of an update stayed")
		}
		for _, bad := range []string{"soon", "-1s"} {
			s.refused(400, "timeout", sparqlQuery("s", "ASK {}", "timeout", bad))
		}
	})
	t.Run("of the server", func(t *testing.T) {
		s := startWithNumbers(t, Config{Limits: Limits{QueryTime: 50 * time.Millisecond}})
		s.refused(503, "50ms", sparqlQuery("s", endlessCount))
		s.refused(503, "50ms", sparqlQuery("s", endlessCount, "timeout", "1h"))
	})
}

func TestSizeLimits(t *testing.T) {
	s := startWithNumbers(t, Config{Limits: Limits{RequestBytes: 1 << 10, UploadBytes: 8 << 10}})
	long, large := "ASK {} #"+strings.Repeat("x", 2<<10), numberTriples(1000)
	for name, request := range map[string]testRequest{
		"query": {method: "POST", path: "/stores/s/sparql", contentType: "application/sparql-query", body: long},
		"form": {method: "POST", path: "/stores/s/sparql", contentType: "application/x-www-form-urlencoded",
			body: "query=" + url.QueryEscape(long)},
		"update": sparqlUpdate("s", "INSERT DATA {"+large+"}"),
		"JSON":   {method: "POST", path: "/api/v1/stores/s/query", body: jsonObject{"query": long}},
		"sign-in": {method: "POST", path: "/api/v1/session", auth: asNobody,
			body: jsonObject{"name": "ann", "password": long}},
		"schema":      {method: "POST", path: "/api/v1/schemas/validate", contentType: "application/yaml", body: long},
		"Graph Store": {method: "PUT", path: "/stores/s/data?default", contentType: "text/turtle", body: large},
		"job":         {method: "POST", path: "/api/v1/stores/s/jobs", contentType: "text/turtle", body: large},
	} {
		t.Run(name, func(t *testing.T) {
			s := s.in(t)
			s.refused(413, "limit", request)
			chunked := s.build(request)
			chunked.ContentLength = -1
			if reply := s.send(chunked); reply.status != 413 {
				t.Errorf("with no Content-Length: status %d, %v: %s", reply.status, reply.err, reply.body)
			}
		})
	}
	if s.ask("s", "ASK { ?s ?p 100 }") || !s.ask("s", "ASK { ?s ?p 99 }") {
		t.Error("a refused body changed the store")
	}
	s.must(testRequest{method: "PUT", path: "/stores/s/data?default", contentType: "text/turtle",
		body: numberTriples(200)})
}

func TestLargeBodiesThatWaitAreBounded(t *testing.T) {
	s := startWithNumbers(t, Config{Limits: Limits{Queries: 1, RequestBytes: 4 * smallBody}})
	large := func(query string) testRequest {
		return testRequest{method: "POST", path: "/stores/s/sparql", contentType: "application/sparql-query",
			body: query + strings.Repeat(" ", 7*smallBody/2)}
	}
	_, leave := s.begin(large(endlessCount))
	s.awaitQueries(1)
	s.refused(503, "large requests", large("ASK {}"))
	leave()
	eventually(t, "the bodies are released", func() bool { return s.server.largeBodies.Load() == 0 })
	s.must(large("ASK {}"))
}

func TestNestingLimit(t *testing.T) {
	s := startWithNumbers(t, Config{})
	deep := strings.Repeat("{", 5000) + strings.Repeat("}", 5000)
	s.refused(400, "nest", testRequest{method: "POST", path: "/stores/s/sparql",
		contentType: "application/sparql-query", body: "ASK " + deep})
	s.refused(400, "nest", sparqlUpdate("s", "INSERT {} WHERE "+deep))
}

func TestResidualMemoryLimit(t *testing.T) {
	// BNODE with a label runs in Go, and so does the count above it.
	const query = "SELECT (COUNT(DISTINCT ?x) AS ?n) { ?a <urn:p> ?b . ?c <urn:p> ?d BIND(BNODE(STR(?b)) AS ?x) }"
	startWithNumbers(t, Config{}).must(sparqlQuery("s", query))
	s := startWithNumbers(t, Config{Limits: Limits{QueryMemory: 16 << 10}})
	s.refused(422, "memory", sparqlQuery("s", query))
	s.refused(422, "memory", sparqlUpdate("s", "INSERT { <urn:all> <urn:count> ?n } WHERE { "+query+" }"))
}

func TestConcurrentQueryLimit(t *testing.T) {
	s := startWithNumbers(t, Config{Limits: Limits{Queries: 1, QueueTime: 10 * time.Millisecond}})
	_, leave := s.begin(sparqlQuery("s", endlessCount))
	s.awaitQueries(1)
	for _, request := range []testRequest{sparqlQuery("s", "ASK {}"), {path: "/api/v1/stores/s/export"}} {
		if reply := s.refused(503, "queries", request); reply.header.Get("Retry-After") == "" {
			t.Error("the refusal has no Retry-After")
		}
	}
	s.must(testRequest{path: "/healthz"})
	leave()
	s.awaitQueries(0)
	s.must(sparqlQuery("s", "ASK {}"))
}

func TestAClientThatLeavesCancelsItsQuery(t *testing.T) {
	s := startWithNumbers(t, Config{Limits: Limits{QueryTime: time.Hour}})
	for _, request := range []testRequest{
		sparqlQuery("s", endlessCount),
		sparqlUpdate("s", endlessUpdate),
		{method: "POST", path: "/api/v1/stores/s/query", body: jsonObject{"query": endlessCount}},
	} {
		_, leave := s.begin(request)
		s.awaitQueries(1)
		leave()
		s.awaitQueries(0)
	}
	response, _ := s.open(sparqlQuery("s", endlessRows))
	_ = response.Body.Close()
	s.awaitQueries(0)
	if s.ask("s", "ASK { <urn:half> ?p ?o }") {
		t.Error("half of an update stayed")
	}
	if strings.Contains(s.log.String(), `"level":"ERROR"`) {
		t.Errorf("a client's leaving is logged as an error:\n%s", s.log)
	}
}

func TestAClientThatStopsReadingLosesItsPlace(t *testing.T) {
	s := startWithNumbers(t, Config{})
	wide := "SELECT ?b ('" + strings.Repeat("x", 20_000) + "' AS ?padding) " + endlessPattern
	s.open(sparqlQuery("s", wide, "timeout", "2s"))
	s.awaitQueries(0)
}

func TestListingAndKillingQueries(t *testing.T) {
	s := startWithNumbers(t, Config{})
	ann, bob := s.createUser("ann"), s.createUser("bob")
	s.grant("s", "ann", "read")
	s.grant("s", "bob", "read")
	for _, killer := range []string{ann, asAdmin} {
		reply, _ := s.begin(sparqlQuery("s", endlessCount).as(ann))
		query := s.awaitQueries(1)[0]
		if query.Store != "s" || query.User != "ann" || query.Text != endlessCount {
			t.Errorf("got %+v", query)
		}
		if len(s.queries(ann)) != 1 || len(s.queries(bob)) != 0 {
			t.Errorf("ann sees %v, and bob %v", s.queries(ann), s.queries(bob))
		}
		s.refused(404, "", testRequest{method: "DELETE", path: "/api/v1/queries/" + query.ID, auth: bob})
		s.kill(killer, query.ID)
		if got := <-reply; got.status != 503 || !strings.Contains(got.body, "killed") {
			t.Errorf("status %d, %v: %s", got.status, got.err, got.body)
		}
		s.awaitQueries(0)
	}
}
