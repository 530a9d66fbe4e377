package api

import (
	"net/http"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

func TestPutReportsTheDifference(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	put := func(path, body string) testRequest {
		return testRequest{method: http.MethodPut, path: "/stores/s/data" + path, contentType: "text/turtle",
			body: "PREFIX : <urn:> " + body}
	}
	changes := func(want string, request testRequest) {
		t.Helper()
		header := s.must(request).header
		if got := header.Get("Relrdf-Added") + " " + header.Get("Relrdf-Deleted"); got != want {
			t.Errorf("%s %s: added and deleted %s, want %s", request.path, request.body, got, want)
		}
	}
	for path, allowed := range map[string]string{
		"?default": "?default&allowEmpty", "?graph=urn:g": "?graph=urn:g&allowEmpty=true", "/g": "/g?allowEmpty",
	} {
		changes("0 0", put(path, ""))
		changes("4 0", put(path, ":a :p 1, 2, [ :q 3 ] ."))
		changes("0 0", put(path, ":a :p [ :q 3 ], 2, 1 ."))
		changes("2 1", put(path, ":a :p 1, 4, 5, [ :q 3 ] ."))
		s.refused(http.StatusBadRequest, "add the parameter allowEmpty", put(path, ""))
		changes("0 5", put(allowed, ""))
	}
	post := put("?default&allowEmpty", "")
	post.method = http.MethodPost
	s.refused(http.StatusBadRequest, "allowEmpty", post)
}

func TestAJobReplacesTheGraphsThatItsFilesName(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	run := func(parameters, body string) jobs.Job {
		return s.awaitJob(s.submit(testRequest{method: http.MethodPost, path: "/api/v1/stores/s/jobs?" + parameters,
			contentType: "application/trig", body: "PREFIX : <urn:> " + body}))
	}
	run("", ":a :p 1 . :g { :a :p 2, 3 } :h { :a :p 4 }")
	if job := run("replaceGraphs", ":g { :a :p 3, 5, 6 }"); job.Summary == nil || job.Summary.New != 2 || job.Summary.Deleted != 1 {
		t.Errorf("got %+v, %+v", job.Summary, job.Error)
	}
	if job := run("replace", ""); job.Error == nil || !strings.Contains(job.Error.Message, "allowEmpty") {
		t.Errorf("an empty file gives %+v", job.Error)
	}
	const cut = ":g { :a :p 3, 5, 6 } :h { :a :p 7 . :a :p }"
	if job := run("replaceGraphs&skipErrors", cut); job.Error == nil || !strings.Contains(job.Error.Message, "allowIncomplete") {
		t.Errorf("a skipped statement gives %+v", job.Error)
	}
	if job := run("replaceGraphs&skipErrors&allowIncomplete", cut); job.Summary == nil || job.Summary.Deleted != 1 {
		t.Errorf("got %+v, %+v", job.Summary, job.Error)
	}
	run("replace&graph=urn:h&allowEmpty", "")
	want := rdftest.Parse(t, rdf.TriG, "PREFIX : <urn:> :a :p 1 . :g { :a :p 3, 5, 6 }")
	rdftest.AssertIsomorphic(t, s.must(testRequest{path: "/api/v1/stores/s/export"}).quads(), want)
}
