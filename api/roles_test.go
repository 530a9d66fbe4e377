package api

import (
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

var testConsole = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html")
	_, _ = io.WriteString(w, "<p>console")
})

// testRight is what a route takes. Each one includes those before it.
type testRight int

const (
	mayAnyone testRight = iota
	maySignedIn
	// mayFollow is the same as mayRead, except that it needs an account.
	mayFollow
	mayRead
	mayReadAll
	mayWrite
	mayManage
	mayAdminister
)

// testRole is a kind of client.
type testRole struct {
	name, user, auth string
	// grant and graphs are the user's on each store.
	grant  string
	graphs []string
	public bool
	// The role has the rights from least to most, and mayAnyone.
	least, most testRight
	refusal     int
}

// roleTrial makes what a role's request needs in order to succeed.
type roleTrial struct {
	*testServer
	role *testRole
	// store has the hundred triples of startWithNumbers, and the graph urn:g.
	store string
	// unique is a name that no other trial has.
	unique string
}

func (r roleTrial) newStore(name string) {
	r.must(testRequest{method: "POST", path: "/api/v1/stores",
		body: jsonObject{"name": name, "public": r.role.public, "trackSources": true}})
	if r.role.grant != "" {
		r.grant(name, r.role.user, r.role.grant, r.role.graphs...)
	}
}

func (r roleTrial) rest(rest string) string     { return "/api/v1/stores/" + r.store + rest }
func (r roleTrial) protocol(rest string) string { return "/stores/" + r.store + rest }

func (r roleTrial) turtle(path string) testRequest {
	return testRequest{path: path, contentType: "text/turtle", body: "<urn:" + r.unique + "> <urn:q> 1 ."}
}

func (r roleTrial) newGraph(path string) testRequest {
	request := r.turtle(path)
	request.method = "PUT"
	return r.undo(request)
}

func (r roleTrial) schema(path string) testRequest {
	const relations = `
relations:
  - name: Triple
    patterns: ["?s ?p ?o"]
    attributes: [{name: s, position: sub}, {name: p, position: pre}, {name: o, position: obj}]`
	return testRequest{method: "POST", path: path, contentType: "application/yaml",
		body: "name: " + r.unique + relations}
}

func (r roleTrial) newSchema() string {
	r.must(r.schema("/api/v1/schemas"))
	return "/api/v1/schemas/" + r.unique
}

func (r roleTrial) backend() testRequest {
	return testRequest{method: "POST", path: "/api/v1/backends",
		body: jsonObject{"name": r.unique, "url": testenv.SQLite(r.t)}}
}

func (r roleTrial) newBackend() string {
	r.must(r.backend())
	return "/api/v1/backends/" + r.unique
}

// newView returns the path of a view on which the role has its grant.
func (r roleTrial) newView() string {
	r.createView(jsonObject{"name": r.unique, "source": shopDatabase(r.t), "public": r.role.public})
	if r.role.grant != "" {
		r.grant(r.unique, r.role.user, r.role.grant, r.role.graphs...)
	}
	return "/api/v1/stores/" + r.unique
}

func (r roleTrial) newJob() string {
	return r.rest("/jobs/" + r.load(r.store, "format=ttl", r.turtle("").body.(string)).ID)
}

func (r roleTrial) ontology() testRequest {
	return testRequest{method: "PUT", path: r.rest("/ontologies/" + r.unique), contentType: "text/turtle",
		body: painterAxiom}
}

func (r roleTrial) virtualGraph() testRequest {
	return testRequest{method: "PUT", path: r.rest("/virtual-graphs?graph=urn:" + r.unique),
		body: jsonObject{"query": "CONSTRUCT WHERE { ?s <urn:q> ?o }"}}
}

// undo carries out a request, and returns one for the same path.
func (r roleTrial) undo(request testRequest) testRequest {
	r.must(request)
	return testRequest{path: request.path}
}

// routeCase is a request that succeeds for those with the right.
type routeCase struct {
	// route may be followed by a remark, after a comma.
	route   string
	right   testRight
	request func(roleTrial) testRequest
}

