package api

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func (r testRequest) given(header, tags string) testRequest {
	r.header = map[string]string{header: tags}
	return r
}

func (s *testServer) tagOf(path string) string {
	s.t.Helper()
	tag := s.must(testRequest{path: path}).header.Get("ETag")
	if !strings.HasPrefix(tag, `"`) {
		s.t.Fatalf("%s has the ETag %q", path, tag)
	}
	return tag
}

func TestEditedResourcesHonourPreconditions(t *testing.T) {
	const store = "/api/v1/stores/s"
	const saved = store + "/saved-queries"
	patch := func(body jsonObject) testRequest { return testRequest{method: "PATCH", body: body} }
	put := func(body any) testRequest { return testRequest{method: "PUT", body: body} }
	save := func(text string) testRequest {
		return testRequest{method: "POST", path: saved, body: jsonObject{"name": "q", "text": text}}
	}
	axiom := func(class string) testRequest {
		request := put("<urn:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:" + class + "> .")
		request.contentType = "text/turtle"
		return request
	}
	construct := func(p string) testRequest {
		return put(jsonObject{"query": "CONSTRUCT WHERE { ?s <urn:" + p + "> ?o }"})
	}
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := startServer(t, Config{Database: backend.NewURL(t)})
		s.createStore("s")
		s.createView(jsonObject{"name": "v", "source": shopDatabase(t)})
		s.createUser("ann")
		s.must(testRequest{method: "POST", path: "/api/v1/backends",
			body: jsonObject{"name": "b", "url": testenv.SQLite(t)}})
		for _, c := range []struct {
			path, list    string
			first, second testRequest
			stays         bool
		}{
			{store + "/grants/ann", store + "/grants", put(jsonObject{"role": "write"}),
				put(jsonObject{"role": "read"}), false},
			{"/api/v1/users/ann", "/api/v1/users", patch(jsonObject{"password": "the first one"}),
				patch(jsonObject{"password": "the second one"}), false},
			{saved + "?query=q", saved, save("ASK {}"), save("ASK { ?s ?p ?o }"), false},
			{store + "/ontologies/o", store + "/reasoning", axiom("B"), axiom("C"), false},
			{store + "/virtual-graphs?graph=urn:v", store + "/reasoning", construct("p"), construct("q"), false},
			{store + "/reasoning", "", patch(jsonObject{"entailment": "rdfs"}), patch(jsonObject{"entailment": "owl"}),
				true},
			{"/api/v1/stores/v/reasoning", "", patch(jsonObject{"entailment": "rdfs"}),
				patch(jsonObject{"entailment": "owl"}), true},
			{"/api/v1/stores/v/view/source", "", patch(jsonObject{"url": shopDatabase(t)}),
				patch(jsonObject{"url": shopDatabase(t)}), true},
			{"/api/v1/backends/b", "", patch(jsonObject{"url": testenv.SQLite(t)}),
				patch(jsonObject{"url": testenv.SQLite(t)}), false},
			{"/api/v1/stores/v", "", patch(jsonObject{"public": true}), patch(jsonObject{"public": false}), false},
			{store, "", patch(jsonObject{"public": true}), patch(jsonObject{"public": false}), false},
		} {
			if c.first.path == "" {
				c.first.path, c.second.path = c.path, c.path
			}
			read, drop := testRequest{path: c.path}, testRequest{method: "DELETE", path: c.path}
			if c.first.method == "PATCH" {
				s.must(c.first.given("If-Match", "*"))
			} else {
				s.expect(http.StatusPreconditionFailed, c.first.given("If-Match", "*"))
				s.must(c.first.given("If-None-Match", "*"))
			}
			old := s.tagOf(c.path)
			s.expect(http.StatusNotModified, read.given("If-None-Match", `"other", W/`+old))
			s.expect(http.StatusPreconditionFailed, c.second.given("If-None-Match", "*"))
			s.expect(http.StatusPreconditionFailed, c.second.given("If-Match", "W/"+old))
			given := s.must(c.second.given("If-Match", old)).header.Get("ETag")
			s.refused(http.StatusPreconditionFailed, "has changed", c.first.given("If-Match", old))
			s.expect(http.StatusOK, read.given("If-None-Match", old))
			if now := s.tagOf(c.path); given != "" && given != now {
				t.Errorf("%s: the change gave the tag %s, but it is %s", c.path, given, now)
			}
			if c.list != "" {
				listed := s.tagOf(c.list)
				s.must(c.first.given("If-Match", listed))
				s.expect(http.StatusPreconditionFailed, c.second.given("If-Match", listed))
			}
			if !c.stays {
				s.expect(http.StatusPreconditionFailed, drop.given("If-Match", `"stale"`))
				s.must(drop.given("If-Match", s.tagOf(c.path)))
				s.expect(http.StatusNotFound, drop.given("If-Match", "*"))
			}
		}

		tag := s.must(roleTrial{unique: "mine"}.schema("/api/v1/schemas")).header.Get("ETag")
		schema := testRequest{path: "/api/v1/schemas/mine"}
		s.expect(http.StatusNotModified, schema.given("If-None-Match", tag))
		schema.method = "DELETE"
		s.expect(http.StatusPreconditionFailed, schema.given("If-Match", `"stale"`))
		s.must(schema.given("If-Match", tag))
	})
}

func TestOnlyOneOfRivalEditsWins(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		url := backend.NewURL(t)
		servers := []*testServer{startServer(t, Config{Database: url}), startServer(t, Config{Database: url})}
		s := servers[0]
		s.createStore("s")
		s.createUser("ann")
		for path, body := range map[string]jsonObject{
			"/api/v1/stores/s/grants/ann":                 {"role": "read"},
			"/api/v1/stores/s/virtual-graphs?graph=urn:v": {"query": "CONSTRUCT WHERE { ?s ?p ?o }"},
		} {
			var rivals sync.WaitGroup
			statuses := make([]int, 6)
			for i := range statuses {
				server := servers[i%2]
				request := server.build(testRequest{method: "PUT", path: path, body: body}.given("If-None-Match", "*"))
				rivals.Go(func() { statuses[i] = server.send(request).status })
			}
			rivals.Wait()
			counts := map[int]int{}
			for _, status := range statuses {
				counts[status]++
			}
			if counts[http.StatusOK]+counts[http.StatusNoContent] != 1 ||
				counts[http.StatusPreconditionFailed] != len(statuses)-1 {
				t.Errorf("%s gives %v", path, statuses)
			}
		}
	})
}

func TestAFailedEditOfAUserChangesNothing(t *testing.T) {
	s := startServer(t, Config{})
	s.createUser("root")
	s.createUser("ann")
	edit := func(body jsonObject) testRequest {
		return testRequest{method: "PATCH", path: "/api/v1/users/root", body: body}
	}
	s.must(edit(jsonObject{"admin": true}))
	s.refused(http.StatusBadRequest, "last administrator",
		edit(jsonObject{"admin": false, "password": "another password"}))
	s.must(testRequest{path: "/api/v1/users", auth: basicHeader("root", testPassword)})
}

func TestOpenAPIDescribesPreconditions(t *testing.T) {
	d := startServer(t, Config{}).openAPI()
	read, change := d.operations()["GET /api/v1/users/{name}"], d.operations()["PATCH /api/v1/users/{name}"]
	if d.at(read, "responses", "304") == nil || d.at(read, "responses", "200", "headers", "ETag") == nil ||
		d.at(change, "responses", "412") == nil {
		t.Errorf("the operations are %v and %v", read, change)
	}
}
