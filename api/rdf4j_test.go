package api

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf/api/internal/rdf4j"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// rdf4jCases are the cases of routeCases for RDF4J's protocol.
func rdf4jCases() []routeCase {
	const at, turtle = "/repositories/{name}", "<urn:a> <urn:q> 1 ."
	request := func(rest, contentType string, body any) func(roleTrial) testRequest {
		return func(r roleTrial) testRequest {
			return testRequest{path: "/repositories/" + r.store + rest, contentType: contentType, body: body}
		}
	}
	get := func(rest string) func(roleTrial) testRequest { return request(rest, "", nil) }
	within := func(rest string) func(roleTrial) testRequest {
		return func(r roleTrial) testRequest {
			owner := asAdmin
			if r.role.most >= mayWrite {
				owner = r.role.auth
			}
			return testRequest{path: r.beginAs(owner, r.store) + rest}
		}
	}
	cases := []routeCase{
		{"GET /protocol", mayAnyone, func(roleTrial) testRequest { return testRequest{path: "/protocol"} }},
		{"GET /repositories", maySignedIn, func(roleTrial) testRequest { return testRequest{path: "/repositories"} }},
		{"GET " + at, mayRead, get("?query=ASK{}")},
		{"POST " + at, mayRead, request("", queryType, "ASK {}")},
		{"PUT " + at, mayAdminister, func(r roleTrial) testRequest { return testRequest{path: "/repositories/" + r.unique} }},
		{"DELETE " + at, mayManage, func(r roleTrial) testRequest {
			if r.role.most < mayManage {
				return get("")(r)
			}
			r.newStore(r.unique)
			return testRequest{path: "/repositories/" + r.unique}
		}},
		{"GET " + at + "/statements", mayRead, get("/statements")},
		{"POST " + at + "/statements", mayWrite, request("/statements", "text/turtle", turtle)},
		{"POST " + at + "/statements, an update", mayWrite, request("/statements", formType, "update=CLEAR+SILENT+GRAPH+<urn:x>")},
		{"PUT " + at + "/statements", mayWrite, request("/statements?context=<urn:x>", "text/turtle", turtle)},
		{"DELETE " + at + "/statements", mayWrite, get("/statements?context=<urn:x>")},
		{"GET " + at + "/size", mayRead, get("/size")},
		{"GET " + at + "/contexts", mayRead, get("/contexts")},
		{"GET " + at + "/namespaces", mayRead, get("/namespaces")},
		{"DELETE " + at + "/namespaces", mayWrite, get("/namespaces")},
		{"PUT " + at + "/namespaces/{prefix}", mayWrite, request("/namespaces/x", plainType, "urn:x:")},
		// A reader of some graphs is shown no prefix, and gets 404.
		{"GET " + at + "/namespaces/{prefix}", mayRead, nil},
		{"DELETE " + at + "/namespaces/{prefix}", mayWrite, get("/namespaces/x")},
		{"POST " + at + "/transactions", mayWrite, get("/transactions")},
		{"PUT " + at + "/transactions/{id}", mayWrite, within("?action=COMMIT")},
		{"POST " + at + "/transactions/{id}", mayWrite, within("?action=PING")},
		{"DELETE " + at + "/transactions/{id}", mayWrite, within("")},
	}
	for route, rest := range map[string]string{"service": "service?graph=urn:x", "{path}": "x"} {
		route, rest = at+"/rdf-graphs/"+route, "/rdf-graphs/"+rest
		cases = append(cases, routeCase{"GET " + route, mayRead, get(rest)}, routeCase{"DELETE " + route, mayWrite, get(rest)},
			routeCase{"PUT " + route, mayWrite, request(rest, "text/turtle", turtle)},
			routeCase{"POST " + route, mayWrite, request(rest, "text/turtle", turtle)})
	}
	return cases
}

// beginAs returns the path of a new transaction.
func (s *testServer) beginAs(auth, store string) string {
	s.t.Helper()
	begin := testRequest{method: "POST", path: "/repositories/" + store + "/transactions", auth: auth}
	return strings.TrimPrefix(s.expect(201, begin).header.Get("Location"), s.url)
}

func action(transaction, name, contentType, body string) testRequest {
	return testRequest{method: "PUT", path: transaction + "?action=" + name, contentType: contentType, body: body}
}