func routeCases() []routeCase {
	type trial = roleTrial
	at := func(path string, body any) func(trial) testRequest {
		return func(r trial) testRequest {
			return testRequest{path: strings.NewReplacer("STORE", r.store, "USER", r.role.user).Replace(path),
				body: body}
		}
	}
	head := func(path string) func(trial) testRequest {
		return func(r trial) testRequest { return testRequest{method: "HEAD", path: r.protocol(path)} }
	}
	const select1, insert = "SELECT * { GRAPH ?g { ?s ?p ?o } } LIMIT 1", "INSERT DATA { <urn:a> <urn:q> 1 }"
	return append(rdf4jCases(), []routeCase{
		{"GET /healthz", mayAnyone, at("/healthz", nil)},
		{"GET /api/v1/session", mayAnyone, at("/api/v1/session", nil)},
		{"POST /api/v1/session", mayAnyone,
			at("/api/v1/session", jsonObject{"name": "other", "password": testPassword})},
		{"POST /api/v1/setup", mayAnyone, nil}, // tried apart, since it works only once
		{"GET /signin", mayAnyone, at("/signin", nil)},
		{"GET /setup", mayAnyone, at("/setup", nil)},
		{"GET /assets/{file}", mayAnyone, at("/assets/a.css", nil)},

		{"GET /", maySignedIn, at("/", nil)},
		{"DELETE /api/v1/session", maySignedIn, at("/api/v1/session", nil)},
		{"GET /api/v1/openapi.json", maySignedIn, at("/api/v1/openapi.json", nil)},
		{"GET /api/v1/stores", maySignedIn, at("/api/v1/stores", nil)},
		{"GET /api/v1/tokens", maySignedIn, at("/api/v1/tokens", nil)},
		{"POST /api/v1/tokens", maySignedIn, at("/api/v1/tokens", jsonObject{"label": "mine", "expiresIn": "1h"})},
		{"POST /api/v1/tokens, for another", mayAdminister,
			at("/api/v1/tokens", jsonObject{"user": "other", "label": "theirs"})},
		{"DELETE /api/v1/tokens/{id}", maySignedIn, func(r trial) testRequest {
			_, id := r.createToken(r.role.user)
			return testRequest{path: "/api/v1/tokens/" + id}
		}},
		{"GET /api/v1/queries", maySignedIn, at("/api/v1/queries", nil)},
		{"DELETE /api/v1/queries/{id}", maySignedIn, func(r trial) testRequest {
			r.awaitQueries(0)
			runner := asAdmin
			if r.role.refusal != 401 {
				runner = r.role.auth
			}
			r.begin(sparqlQuery("public", endlessCount).as(runner))
			return testRequest{path: "/api/v1/queries/" + r.awaitQueries(1)[0].ID}
		}},
		{"GET /api/v1/users/{name}", maySignedIn, at("/api/v1/users/USER", nil)},
		{"GET /api/v1/users/{name}, another", mayAdminister, at("/api/v1/users/other", nil)},
		{"PATCH /api/v1/users/{name}", maySignedIn,
			at("/api/v1/users/USER", jsonObject{"password": testPassword, "currentPassword": testPassword})},
		{"PATCH /api/v1/users/{name}, another", mayAdminister,
			at("/api/v1/users/other", jsonObject{"password": testPassword, "currentPassword": testPassword})},
		{"PATCH /api/v1/users/{name}, promotion", mayAdminister, at("/api/v1/users/USER", jsonObject{"admin": true})},

		{"GET /stores/{name}/sparql", mayRead, func(r trial) testRequest { return sparqlQuery(r.store, select1) }},
		{"GET /stores/{name}/sparql, description", mayRead, at("/stores/STORE/sparql", nil)},
		{"POST /stores/{name}/sparql", mayRead, func(r trial) testRequest {
			return testRequest{path: r.protocol("/sparql"), contentType: "application/sparql-query", body: select1}
		}},
		{"GET /stores/{name}/data", mayRead, at("/stores/STORE/data?graph=urn:g", nil)},
		{"GET /stores/{name}/data, HEAD", mayRead, head("/data?graph=urn:g")},
		{"GET /stores/{name}/data/{path}", mayRead, at("/stores/STORE/data/a/b", nil)},
		{"GET /stores/{name}/data/{path}, HEAD", mayRead, head("/data/a/b")},
		{"GET /api/v1/stores/{name}", mayRead, at("/api/v1/stores/STORE", nil)},
		{"GET /api/v1/stores/{name}/statistics", mayRead, at("/api/v1/stores/STORE/statistics", nil)},
		{"GET /api/v1/stores/{name}/export", mayRead, at("/api/v1/stores/STORE/export", nil)},
		{"GET /api/v1/stores/{name}/changes", mayFollow, func(r trial) testRequest {
			r.must(testRequest{method: "PATCH", path: r.rest("/change-log"), body: jsonObject{"keep": "1h"}})
			return testRequest{path: r.rest("/changes?since=none")}
		}},
		{"GET /api/v1/stores/{name}/change-log", mayReadAll, at("/api/v1/stores/STORE/change-log", nil)},
		{"PATCH /api/v1/stores/{name}/change-log", mayManage,
			at("/api/v1/stores/STORE/change-log", jsonObject{"keep": "1h"})},
		{"POST /api/v1/stores/{name}/patch", mayWrite, at("/api/v1/stores/STORE/patch", "A <urn:a> <urn:q> 1 .")},
		{"POST /api/v1/stores/{name}/syntax", mayRead, at("/api/v1/stores/STORE/syntax", jsonObject{"text": insert})},
		{"GET /api/v1/stores/{name}/saved-queries", mayRead, at("/api/v1/stores/STORE/saved-queries", nil)},
		{"POST /api/v1/stores/{name}/saved-queries, shared", mayManage,
			at("/api/v1/stores/STORE/saved-queries", savedQuery{"q", select1, true})},
		{"DELETE /api/v1/stores/{name}/saved-queries, shared", mayManage, func(r trial) testRequest {
			r.must(testRequest{method: "POST", path: r.rest("/saved-queries"),
				body: savedQuery{r.unique, select1, true}})
			return testRequest{path: r.rest("/saved-queries?shared&query=" + r.unique)}
		}},
		{"POST /api/v1/stores/{name}/query", mayRead, at("/api/v1/stores/STORE/query", jsonObject{"query": select1})},

		{"GET /stores/{name}/feed", mayReadAll, at("/stores/STORE/feed", nil)},
		{"GET /api/v1/stores/{name}/physical-schema", mayReadAll, at("/api/v1/stores/STORE/physical-schema", nil)},
		{"GET /api/v1/stores/{name}/view", mayReadAll,
			func(r trial) testRequest { return testRequest{path: r.newView() + "/view"} }},
		{"GET /api/v1/stores/{name}/view/r2rml", mayReadAll,
			func(r trial) testRequest { return testRequest{path: r.newView() + "/view/r2rml"} }},
		{"GET /api/v1/stores/{name}/sql-views", mayReadAll, at("/api/v1/stores/STORE/sql-views", nil)},
		{"GET /api/v1/stores/{name}/sizes", mayReadAll, at("/api/v1/stores/STORE/sizes", nil)},
		{"GET /api/v1/stores/{name}/locate", mayReadAll, at("/api/v1/stores/STORE/locate?pattern=%3Fs+%3Fp+%3Fo", nil)},
		{"POST /api/v1/stores/{name}/explain", mayReadAll,
			at("/api/v1/stores/STORE/explain", jsonObject{"query": select1, "analyze": true})},
		{"GET /api/v1/stores/{name}/reasoning", mayReadAll, at("/api/v1/stores/STORE/reasoning", nil)},
		{"POST /api/v1/stores/{name}/containment", mayReadAll, at("/api/v1/stores/STORE/containment",
			jsonObject{"first": "ASK { ?s <urn:p> ?o }", "second": "ASK { ?s <urn:q> ?o }"})},
		{"POST /api/v1/stores/{name}/minimize", mayReadAll,
			at("/api/v1/stores/STORE/minimize", jsonObject{"query": select1})},
		{"GET /api/v1/stores/{name}/loads", mayReadAll, at("/api/v1/stores/STORE/loads", nil)},

		{"POST /stores/{name}/sparql, update", mayWrite,
			func(r trial) testRequest { return sparqlUpdate(r.store, insert) }},
		{"POST /stores/{name}/sparql, update in a form", mayWrite, func(r trial) testRequest {
			return testRequest{path: r.protocol("/sparql"), contentType: "application/x-www-form-urlencoded",
				body: "update=CLEAR+SILENT+GRAPH+<urn:none>"}
		}},
		{"PUT /stores/{name}/data", mayWrite,
			func(r trial) testRequest { return r.turtle(r.protocol("/data?graph=urn:put")) }},
		{"POST /stores/{name}/data", mayWrite, func(r trial) testRequest { return r.turtle(r.protocol("/data")) }},
		{"DELETE /stores/{name}/data", mayWrite,
			func(r trial) testRequest { return r.newGraph(r.protocol("/data?graph=urn:gone")) }},
		{"PUT /stores/{name}/data/{path}", mayWrite,
			func(r trial) testRequest { return r.turtle(r.protocol("/data/put")) }},
		{"POST /stores/{name}/data/{path}", mayWrite,
			func(r trial) testRequest { return r.turtle(r.protocol("/data/post")) }},
		{"DELETE /stores/{name}/data/{path}", mayWrite,
			func(r trial) testRequest { return r.newGraph(r.protocol("/data/gone")) }},
		{"POST /api/v1/stores/{name}/update", mayWrite,
			at("/api/v1/stores/STORE/update", jsonObject{"update": insert})},
		{"POST /api/v1/stores/{name}/jobs", mayWrite, func(r trial) testRequest { return r.turtle(r.rest("/jobs")) }},
		{"POST /api/v1/stores/{name}/jobs, path", mayAdminister, func(r trial) testRequest {
			return testRequest{path: r.rest("/jobs?" + pathParameter(r.t, "<urn:file> <urn:q> 1 ."))}
		}},
		{"GET /api/v1/stores/{name}/jobs", mayWrite, at("/api/v1/stores/STORE/jobs", nil)},
		{"GET /api/v1/stores/{name}/jobs/{id}", mayWrite,
			func(r trial) testRequest { return testRequest{path: r.newJob()} }},
		{"DELETE /api/v1/stores/{name}/jobs/{id}", mayWrite,
			func(r trial) testRequest { return testRequest{path: r.newJob()} }},
		{"DELETE /api/v1/stores/{name}/loads/{id}", mayWrite, func(r trial) testRequest {
			job := r.load(r.store, "format=ttl", r.turtle("").body.(string))
			return testRequest{path: r.rest("/loads/" + strconv.FormatInt(job.Summary.ID, 10))}
		}},

		{"PATCH /api/v1/stores/{name}", mayManage, func(r trial) testRequest {
			return testRequest{path: r.rest(""), body: jsonObject{"public": r.role.public}}
		}},
		{"DELETE /api/v1/stores/{name}", mayManage, func(r trial) testRequest {
			r.newStore(r.unique)
			return testRequest{path: "/api/v1/stores/" + r.unique}
		}},
		{"GET /api/v1/stores/{name}/grants", mayManage, at("/api/v1/stores/STORE/grants", nil)},
		{"PUT /api/v1/stores/{name}/grants/{user}", mayManage,
			at("/api/v1/stores/STORE/grants/other", jsonObject{"role": "read", "graphs": []string{"urn:g"}})},
		{"DELETE /api/v1/stores/{name}/grants/{user}", mayManage, func(r trial) testRequest {
			r.grant(r.store, "other", "read")
			return testRequest{path: r.rest("/grants/other")}
		}},
		{"PATCH /api/v1/stores/{name}/reasoning", mayManage,
			at("/api/v1/stores/STORE/reasoning", jsonObject{"entailment": "none"})},
		{"GET /api/v1/stores/{name}/grants/{user}", mayManage, func(r trial) testRequest {
			r.grant(r.store, "other", "read")
			return testRequest{path: r.rest("/grants/other")}
		}},
		{"GET /api/v1/stores/{name}/ontologies/{ontology}", mayReadAll, func(r trial) testRequest {
			return r.undo(r.ontology())
		}},
		{"GET /api/v1/stores/{name}/virtual-graphs", mayReadAll, func(r trial) testRequest {
			return r.undo(r.virtualGraph())
		}},
		{"PUT /api/v1/stores/{name}/ontologies/{ontology}", mayManage, trial.ontology},
		{"DELETE /api/v1/stores/{name}/ontologies/{ontology}", mayManage,
			func(r trial) testRequest { return r.undo(r.ontology()) }},
		{"PUT /api/v1/stores/{name}/virtual-graphs", mayManage, trial.virtualGraph},
		{"DELETE /api/v1/stores/{name}/virtual-graphs", mayManage,
			func(r trial) testRequest { return r.undo(r.virtualGraph()) }},
		{"POST /api/v1/stores/{name}/check", mayManage, at("/api/v1/stores/STORE/check", nil)},
		{"POST /api/v1/stores/{name}/advice", mayManage,
			at("/api/v1/stores/STORE/advice", jsonObject{"queries": []jsonObject{{"text": select1}}})},
		{"GET /api/v1/stores/{name}/workload", mayManage, at("/api/v1/stores/STORE/workload", nil)},
		{"PATCH /api/v1/stores/{name}/workload", mayManage,
			at("/api/v1/stores/STORE/workload", jsonObject{"recording": true})},
		{"DELETE /api/v1/stores/{name}/workload", mayManage, at("/api/v1/stores/STORE/workload", nil)},
		{"PATCH /api/v1/stores/{name}/sql-views", mayManage,
			at("/api/v1/stores/STORE/sql-views", jsonObject{"enabled": false})},
		{"POST /api/v1/stores/{name}/compact", mayManage, at("/api/v1/stores/STORE/compact", nil)},
		{"POST /api/v1/stores/{name}/relayout", mayManage,
			at("/api/v1/stores/STORE/relayout", jsonObject{"schema": "vertical"})},

		{"POST /api/v1/stores/{name}/relayout, to a backend", mayAdminister,
			at("/api/v1/stores/STORE/relayout", jsonObject{"backend": ""})},
		{"POST /api/v1/stores/{name}/rename", mayAdminister, func(r trial) testRequest {
			r.newStore(r.unique)
			return testRequest{path: "/api/v1/stores/" + r.unique + "/rename", body: jsonObject{"name": r.unique + "-new"}}
		}},
		{"GET /metrics", mayAdminister, at("/metrics", nil)},
		{"GET /api/v1/backup", mayAdminister, at("/api/v1/backup", nil)},
		{"POST /api/v1/stores", mayAdminister, at("/api/v1/stores", jsonObject{"name": "created", "schema": "triple"})},
		{"POST /api/v1/views", mayAdminister, func(r trial) testRequest {
			return testRequest{path: "/api/v1/views", body: jsonObject{"name": r.unique, "source": shopDatabase(r.t)}}
		}},
		{"POST /api/v1/views/preview", mayAdminister, func(r trial) testRequest {
			return testRequest{path: "/api/v1/views/preview", body: jsonObject{"source": shopDatabase(r.t)}}
		}},
		{"POST /api/v1/stores/{name}/view/refresh", mayAdminister,
			func(r trial) testRequest { return testRequest{path: r.newView() + "/view/refresh"} }},
		{"POST /api/v1/sample", mayAdminister, at("/api/v1/sample", nil)},
		{"GET /api/v1/users", mayAdminister, at("/api/v1/users", nil)},
		{"POST /api/v1/users", mayAdminister,
			at("/api/v1/users", jsonObject{"name": "created", "password": testPassword})},
		{"DELETE /api/v1/users/{name}", mayAdminister, at("/api/v1/users/doomed", nil)},
		{"GET /api/v1/schemas", mayAdminister, at("/api/v1/schemas", nil)},
		{"POST /api/v1/schemas", mayAdminister, func(r trial) testRequest { return r.schema("/api/v1/schemas") }},
		{"GET /api/v1/schemas/{name}", mayAdminister,
			func(r trial) testRequest { return testRequest{path: r.newSchema()} }},
		{"DELETE /api/v1/schemas/{name}", mayAdminister,
			func(r trial) testRequest { return testRequest{path: r.newSchema()} }},
		{"GET /api/v1/schemas/{name}/ddl", mayAdminister, at("/api/v1/schemas/hybrid/ddl?dialect=postgres", nil)},
		{"POST /api/v1/schemas/validate", mayAdminister,
			func(r trial) testRequest { return r.schema("/api/v1/schemas/validate") }},
		{"POST /api/v1/schemas/ddl", mayAdminister,
			func(r trial) testRequest { return r.schema("/api/v1/schemas/ddl?dialect=sqlite") }},
		{"POST /api/v1/schemas/outline", mayAdminister,
			func(r trial) testRequest { return r.schema("/api/v1/schemas/outline") }},
		{"POST /api/v1/schemas/place", mayAdminister, at("/api/v1/schemas/place", jsonObject{
			"definition": "{name: wide, relations: [{name: Wide, cluster: auto}]}", "sample": "<urn:s> <urn:p> 1 .",
		})},
		{"POST /api/v1/schemas/vocabulary", mayAdminister, func(trial) testRequest {
			return testRequest{path: "/api/v1/schemas/vocabulary", contentType: "text/turtle",
				body: "<urn:C> a <http://www.w3.org/2002/07/owl#Class> ."}
		}},
		{"POST /api/v1/schemas/from-ontology", mayAdminister, func(trial) testRequest {
			return testRequest{path: "/api/v1/schemas/from-ontology?name=onto", contentType: "text/turtle",
				body: "<http://example.org/Person> a <http://www.w3.org/2000/01/rdf-schema#Class> ."}
		}},
		{"GET /api/v1/backends", mayAdminister, at("/api/v1/backends", nil)},
		{"POST /api/v1/backends", mayAdminister, trial.backend},
		{"GET /api/v1/backends/{name}", mayAdminister,
			func(r trial) testRequest { return testRequest{path: r.newBackend()} }},
		{"PATCH /api/v1/backends/{name}", mayAdminister, func(r trial) testRequest {
			return testRequest{path: r.newBackend(), body: jsonObject{"url": testenv.SQLite(r.t)}}
		}},
		{"GET /api/v1/stores/{name}/view/source", mayAdminister, func(r trial) testRequest {
			return testRequest{path: r.newView() + "/view/source"}
		}},
		{"PATCH /api/v1/stores/{name}/view/source", mayAdminister, func(r trial) testRequest {
			return testRequest{path: r.newView() + "/view/source", body: jsonObject{"url": shopDatabase(r.t)}}
		}},
		{"DELETE /api/v1/backends/{name}", mayAdminister,
			func(r trial) testRequest { return testRequest{path: r.newBackend()} }},
		{"POST /api/v1/backends/{name}/test", mayAdminister,
			func(r trial) testRequest { return testRequest{path: r.newBackend() + "/test"} }},
		{"POST /api/v1/backends/test", mayAdminister, func(r trial) testRequest {
			backend := r.backend()
			r.must(backend)
			return testRequest{path: "/api/v1/backends/test", body: jsonObject{"url": backend.body.(jsonObject)["url"]}}
		}},
	}...)
}

