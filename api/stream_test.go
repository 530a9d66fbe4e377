package api

import (
	"bufio"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

const (
	typeResultsJSON = "application/sparql-results+json"
	typeResultsXML  = "application/sparql-results+xml"
)

func TestContentNegotiation(t *testing.T) {
	s := startWithNumbers(t, Config{})
	const (
		rows    = "SELECT * { ?s ?p ?o }"
		boolean = "ASK { ?s ?p ?o }"
		graph   = "CONSTRUCT WHERE { ?s ?p ?o }"
	)
	for _, c := range []struct{ query, accept, want string }{
		{rows, "", typeResultsJSON},
		{rows, "*/*", typeResultsJSON},
		{rows, typeResultsXML, typeResultsXML},
		{rows, "TEXT/CSV", "text/csv"},
		{rows, "text/csv;q=0.5, text/tab-separated-values;q=0.9", "text/tab-separated-values"},
		{rows, "text/csv;q=0.9, text/tab-separated-values;q=0.5, */*;q=0.1", "text/csv"},
		{rows, "text/csv; charset=utf-8; q=0.2, image/png", "text/csv"},
		{rows, "*/*, " + typeResultsJSON + ";q=0", typeResultsXML},
		{rows, "text/*, text/csv;q=0.1", "text/tab-separated-values"},
		{rows, "text/csv;q=0", ""},
		{rows, "image/png", ""},
		{boolean, typeResultsXML + ", " + typeResultsJSON + ";q=0.9", typeResultsXML},
		{graph, "", "text/turtle"},
		{graph, typeResultsJSON + ", application/n-triples;q=0.1", "application/n-triples"},
		{graph, "text/turtle;q=0.3, application/rdf+xml;q=0.4", "application/rdf+xml"},
		{graph, "application/ld+json", "application/ld+json"},
		{graph, "text/csv", ""},
		{graph, "application/trig", "application/trig"},
	} {
		t.Run(c.query[:3]+" "+c.accept, func(t *testing.T) {
			s, request := s.in(t), sparqlQuery("s", c.query)
			if request.accept = c.accept; c.want == "" {
				s.refused(406, "", request)
				return
			}
			reply := s.expect(200, request)
			if reply.mediaType() != c.want ||
				!strings.Contains(strings.Join(reply.header.Values("Vary"), ",")+",", "Accept,") {
				t.Errorf("got %v, want %s and Vary", reply.header, c.want)
			}
			if err := parseAnswer(c.want, reply.body); err != nil {
				t.Error(err)
			}
		})
	}
}

// parseAnswer reads a whole answer of any form.
func parseAnswer(mediaType, text string) error {
	if format, err := rdf.FormatOfMediaType(mediaType); err == nil {
		_, err := rdftest.ReadAll(rdf.NewReader(strings.NewReader(text), format, rdf.ReaderOptions{}))
		return err
	}
	if mediaType == "text/csv" {
		_, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		return err
	}
	format, err := results.FormatOfMediaType(mediaType)
	if err != nil {
		return err
	}
	reader, err := results.NewReader(strings.NewReader(text), format)
	for err == nil {
		if _, err = reader.Read(); errors.Is(err, io.EOF) {
			return nil
		}
	}
	return err
}

func gunzip(text string) (string, error) {
	reader, err := gzip.NewReader(strings.NewReader(text))
	if err != nil {
		return "", err
	}
	plain, err := io.ReadAll(reader)
	return string(plain), err
}

func TestCompression(t *testing.T) {
	s := startWithNumbers(t, Config{})
	for _, request := range []testRequest{
		sparqlQuery("s", "SELECT * { ?a ?p ?b . ?c ?p ?d FILTER(?d < 10) } ORDER BY ?a ?c"),
		{path: "/api/v1/stores/s/export"},
		{path: "/stores/s/data?default"},
	} {
		want := s.must(request).body
		for encodings, compressed := range map[string]bool{"gzip": true, "br, gzip;q=0.5": true, "gzip;q=0": false,
			"identity": false} {
			request.header = map[string]string{"Accept-Encoding": encodings}
			reply := s.must(request)
			if compressed {
				reply.body, reply.err = gunzip(reply.body)
			}
			if reply.err != nil || reply.body != want ||
				(reply.header.Get("Content-Encoding") == "gzip") != compressed {
				t.Errorf("%s with %q: %v, %v", request.path, encodings, reply.header, reply.err)
			}
		}
	}
}

// open returns a reply whose body has begun.
func (s *testServer) open(r testRequest) (*http.Response, io.Reader) {
	s.t.Helper()
	response, err := s.client.Do(s.build(r))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = response.Body.Close() })
	body := bufio.NewReader(response.Body)
	if _, err := body.Peek(1); err != nil || response.StatusCode != 200 {
		s.t.Fatalf("status %d, %v", response.StatusCode, err)
	}
	return response, body
}

// A proxy or a script may lose the transport's error, so the text must be bad too.
func TestAFailureInMidStreamIsNeverACompleteAnswer(t *testing.T) {
	s := startWithNumbers(t, Config{})
	// The rows differ from each other, or a compressed answer would take millions of them to start arriving.
	const rows, triples = "SELECT * " + endlessPattern, "CONSTRUCT { [] <urn:p> ?b } " + endlessPattern
	for mediaType, query := range map[string]string{
		typeResultsJSON: rows, typeResultsXML: rows, "text/csv": rows,
		"text/tab-separated-values": rows,
		"text/turtle":               triples, "application/n-triples": triples, "application/rdf+xml": triples,
		"application/ld+json": triples,
	} {
		for _, encoding := range []string{"identity", "gzip"} {
			t.Run(mediaType+" "+encoding, func(t *testing.T) {
				s, request := s.in(t), sparqlQuery("s", query)
				request.accept, request.header = mediaType, map[string]string{"Accept-Encoding": encoding}
				_, body := s.open(request)
				s.kill(asAdmin, s.awaitQueries(1)[0].ID)
				received, err := io.ReadAll(body)
				if !errors.Is(err, io.ErrUnexpectedEOF) {
					t.Errorf("the transfer ended with %v", err)
				}
				text := string(received)
				if encoding == "gzip" {
					if text, err = gunzip(text); err == nil {
						t.Error("the compressed stream is complete")
					}
				}
				if end := text[max(0, len(text)-200):]; parseAnswer(mediaType, text) == nil ||
					!strings.Contains(end, "killed") {
					t.Errorf("the text parses, or gives no cause; it ends in %q", end)
				}
				s.awaitQueries(0)
			})
		}
	}
}