// statements checks a reply of N-Quads, whose IRIs all start with "urn:".
func (s *testServer) statements(want string, r testRequest) {
	s.t.Helper()
	lines := strings.Split(strings.NewReplacer("<urn:", "", ">", "", " .\n", "\n").Replace(s.must(r).body), "\n")
	if slices.Sort(lines); strings.Join(lines[1:], "; ") != want {
		s.t.Errorf("%s: got %q, want %s", r.path, lines[1:], want)
	}
}

func startWithRepository(t *testing.T, config Config) *testServer {
	s := startServer(t, config)
	s.createStore("s")
	s.must(testRequest{method: "POST", path: "/repositories/s/statements", contentType: "application/trig",
		body: "@prefix : <urn:> . :a :p :x . :g { :a :p :x . :b :p :y }"})
	return s
}

const startingStatements = "a p x; a p x g; b p y g"

var allStatements = testRequest{path: "/repositories/s/statements"}

func TestASlipDeletesNoStatements(t *testing.T) {
	s := startWithRepository(t, Config{})
	for query, words := range map[string]string{
		"subject=<urn:a>": `unknown parameter "subject"`, "subj=": "not an RDF term", "context=": "not an RDF term",
		"subj=urn:a": "angle brackets", "subj=<urn:a>&subj=<urn:b>": "only once", "pred=1": "cannot be a predicate",
		"context=<urn:g>;subj=<urn:a>": "not allowed in IRI",
	} {
		s.refused(400, words, testRequest{method: "DELETE", path: allStatements.path + "?" + query})
	}
	const triple = "<urn:a> <urn:p> <urn:x> ."
	s.refused(400, "takes no body", testRequest{method: "DELETE", path: allStatements.path, body: triple})
	s.refused(400, "unknown parameter", testRequest{method: "DELETE", path: "/repositories/s?subj=<urn:a>"})
	s.refused(400, "unknown parameter", testRequest{method: "PUT", path: allStatements.path + "?graph=urn:g", body: triple})
	s.refused(400, "has no statement", testRequest{method: "PUT", path: allStatements.path})
	s.refused(400, "has no statement", testRequest{method: "PUT", path: allStatements.path + "?context=<urn:g>"})
	s.refused(400, "unknown parameter", testRequest{method: "POST", path: allStatements.path + "?context=<urn:g>",
		contentType: updateType, body: "DELETE WHERE { ?s ?p ?o }"})
	s.refused(400, "default-graph-uri=null", testRequest{method: "POST", path: "/repositories/s", contentType: queryType,
		body: "ASK FROM <http://rdf4j.org/schema/rdf4j#nil> { ?s ?p ?o }"})
	s.refused(400, "has no query", testRequest{path: "/repositories/s?update=CLEAR+ALL"})
	broken := testRequest{method: "PUT", path: allStatements.path, contentType: "text/turtle", body: triple + " <urn:b>"}
	if reply := s.expect(400, broken); !strings.HasPrefix(reply.body, "MALFORMED DATA: request body:1:") {
		t.Errorf("got %s", reply.body)
	}
	s.statements(startingStatements, allStatements)
}

func TestStatementsKeepToGrantsAndViewsAreReadOnly(t *testing.T) {
	s := startWithRepository(t, Config{})
	ann := s.createUser("ann")
	s.grant("s", "ann", "read", "default")
	s.statements("a p x", allStatements.as(ann))
	s.statements("", testRequest{path: allStatements.path + "?context=<urn:g>", auth: ann})
	for rest, want := range map[string]string{
		"size": "1", "contexts": "contextID\r\n", "namespaces": "prefix,namespace\r\n", "rdf-graphs/service?graph=urn:g": "",
	} {
		reply := s.must(testRequest{path: "/repositories/s/" + rest, auth: ann, accept: "text/csv, */*;q=0.1"})
		if reply.body != want {
			t.Errorf("%s gives %q", rest, reply.body)
		}
	}
	s.refused(404, "no such prefix", testRequest{path: "/repositories/s/namespaces/", auth: ann})
	if got := s.must(testRequest{path: "/repositories/s/namespaces/"}).body; got != "urn:" {
		t.Errorf("the empty prefix stands for %q", got)
	}

	s.createView(jsonObject{"name": "v", "source": shopDatabase(t)})
	all := s.must(testRequest{path: "/repositories/v/statements"}).body
	subject, _, _ := strings.Cut(all, " ")
	one := s.must(testRequest{path: "/repositories/v/statements?subj=" + url.QueryEscape(subject)}).body
	if size := s.must(testRequest{path: "/repositories/v/size"}).body; size != "6" || strings.Count(all, "\n") != 6 ||
		strings.Count(one, "\n") != strings.Count("\n"+all, "\n"+subject) {
		t.Errorf("the view has the size %s, with %s, and for its first subject %s", size, all, one)
	}
	s.refused(409, "read-only", testRequest{method: "POST", path: "/repositories/v/transactions"})
}