func TestEveryRouteIsTestedAndDocumented(t *testing.T) {
	s := startServer(t, Config{Console: testConsole})
	served, tested := map[string]bool{}, map[string]bool{}
	for _, r := range s.server.routes() {
		served[r.method+" "+strings.NewReplacer("...}", "}", "{$}", "").Replace(r.path)] = true
	}
	for _, c := range routeCases() {
		route, _, _ := strings.Cut(c.route, ",")
		tested[route] = true
	}
	want := slices.Collect(maps.Keys(served))
	for where, routes := range map[string][]string{
		"routeCases":           slices.Collect(maps.Keys(tested)),
		"the OpenAPI document": slices.Collect(maps.Keys(s.openAPI().operations())),
	} {
		for _, route := range slices.Concat(want, routes) {
			if !served[route] {
				t.Errorf("%s is in %s, but is not served", route, where)
			} else if !slices.Contains(routes, route) {
				t.Errorf("%s is missing from %s", route, where)
			}
		}
	}
}

func TestEveryRouteAsEveryRole(t *testing.T) {
	s := startServer(t, Config{Console: testConsole})
	document := s.openAPI()
	const wrongToken = "Bearer wrong"
	roles := []*testRole{
		{name: "anonymous", user: "other", auth: asNobody, refusal: 401},
		{name: "anonymous on a public store", user: "other", auth: asNobody, public: true, least: mayRead,
			most: mayReadAll, refusal: 401},
		{name: "wrong credentials", user: "other", auth: wrongToken, public: true, refusal: 401},
		{name: "no grant", user: "stranger", most: maySignedIn, refusal: 403},
		{name: "graph reader", user: "limited", grant: "read", most: mayRead, refusal: 403,
			graphs: []string{"urn:g", s.url + "/stores/private/data/a/b"}},
		{name: "reader", user: "reader", grant: "read", most: mayReadAll, refusal: 403},
		{name: "writer", user: "writer", grant: "write", most: mayWrite, refusal: 403},
		{name: "store admin", user: "owner", grant: "admin", most: mayManage, refusal: 403},
		{name: "administrator", user: "root", most: mayAdminister},
	}
	for _, store := range []string{"private", "public"} {
		trial := roleTrial{testServer: s, role: &testRole{public: store == "public"}, store: store}
		trial.newStore(store)
		s.load(store, "format=ttl", numberTriples(100))
		trial.newGraph(trial.protocol("/data?graph=urn:g"))
		trial.newGraph(trial.protocol("/data/a/b"))
	}
	s.createUser("other")
	s.createUser("doomed")
	for _, role := range roles {
		if role.auth == "" {
			role.auth = s.createUser(role.user)
		}
		if role.grant != "" {
			s.grant("private", role.user, role.grant, role.graphs...)
		}
	}

	// The set-up link is the only credential that its route takes, so it goes first.
	setup := testRequest{method: "POST", path: "/api/v1/setup",
		body: jsonObject{"token": "wrong", "name": "first", "password": testPassword}}
	for _, role := range roles {
		if reply := s.do(setup.as(role.auth)); reply.status != 401 && reply.status != 403 {
			t.Errorf("set-up without its token, as %s: status %d", role.name, reply.status)
		}
	}
	setup.body.(jsonObject)["token"] = s.server.SetupToken()
	document.checkExchange(t, "POST /api/v1/setup", setup, s.must(setup.as(asNobody)))
	s.must(testRequest{method: "PATCH", path: "/api/v1/users/root", body: jsonObject{"admin": true}})

	for i, c := range routeCases() {
		if c.request == nil {
			continue
		}
		route, _, _ := strings.Cut(c.route, ",")
		for j, role := range roles {
			t.Run(c.route+" as "+role.name, func(t *testing.T) {
				trial := roleTrial{s.in(t), role, "private", "n" + strconv.Itoa(i*len(roles)+j)}
				if role.public {
					trial.store = "public"
				}
				request := c.request(trial).as(role.auth)
				if request.method == "" {
					request.method, _, _ = strings.Cut(route, " ")
				}
				// This open route is there to judge credentials.
				judged := route == "GET /api/v1/session" && role.auth == wrongToken
				if !judged && (c.right == mayAnyone || role.least <= c.right && c.right <= role.most) {
					document.checkExchange(t, route, request, trial.must(request))
				} else if request.method == "HEAD" {
					trial.expect(role.refusal, request)
				} else {
					reply := trial.refused(role.refusal, "", request)
					document.checkExchange(t, route, request, reply)
					if reply.status == 401 && reply.header.Get("WWW-Authenticate") == "" {
						t.Error("a 401 without a challenge")
					}
				}
			})
		}
	}
}

func TestARefusalDoesNotTellWhetherAStoreExists(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("real")
	ann := s.createUser("ann")
	for _, store := range []string{"real", "missing"} {
		s.refused(401, "", sparqlQuery(store, "ASK {}").as(asNobody))
		s.refused(403, "", sparqlQuery(store, "ASK {}").as(ann))
	}
	s.refused(404, "missing", sparqlQuery("missing", "ASK {}"))
	if reply := s.must(testRequest{path: "/api/v1/stores", auth: ann}); strings.Contains(reply.body, "real") {
		t.Errorf("a user without a grant sees %s", reply.body)
	}
}
