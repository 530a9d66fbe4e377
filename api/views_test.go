package api

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const (
	shopBase  = "http://shop.example/"
	askForAda = `ASK { <http://shop.example/Customer/id=1> <http://shop.example/Customer#name> "Ada" }`
)

func shopDatabase(t testing.TB) string {
	path := filepath.Join(t.TempDir(), "source.db")
	testenv.RunScript(t, path, `CREATE TABLE Customer (id INTEGER PRIMARY KEY, name TEXT);
		INSERT INTO Customer VALUES (1, 'Ada'), (2, 'Bo')`)
	return path
}

func (s *testServer) createView(view jsonObject) {
	s.t.Helper()
	s.must(testRequest{method: "POST", path: "/api/v1/views", body: view})
}

// startWithView serves the view shop, and returns the path of its source.
func startWithView(t *testing.T) (*testServer, string) {
	s, source := startServer(t, Config{}), shopDatabase(t)
	s.createView(jsonObject{"name": "shop", "source": source, "base": shopBase})
	return s, source
}

func TestAViewTakesANewColumnOnlyWhenItIsChosen(t *testing.T) {
	s, source := startWithView(t)
	if !s.ask("shop", askForAda) {
		t.Error("the view lacks a row of its source")
	}
	testenv.RunScript(t, source, "ALTER TABLE Customer ADD COLUMN city TEXT DEFAULT 'Oslo'")
	const askForCity = `ASK { ?s ?p "Oslo" }`
	if s.ask("shop", askForCity) {
		t.Error("a new column is published unasked")
	}
	refresh := testRequest{method: "POST", path: "/api/v1/stores/shop/view/refresh"}
	var summary relrdf.RefreshSummary
	if s.expect(200, refresh).decode(&summary); fmt.Sprint(summary) != "{[] [{Customer [city]}]}" ||
		s.ask("shop", askForCity) {
		t.Errorf("a refresh publishes a new column, or lists %v", summary)
	}
	refresh.body = jsonObject{"include": []string{"Customer.town"}}
	s.refused(400, "Customer.town", refresh)
	refresh.body = jsonObject{"include": []string{"Customer.city"}}
	s.expect(200, refresh)
	if !s.ask("shop", askForCity) {
		t.Error("the new column is missing after a refresh")
	}
	testenv.RunScript(t, source, "ALTER TABLE Customer DROP COLUMN city")
	s.refused(409, `"city"`, sparqlQuery("shop", askForAda))
}

func TestOnlyAdministratorsSeeAViewsSource(t *testing.T) {
	s, source := startWithView(t)
	owner := s.createUser("owner")
	s.grant("shop", "owner", "admin")
	testenv.RunScript(t, source,
		"CREATE TABLE unpublished (id INTEGER); ALTER TABLE Customer ADD COLUMN unpublished TEXT")
	if reply := s.must(testRequest{path: "/api/v1/stores/shop/view"}); reply.object()["source"] != source ||
		!strings.Contains(reply.body, "unpublished") {
		t.Errorf("an administrator gets %s", reply.body)
	}
	for _, path := range []string{"", "/shop", "/shop/view", "/shop/view/r2rml"} {
		if reply := s.must(testRequest{path: "/api/v1/stores" + path, auth: owner}); strings.Contains(reply.body,
			filepath.Base(source)) || strings.Contains(reply.body, "unpublished") {
			t.Errorf("%s tells of the source: %s", path, reply.body)
		}
	}
	s.createStore("plain")
	s.grant("plain", "owner", "write")
	if err := os.Remove(source); err != nil {
		t.Fatal(err)
	}
	s.refused(500, source, sparqlQuery("shop", askForAda))
	s.refused(500, "its log has the cause", sparqlQuery("shop", askForAda).as(owner))
	if reply := s.must(testRequest{path: "/api/v1/stores/shop/view", auth: owner}); reply.object()["fault"] == nil ||
		strings.Contains(reply.body, source) {
		t.Errorf("without its source the view is described as %s", reply.body)
	}
	job := s.awaitJob(s.submit(testRequest{method: "POST", path: "/api/v1/stores/plain/jobs?fromView=shop",
		auth: owner}))
	if job.Error == nil || strings.Contains(job.Error.Message, source) {
		t.Errorf("the copy ends with the error %+v", job.Error)
	}
	s.refused(404, "not a view", testRequest{path: "/api/v1/stores/plain/view"})
}