func TestInferChoosesWhetherStatementsAreEntailed(t *testing.T) {
	s := startServer(t, Config{})
	s.must(testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "s", "entailment": "rdfs"}})
	s.must(sparqlUpdate("s", `INSERT DATA { <urn:p> <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> <urn:q> .
		<urn:a> <urn:p> <urn:x> GRAPH <urn:g> { <urn:a> <urn:p> <urn:y> } }`))
	query := "/repositories/s?Accept=application/n-quads&query=" + url.QueryEscape("CONSTRUCT WHERE { ?s <urn:q> ?o }")
	for path, want := range map[string]string{
		allStatements.path + "?subj=<urn:a>":             "a p x; a p y g; a q x; a q y g",
		allStatements.path + "?subj=<urn:a>&infer=false": "a p x; a p y g",
		query: "a q x; a q y", query + "&infer=false": "",
	} {
		s.statements(want, testRequest{path: path})
	}
}

func TestBindingsOverHTTP(t *testing.T) {
	s := startWithRepository(t, Config{})
	const query = "CONSTRUCT WHERE { ?s ?p ?o }"
	for _, r := range []testRequest{
		sparqlQuery("s", query, "$s", "<urn:b>", "union-default-graph", "true"),
		{path: "/repositories/s?$s=<urn:b>&query=" + url.QueryEscape(query)},
		{method: "POST", path: "/api/v1/stores/s/query",
			body: jsonObject{"query": query, "unionDefaultGraph": true, "bindings": jsonObject{"s": "<urn:b>"}}},
	} {
		r.accept = "application/n-triples"
		s.statements("b p y", r)
	}
	s.statements("a p x", testRequest{path: "/repositories/s?default-graph-uri=null&query=" + url.QueryEscape(query),
		accept: "application/n-triples"})
	asJava := testRequest{path: "/repositories/s/contexts", accept: "application/x-binary-rdf-results-table, " +
		"text/csv;q=0.8, application/sparql-results+xml;q=0.8"}
	if got := s.must(asJava).mediaType(); got != "application/sparql-results+xml" {
		t.Errorf("a client that takes XML as gladly as CSV got %s", got)
	}
	s.refused(400, "no such variable", sparqlQuery("s", query, "$x", "1"))
	s.refused(400, "not an RDF term", sparqlQuery("s", query, "$s", ""))
}

func TestATransactionOverHTTP(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := startWithRepository(t, Config{Database: backend.NewURL(t), Limits: Limits{Queries: 1}})
		unused, tx := s.beginAs(asAdmin, "s"), s.beginAs(asAdmin, "s")
		// As the Java client sends them: a statement with a blank node, and the removal of ?s ?p <urn:x> from the
		// default graph.
		const wildcard, null = "\x01\x2dhttp://www.openrdf.org/schema/sesame#wildcard", "\x01\x21http://rdf4j.org/schema/rdf4j#nil"
		binary := func(values string) string { return "BRDF\x00\x00\x00\x02\x05UTF-8\x01" + values + "\x7f" }
		s.must(action(tx, "ADD&preserveNodeId=true", rdf4j.BinaryType, binary("\x02\x01n\x01\x05urn:p\x03\x01v\x00")))
		s.must(action(tx, "DELETE", rdf4j.BinaryType, binary(wildcard+wildcard+"\x01\x05urn:x"+null)))

		// A write that waits for the transaction has the only place for writes.
		waiting := make(chan testReply)
		late := s.build(sparqlUpdate("s", "INSERT { ?s <urn:q> ?o } WHERE { ?s <urn:p> ?o }"))
		go func() { waiting <- s.send(late) }()
		s.awaitQueries(1)
		if reply := s.expect(400, action(tx, "UPDATE", updateType, "CLEAR")); !strings.HasPrefix(reply.body, "MALFORMED QUERY: ") {
			t.Errorf("got %s", reply.body)
		}
		s.refused(400, "binary RDF is faulty", action(tx, "ADD", rdf4j.BinaryType, "BRDF"))
		s.must(testRequest{method: "PUT", path: "/repositories/s/namespaces/own", body: "urn:own:"})
		s.statements(`_:n p "v"; a p x g; b p y g`, action(tx, "GET", "", ""))
		s.statements(startingStatements, allStatements)

		s.expect(200, action(tx, "COMMIT", "", ""))
		if reply := <-waiting; reply.status != 204 {
			t.Errorf("the waiting write got %+v", reply)
		}
		s.statements(`_:n p "v"; _:n q "v"`, testRequest{path: allStatements.path + "?subj=_:n"})
		s.must(testRequest{path: "/repositories/s/namespaces/own"})
		s.refused(404, "no such transaction", action(tx, "SIZE", "", ""))

		s.refused(400, "rolled back", action(unused, "UPDATE", updateType, "CLEAR ALL ; DROP GRAPH <urn:none>"))
		s.refused(409, "statements failed", action(unused, "COMMIT", "", ""))
		s.expect(204, testRequest{method: "DELETE", path: unused})
		s.statements("b p y g", testRequest{path: allStatements.path + "?obj=<urn:y>"})
	})
}

