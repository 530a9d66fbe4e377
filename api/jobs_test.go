package api

import (
	"compress/gzip"
	"io"
	"mime/multipart"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// submit starts a job, and returns its path.
func (s *testServer) submit(r testRequest) string {
	s.t.Helper()
	r.method = "POST"
	return strings.TrimPrefix(s.expect(202, r).header.Get("Location"), s.url)
}

func (s *testServer) awaitJob(path string) (job jobs.Job) {
	s.t.Helper()
	eventually(s.t, path+" ends", func() bool {
		s.must(testRequest{path: path}).decode(&job)
		return job.Done()
	})
	return job
}

// load runs a job, which must succeed.
func (s *testServer) load(store, parameters, text string) jobs.Job {
	s.t.Helper()
	job := s.awaitJob(s.submit(testRequest{path: "/api/v1/stores/" + store + "/jobs?" + parameters, body: text}))
	if job.State != jobs.Succeeded {
		s.t.Fatalf("the job is %s: %+v", job.State, job.Error)
	}
	return job
}

// pathParameter names a new Turtle file on the server.
func pathParameter(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "data.ttl")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return "path=" + url.QueryEscape(path)
}

func gzipped(text string) string {
	var compressed strings.Builder
	writer := gzip.NewWriter(&compressed)
	_, _ = io.WriteString(writer, text)
	_ = writer.Close()
	return compressed.String()
}

// formFiles takes names and contents in pairs, and sends them as a browser does.
func formFiles(files ...string) testRequest {
	var body strings.Builder
	writer := multipart.NewWriter(&body)
	for file := range slices.Chunk(files, 2) {
		part, _ := writer.CreateFormFile("file", file[0])
		_, _ = io.WriteString(part, file[1])
	}
	_ = writer.Close()
	return testRequest{contentType: writer.FormDataContentType(), body: body.String()}
}

func TestJobs(t *testing.T) {
	const old, one, two = "<urn:old> <urn:p> <urn:o> .\n", "<urn:a> <urn:p> <urn:o> .\n", "<urn:b> <urn:p> <urn:o> .\n"
	turtle := func(text string) testRequest { return testRequest{contentType: "text/turtle", body: text} }
	s := startServer(t, Config{})
	for i, c := range []struct {
		name, parameters string
		request          testRequest
		// want is the store afterwards, in TriG, and fault the place of a failure.
		want, fault string
	}{
		{name: "raw", request: turtle(one), want: old + one},
		{name: "curl's default type", parameters: "name=a.nt",
			request: testRequest{contentType: "application/x-www-form-urlencoded", body: one}, want: old + one},
		{name: "empty", request: turtle(""), want: old},
		{name: "multipart", request: formFiles("a.nt", one, "b.ttl.gz", gzipped(two)), want: old + one + two},
		{name: "gzip file", parameters: "name=a.nt.gz",
			request: testRequest{contentType: "application/gzip", body: gzipped(one)}, want: old + one},
		{name: "gzip encoding", request: testRequest{contentType: "text/turtle",
			header: map[string]string{"Content-Encoding": "gzip"}, body: gzipped(one)}, want: old + one},
		{name: "path", parameters: pathParameter(t, one), want: old + one},
		{name: "graph and base", parameters: "graph=urn:g&base=http://example.org/", request: turtle("<a> <urn:p> 1 ."),
			want: old + "<urn:g> { <http://example.org/a> <urn:p> 1 }"},
		{name: "replace", parameters: "replace=true", request: turtle(one), want: one},
		{name: "dry run", parameters: "dryRun=true", request: turtle(one), want: old},
		{name: "skip errors", parameters: "skipErrors=true&format=nt", request: testRequest{body: one + "bad\n" + two},
			want: old + one + two},
		{name: "bad file", request: formFiles("a.nt", one, "b.nt", two+"bad\n"), want: old, fault: "b.nt:2:1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, store := s.in(t), "s"+strconv.Itoa(i)
			s.createStore(store)
			s.must(sparqlUpdate(store, "INSERT DATA {"+old+"}"))
			c.request.path = "/api/v1/stores/" + store + "/jobs?" + c.parameters
			job := s.awaitJob(s.submit(c.request))
			if c.fault == "" && job.State != jobs.Succeeded {
				t.Errorf("the job is %s: %+v", job.State, job.Error)
			}
			if e := job.Error; c.fault != "" &&
				(job.State != jobs.Failed || e.File+":"+strconv.Itoa(e.Line)+":"+strconv.Itoa(e.Column) != c.fault) {
				t.Errorf("the job is %s: %+v", job.State, e)
			}
			rdftest.AssertIsomorphic(t, s.must(testRequest{path: "/api/v1/stores/" + store + "/export"}).quads(),
				rdftest.Parse(t, rdf.TriG, c.want))
		})
	}
}

func TestAJobIsFoundOnlyUnderItsStore(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("a")
	s.createStore("b")
	job := s.load("a", "format=ttl", numberTriples(1))
	for _, method := range []string{"GET", "DELETE"} {
		s.refused(404, "", testRequest{method: method, path: "/api/v1/stores/b/jobs/" + job.ID})
	}
}

// On PostgreSQL an update can hold a store's lock while the catalog takes a new job.
func TestCancellingAJob(t *testing.T) {
	s := startWithNumbers(t, Config{Database: testenv.Postgres(t)})
	_, leave := s.begin(sparqlUpdate("s", endlessUpdate))
	s.awaitQueries(1)
	eventually(t, "the update holds the lock", func() bool {
		probe := testRequest{method: "POST", path: "/api/v1/stores/s/update",
			body: jsonObject{"update": "CLEAR SILENT GRAPH <urn:none>", "timeout": "500ms"}}
		return s.do(probe).status == 503
	})
	path := s.submit(testRequest{path: "/api/v1/stores/s/jobs", contentType: "text/turtle",
		body: "<urn:late> <urn:p> 1 ."})
	s.must(testRequest{method: "DELETE", path: path})
	if job := s.awaitJob(path); job.State != jobs.Cancelled {
		t.Errorf("the job is %s", job.State)
	}
	leave()
	s.awaitQueries(0)
	if s.ask("s", "ASK { <urn:late> ?p ?o }") {
		t.Error("a cancelled job loaded its data")
	}
}

func TestAJobOutlastsItsServer(t *testing.T) {
	database := testenv.SQLite(t)
	var id string
	t.Run("first server", func(t *testing.T) {
		s := startServer(t, Config{Database: database})
		s.createStore("s")
		id = s.load("s", "format=ttl", numberTriples(3)).ID
	})
	job := startServer(t, Config{Database: database}).awaitJob("/api/v1/stores/s/jobs/" + id)
	if job.State != jobs.Succeeded || job.Summary.New != 3 {
		t.Errorf("got %+v", job)
	}
}
