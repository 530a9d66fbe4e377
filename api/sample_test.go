package api

import (
	"io/fs"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/examples"
)

func startWithSample(t *testing.T) *testServer {
	s := startServer(t, Config{})
	s.expect(201, testRequest{method: "POST", path: "/api/v1/sample"})
	return s
}

func TestTheSampleAnswersItsQueries(t *testing.T) {
	s := startWithSample(t)
	s.refused(409, "exists", testRequest{method: "POST", path: "/api/v1/sample"})
	saved, err := s.server.catalog.SavedQueries(t.Context(), "sample", "")
	if files, _ := fs.Glob(examples.Planets, "*.rq"); err != nil || len(saved) != len(files) {
		t.Fatalf("%d of %d queries are shared: %v", len(saved), len(files), err)
	}
	for _, query := range saved {
		if answer := s.must(sparqlQuery("sample", query.Text)).body; !strings.Contains(answer, "Titan") &&
			!strings.Contains(answer, "Jupiter") && !strings.Contains(answer, "69911") {
			t.Errorf("%s gives %s", query.Name, answer)
		}
	}
}

func TestLocateGivesAlphaAndBeta(t *testing.T) {
	s := startWithSample(t)
	locate := func(pattern string) (answer locateAnswer) {
		s.must(testRequest{path: "/api/v1/stores/sample/locate?pattern=" + url.QueryEscape(pattern)}).decode(&answer)
		return answer
	}
	type place = relrdf.TermPlace
	subject := place{Column: "s", Type: "term"}
	radius := relrdf.PatternSource{Table: "rdf_sample_Body", Quads: 20, Subject: subject,
		Predicate: place{Constant: "<http://example.org/space/radius>"},
		Object:    place{Column: "radius", Type: "xsd:integer"}}
	for pattern, want := range map[string]relrdf.PatternSource{
		"?s :radius ?o":      radius, // the file's prefix
		"?s space:radius ?o": radius, // the schema's
		"?s a :Planet": {Table: "rdf_sample_Planet", Quads: 8, Subject: subject,
			Predicate: place{Constant: "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"},
			Object:    place{Constant: "<http://example.org/space/Planet>"}},
	} {
		if got := locate(pattern); got.Location == nil ||
			!reflect.DeepEqual(got.Location.Sources, []relrdf.PatternSource{want}) {
			t.Errorf("%s: got %+v %s", pattern, got.Location, got.Error)
		}
	}
	for pattern, cause := range map[string]string{"": "a subject, a predicate and an object", "?s x:p ?o": `prefix "x"`,
		"1 ?p ?o": "only be an object"} {
		if got := locate(pattern); got.Location != nil || !strings.Contains(got.Error, cause) {
			t.Errorf("%q: got %+v", pattern, got)
		}
	}
}
