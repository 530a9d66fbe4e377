package api

import (
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

func TestADocumentWithoutTriplesReplacesNothing(t *testing.T) {
	const old = "<urn:old> <urn:p> <urn:o> ."
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(sparqlUpdate("s", "INSERT DATA {"+old+"}"))
	for _, request := range []testRequest{
		{contentType: "application/ld+json", body: `{"message": "not found"}`},
		{contentType: "application/ld+json", body: `{"@context": {"@vocab": "urn:"}}`},
		{contentType: "application/rdf+xml", body: `<Error xmlns="urn:s3:"><Code/></Error>`},
		{contentType: "application/n-triples", body: "not found"},
	} {
		request.path = "/api/v1/stores/s/jobs?replace=true&skipErrors=true"
		if job := s.awaitJob(s.submit(request)); job.State != jobs.Failed {
			t.Errorf("the job for %s is %s", request.body, job.State)
		}
		request.method, request.path = http.MethodPut, "/stores/s/data?default"
		s.expect(http.StatusBadRequest, request)
	}
	rdftest.AssertIsomorphic(t, s.must(testRequest{path: "/api/v1/stores/s/export"}).quads(),
		rdftest.Parse(t, rdf.TriG, old))
}

func TestUploadedContexts(t *testing.T) {
	const document = `{"@context": "https://context.invalid/", "@id": "urn:s", "p": 1, "q": 2}`
	const context = `{"@context": {"p": "urn:p"}}`
	form := func(path string, namesAndTexts ...string) testRequest {
		var body strings.Builder
		parts := multipart.NewWriter(&body)
		for i := 0; i < len(namesAndTexts); i += 2 {
			_ = parts.WriteField(namesAndTexts[i], namesAndTexts[i+1]) // memory cannot fail
		}
		_ = parts.Close()
		return testRequest{method: http.MethodPost, path: path, contentType: parts.FormDataContentType(),
			body: body.String()}
	}
	s := startServer(t, Config{})
	s.createStore("s")
	const jobsPath, part = "/api/v1/stores/s/jobs", "context:https://context.invalid/"
	if job := s.awaitJob(s.submit(form(jobsPath, "d", document))); job.Error == nil ||
		!strings.Contains(job.Error.Message, part) {
		t.Errorf("without the context: %+v", job.Error)
	}
	job := s.awaitJob(s.submit(form(jobsPath, "d", document, part, context)))
	if job.Summary == nil || job.Summary.New != 1 ||
		!strings.Contains(strings.Join(job.Summary.Warnings, ""), `"q" (1)`) {
		t.Errorf("with the context: %+v, %+v", job.Summary, job.Error)
	}
	s.must(form("/stores/s/data?graph=urn:g", part, context, "d", document))
	onlyContext := form("/stores/s/data?graph=urn:g", part, context)
	onlyContext.method = http.MethodPut
	s.refused(http.StatusBadRequest, "no document", onlyContext)
	want := rdftest.Parse(t, rdf.TriG, "<urn:s> <urn:p> 1 . <urn:g> { <urn:s> <urn:p> 1 }")
	rdftest.AssertIsomorphic(t, s.must(testRequest{path: "/api/v1/stores/s/export"}).quads(), want)
}