func TestAPreviewAnswersWithFaultsAndCreatesNothing(t *testing.T) {
	s, source := startServer(t, Config{}), shopDatabase(t)
	preview := func(draft jsonObject) (answer previewAnswer) {
		s.expect(200, testRequest{method: "POST", path: "/api/v1/views/preview", body: draft}).decode(&answer)
		return answer
	}
	const ada = `<http://shop.example/Customer/id=1> <http://shop.example/Customer#name> "Ada" .`
	if got := preview(jsonObject{"source": source, "base": shopBase, "table": "Customer"}); got.Preview == nil ||
		!slices.Contains(got.Preview.Triples, ada) {
		t.Errorf("the preview is %+v, with the fault %q", got.Preview, got.Fault)
	}
	for words, draft := range map[string]jsonObject{
		"Custom3r":  {"source": source, "mapping": "tables: {Custom3r: {class: 'urn:C'}}"},
		"absent.db": {"source": filepath.Join(t.TempDir(), "absent.db")},
		"nowhere":   {"backend": "nowhere"},
	} {
		if got := preview(draft); got.Preview != nil || !strings.Contains(got.Fault, words) {
			t.Errorf("the fault %q does not name %s", got.Fault, words)
		}
		draft["name"] = "bad"
		s.refused(400, words, testRequest{method: "POST", path: "/api/v1/views", body: draft})
	}
	if reply := s.must(testRequest{path: "/api/v1/stores"}); strings.TrimSpace(reply.body) != "[]" {
		t.Errorf("the stores are %s", reply.body)
	}
}

func TestWritesToAViewAreRefusedBeforeTheirBodies(t *testing.T) {
	s, _ := startWithView(t)
	for _, write := range []testRequest{
		{method: "POST", path: "/stores/shop/sparql", contentType: updateType},
		{method: "PUT", path: "/stores/shop/data?default", contentType: turtleType},
		{method: "POST", path: "/stores/shop/data/g", contentType: turtleType},
		{method: "DELETE", path: "/stores/shop/data?default"},
		{method: "POST", path: "/api/v1/stores/shop/update", contentType: jsonType},
		{method: "POST", path: "/api/v1/stores/shop/jobs", contentType: turtleType},
		{method: "DELETE", path: "/api/v1/stores/shop/loads/1"},
		{method: "POST", path: "/api/v1/stores/shop/compact"},
		{method: "POST", path: "/api/v1/stores/shop/relayout", contentType: jsonType},
	} {
		request := s.build(write)
		neverSent, sender := io.Pipe()
		request.Body, request.GetBody, request.ContentLength = neverSent, nil, 1<<20
		if reply := s.send(request); reply.status != http.StatusConflict || !strings.Contains(reply.body, "read-only") {
			t.Errorf("%s %s: %d %s", write.method, write.path, reply.status, reply.body)
		}
		_ = sender.Close()
	}
	s.refused(409, "read-only",
		testRequest{method: "POST", path: "/stores/shop/sparql", contentType: formType, body: "update=CLEAR+ALL"})
	if reply := s.must(testRequest{path: "/stores/shop/sparql"}); strings.Contains(reply.body, "Update") ||
		!strings.Contains(reply.body, "SPARQL11Query") {
		t.Errorf("the service is described as %s", reply.body)
	}
}

func TestNoRouteOfAStoreFailsOnAView(t *testing.T) {
	s, _ := startWithView(t)
	for _, r := range s.server.routes() {
		if r.method == http.MethodGet && strings.Contains(r.path, "stores/{name}") {
			path := strings.NewReplacer("{name}", "shop", "{id}", "1", "{path...}", "g").Replace(r.path)
			if reply := s.do(testRequest{path: path}); reply.status >= http.StatusInternalServerError {
				t.Errorf("%s: %d %s", path, reply.status, reply.body)
			}
		}
	}
}

func TestAJobCopiesAViewThatItsUserMayRead(t *testing.T) {
	s, _ := startWithView(t)
	s.createStore("copy")
	ann := s.createUser("ann")
	s.grant("copy", "ann", "write")
	from := func(view string) testRequest {
		return testRequest{method: "POST", path: "/api/v1/stores/copy/jobs?fromView=" + view, auth: ann}
	}
	s.refused(403, "whole view", from("shop"))
	s.refused(403, "whole view", from("missing"))
	s.refused(400, "not a view", from("copy"))
	s.grant("shop", "ann", "read", "urn:g")
	s.refused(403, "whole view", from("shop"))
	s.grant("shop", "ann", "read")
	if job := s.awaitJob(s.submit(from("shop"))); job.State != jobs.Succeeded || job.Summary.New != 6 ||
		!s.ask("copy", askForAda) {
		t.Errorf("the job is %+v, with the error %+v", job, job.Error)
	}
}