func TestATransactionBelongsToItsUser(t *testing.T) {
	s := startWithRepository(t, Config{})
	s.createStore("other")
	ann, bob := s.createUser("ann"), s.createUser("bob")
	s.grant("s", "ann", "write")
	s.grant("other", "ann", "write")
	s.grant("s", "bob", "write")
	tx := s.beginAs(ann, "s")
	s.must(action(tx, "UPDATE", updateType, "CLEAR ALL").as(ann))
	commit := action(tx, "COMMIT", "", "")
	s.refused(404, "no such transaction", commit.as(bob))
	s.refused(404, "no such transaction", commit)
	s.refused(404, "no such transaction", action(strings.Replace(tx, "/s/", "/other/", 1), "COMMIT", "", "").as(ann))
	fromAPage := commit.as(ann)
	fromAPage.header = map[string]string{"Origin": "http://elsewhere.example", "Sec-Fetch-Site": "cross-site"}
	s.refused(403, "another origin", fromAPage)
	s.grant("s", "ann", "read")
	s.refused(403, "the role write", commit.as(ann))
	s.statements(startingStatements, allStatements)

	for range rdf4j.MaxOpen {
		s.beginAs(bob, "s")
	}
	s.refused(422, "open transactions", testRequest{method: "POST", path: "/repositories/s/transactions", auth: bob})
}

func TestAnAbandonedTransactionFreesTheStore(t *testing.T) {
	for words, limits := range map[string]Limits{
		"without a request": {TransactionIdle: 200 * time.Millisecond},
		"at the limit":      {TransactionTime: 200 * time.Millisecond},
	} {
		s := startWithRepository(t, Config{Limits: limits})
		tx := s.beginAs(asAdmin, "s")
		if s.do(action(tx, "UPDATE", updateType, "CLEAR ALL")).status == 409 {
			t.Log("on this slow machine, the transaction ended before its first statement")
		}
		s.must(sparqlUpdate("s", "DELETE DATA { <urn:a> <urn:p> <urn:x> }")) // This waits for the lock.
		s.refused(409, words, action(tx, "COMMIT", "", ""))
		s.statements("a p x g; b p y g", allStatements)
	}
}

func TestShutdownRollsTransactionsBack(t *testing.T) {
	s := startWithRepository(t, Config{Limits: Limits{ShutdownTime: time.Hour, TransactionIdle: time.Hour}})
	s.must(action(s.beginAs(asAdmin, "s"), "UPDATE", updateType, "CLEAR ALL"))
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	stop()
	if err := s.server.Serve(ctx, listener, nil); err != nil {
		t.Fatal(err)
	}
	// The test's own listener still reaches the server.
	s.must(sparqlUpdate("s", "DELETE DATA { <urn:a> <urn:p> <urn:x> }"))
	s.statements("a p x g; b p y g", allStatements)
	s.refused(http.StatusServiceUnavailable, "shutting down", testRequest{method: "POST", path: "/repositories/s/transactions"})
}

func TestOtherRequestsKeepNoTransactionOpen(t *testing.T) {
	s := startWithRepository(t, Config{Limits: Limits{TransactionIdle: 300 * time.Millisecond, TransactionTime: 10 * time.Second}})
	tx := s.beginAs(asAdmin, "s")
	s.do(action(tx, "ADD", "text/turtle", "@prefix own: <urn:own:> . own:a own:p 1 ."))
	for s.do(testRequest{path: "/repositories/s/namespaces/own"}).status == 200 {
		time.Sleep(20 * time.Millisecond)
	}
	s.refused(409, "without a request", action(tx, "COMMIT", "", ""))
}

func TestPutOfStatementsWritesTheDifference(t *testing.T) {
	s := startWithRepository(t, Config{})
	s.must(sparqlUpdate("s", "INSERT DATA { GRAPH <urn:h> { <urn:a> <urn:p> <urn:z> } }"))
	for _, c := range []struct{ query, body, want string }{
		{"", ":a :p :x . :g { :a :p :x, [ :q 1 ] }", "2 2"},
		{"", ":a :p :x . :g { :a :p [ :q 1 ], :x }", "0 0"},
		{"?context=<urn:g>&context=null", ":a :p :x, [ :q 1 ] .", "2 0"},
		{"?context=null&preserveNodeId=true", ":a :p :x, _:n .", "1 2"},
		{"?context=null&preserveNodeId=true", ":a :p :y, _:n .", "1 1"},
		{"?context=_:g", ":a :p :x .", "1 0"},
		{"?context=_:g", ":a :p :y .", "1 1"},
		{"?preserveNodeId=true", ":a :p _:n .", "0 5"},
	} {
		header := s.must(testRequest{method: "PUT", path: allStatements.path + c.query, contentType: "application/trig",
			body: "PREFIX : <urn:> " + c.body}).header
		if got := header.Get("Relrdf-Added") + " " + header.Get("Relrdf-Deleted"); got != c.want {
			t.Errorf("%s %s: added and deleted %s, want %s", c.query, c.body, got, c.want)
		}
	}
	s.statements("a p _:n", allStatements)
}

func TestAWindowCutsAnAnswer(t *testing.T) {
	s := startWithRepository(t, Config{})
	const rows = "SELECT ?n { VALUES ?n { 1 1 2 3 3 4 } } ORDER BY DESC(?n) LIMIT 5"
	query := func(text, parameters string) testRequest {
		return testRequest{path: "/repositories/s?query=" + url.QueryEscape(text) + "&" + parameters,
			accept: "text/csv, application/n-triples"}
	}
	for parameters, want := range map[string]string{
		"limit=2": "n 4 3", "offset=3": "n 2 1", "distinct=true": "n 4 3 2 1", "offset=9": "n",
		"distinct=true&offset=2&limit=1": "n 2", "limit=0&offset=0&distinct=false": "n 4 3 3 2 1",
	} {
		if got := strings.Join(strings.Fields(s.must(query(rows, parameters)).body), " "); got != want {
			t.Errorf("%s gives %s, want %s", parameters, got, want)
		}
	}
	s.statements("b p y", query("CONSTRUCT { ?s ?p ?o } { ?s ?p ?o } ORDER BY ?s", "offset=1&limit=1"))
	if got := s.must(query("ASK {}", "offset=1")).body; !strings.Contains(got, "true") {
		t.Errorf("an ASK gives %s", got)
	}
	s.refused(400, "whole number", query(rows, "limit=ten"))
	s.refused(400, "whole number", query(rows, "offset=-1"))
	s.refused(400, "unknown parameter", testRequest{method: "POST", path: allStatements.path + "?limit=1",
		contentType: updateType, body: "DELETE WHERE { ?s ?p ?o }"})
}

// slowBody runs a function before it gives its first byte.
type slowBody struct {
	io.Reader
	before func()
}

func (b slowBody) Read(p []byte) (int, error) {
	b.before()
	return b.Reader.Read(p)
}

func TestAWriteToAStoreThatHasGoneFails(t *testing.T) {
	s := startWithRepository(t, Config{})
	const triple = "<urn:a> <urn:p> 1 ."
	put := s.build(testRequest{method: "PUT", path: "/repositories/s/rdf-graphs/service?graph=urn:g",
		contentType: "text/turtle", body: triple})
	drop := sync.OnceFunc(func() { s.must(testRequest{method: "DELETE", path: "/repositories/s"}) })
	put.Body = io.NopCloser(slowBody{strings.NewReader(triple), drop})
	reply := httptest.NewRecorder()
	if s.server.ServeHTTP(reply, put); reply.Code != http.StatusNotFound {
		t.Errorf("got %d %s", reply.Code, reply.Body)
	}
}
