package tests

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// mockServer serves documents and query answers, sound and faulty.
type mockServer struct {
	*httptest.Server
	requests atomic.Int64
}

func newMockServer(t *testing.T) *mockServer {
	const (
		turtle, json = "text/turtle", "application/sparql-results+json"
		rowsStart    = `{"head":{"vars":["o"]},"results":{"bindings":[`
		blankRow     = `{"o":{"type":"bnode","value":"b"}}`
	)
	literalRow := func(text string) string { return `{"o":{"type":"literal","value":"` + text + `"}}` }
	pages := map[string][2]string{
		"/doc":        {turtle, fixturePrefix + "_:b :p 1, 2 ."},
		"/plain.ttl":  {"text/plain", fixturePrefix + ":a :p 3 ."},
		"/faulty-doc": {turtle, fixturePrefix + ":x :p 1 .\n:y :p 2 .\n:z :p ."},
		"/cut-doc":    {turtle, fixturePrefix + ":x :p 1 .\n"},
		"/one":        {json, rowsStart + literalRow("one") + "]}}"},
		"/two":        {json, rowsStart + literalRow("two") + "]}}"},
		"/blanks":     {json, rowsStart + blankRow + "," + blankRow + "]}}"},
		"/faulty":     {json, rowsStart + literalRow("one") + ","},
		"/invalid":    {json, rowsStart + literalRow("one") + `,{"o":{"type":"uri","value":"http://e/a b"}}]}}`},
		"/boolean":    {json, `{"head":{},"boolean":true}`},
		"/noted":      {"application/ld+json", `{"@id": "urn:s", "urn:p": 1, "note": 2}`},
		"/html":       {"text/html", "<html></html>"},
	}
	s := &mockServer{}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.requests.Add(1)
		page, ok := pages[r.URL.Path]
		if !ok {
			http.NotFound(w, r)
			return
		}
		if w.Header().Set("Content-Type", page[0]); r.URL.Path == "/cut-doc" {
			w.Header().Set("Content-Length", "1000")
		}
		fmt.Fprint(w, page[1])
	}))
	t.Cleanup(s.Close)
	return s
}

// in puts the server's URL in the place of each "~".
func (s *mockServer) in(request string) string { return strings.ReplaceAll(request, "~", s.URL) }

func TestNothingIsReachedByDefault(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		c, server := f.clientOf(":a :p 0 ."), newMockServer(t)
		file := tempFile(t, "a.ttl", fixturePrefix+":a :p 1 .")
		loadFile := "LOAD <file://" + filepath.ToSlash(file) + ">"
		for _, request := range []string{loadFile, "LOAD <~/doc>",
			"INSERT { :a :p ?o } WHERE { SERVICE <~/one> { ?s ?p ?o } }"} {
			if _, err := c.tryUpdate(server.in(request)); !errors.Is(err, relrdf.ErrNotAllowed) {
				t.Errorf("%s: %v", request, err)
			}
		}
		for _, pattern := range []string{"SERVICE <~/one> { ?s ?p ?o }",
			"VALUES ?e { <~/one> } SERVICE ?e { ?s ?p ?o }"} {
			if _, err := c.tryRows(server.in("SELECT * { " + pattern + " }")); !errors.Is(err, relrdf.ErrNotAllowed) {
				t.Errorf("%s: %v", pattern, err)
			}
		}
		if got, err := c.tryUpdate(server.in("LOAD SILENT <~/doc>")); err != nil || got.Inserted != 0 ||
			len(got.Warnings) != 1 {
			t.Errorf("LOAD SILENT gave %+v, %v", got, err)
		}
		c.answers(server.in("SELECT ?o { SERVICE SILENT <~/one> { ?s ?p ?o } }"), "-")
		// Even where a place is allowed, FROM and explain do not go there.
		c.allowing(server.URL).answers(server.in("SELECT * FROM <~/doc> { ?s ?p ?o }"))
		_, err := c.Explain(t.Context(), server.in("ASK { SERVICE <~/one> { ?s ?p ?o } }"),
			c.allowing(server.URL).options)
		f.check(err)
		if n := server.requests.Load(); n > 0 {
			t.Errorf("the server saw %d requests", n)
		}
		c.contains(":a :p 0 .")
		c.allowing(filepath.Dir(file)).changes(loadFile, 1, 0)
	})
}

func TestLoadOperation(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		server := newMockServer(t)
		c := f.clientOf("_:b :p 0 .").allowing(server.URL)
		for path, cause := range map[string]string{"/faulty-doc": "/faulty-doc:3:7: ", "/cut-doc": "unexpected EOF",
			"/missing": "404 Not Found", "/html": "it is an HTML page"} {
			_, err := c.tryUpdate("LOAD <" + server.URL + path + ">")
			f.refused(err, "LOAD <"+server.URL+path+">: ")
			f.refused(err, cause)
			got, err := c.tryUpdate("LOAD SILENT <" + server.URL + path + "> INTO GRAPH :g")
			if err != nil || got.Inserted != 0 || len(got.Warnings) != 1 {
				t.Errorf("%s: got %+v, %v", path, got, err)
			}
		}
		c.answers("SELECT ?g { GRAPH ?g {} }")
		got, err := c.tryUpdate(server.in("LOAD <~/doc> ; LOAD SILENT <~/faulty-doc> ; LOAD <~/doc> ; LOAD <~/plain.ttl> INTO GRAPH :g"))
		if err != nil || got.Inserted != 5 || got.Deleted != 0 || len(got.Warnings) != 1 {
			t.Errorf("got %+v, %v", got, err)
		}
		c.contains("[] :p 0 . [] :p 1, 2 . [] :p 1, 2 . :g { :a :p 3 }")
	})
}

func TestService(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		server, barred := newMockServer(t), newMockServer(t)
		data := server.in(":a :at <~/one> . :b :at <~/two> . :c :at <~/one> . _:b :p 0 . :d :barred <" + barred.URL +
			"/one> .")
		c := f.clientOf(data).allowing(server.URL)
		c.answers("SELECT ?x ?o { ?x :at ?e SERVICE ?e { ?s ?p ?o } }", "a one", "b two", "c one")
		if n := server.requests.Load(); n != 2 {
			t.Errorf("two endpoints got %d requests", n)
		}
		_, err := c.tryRows("SELECT * { ?x :barred ?e SERVICE ?e { ?s ?p ?o } }")
		if !errors.Is(err, relrdf.ErrNotAllowed) || barred.requests.Load() > 0 {
			t.Errorf("an endpoint from the data: %v, and %d requests", err, barred.requests.Load())
		}
		_, err = c.tryRows("SELECT * { SERVICE ?e { ?s ?p ?o } }")
		f.refused(err, "must bind that variable to an IRI")

		// One label is one node within an answer, and no node of the store or of another answer.
		const blanks = "SERVICE <~/blanks> { ?s ?p ?o }"
		c.answers(server.in("SELECT (COUNT(?o) AS ?all) (COUNT(DISTINCT ?o) AS ?n) { {"+blanks+"} UNION {"+blanks+
			"} }"), "4 2")
		c.answers(server.in("SELECT ?o { ?o :p 0 " + blanks + " }"))

		for path, cause := range map[string]string{"/faulty": "", "/missing": "404 Not Found",
			"/boolean": "a boolean instead of rows", "/html": "text/html"} {
			service := "<" + server.URL + path + ">"
			_, err := c.tryRows("SELECT * { SERVICE " + service + " { ?s ?p ?o } }")
			f.refused(err, "SERVICE "+service+": ")
			f.refused(err, cause)
			c.answers("SELECT ?n ?o { [] :p ?n SERVICE SILENT "+service+" { ?s ?p ?o } }", "0 -")
		}

		// Leave to reach a place does not outlast its query.
		query := server.in("SELECT ?o { SERVICE <~/one> { ?s ?p ?o } }")
		c.answers(query, "one")
		if _, err := c.allowing().tryRows(query); !errors.Is(err, relrdf.ErrNotAllowed) {
			t.Errorf("the same query without leave: %v", err)
		}
	})
}

func TestRemoteErrorsHidePasswords(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		server, c := newMockServer(t), f.clientOf("")
		private := strings.Replace(server.URL, "//", "//user:s3cret@", 1)
		for _, c := range []client{c, c.allowing(server.URL)} {
			for _, path := range []string{"/missing", "/faulty-doc", "/html"} {
				_, loadErr := c.tryUpdate("LOAD <" + private + path + ">")
				_, serviceErr := c.tryRows("SELECT * { SERVICE <" + private + path + "> { ?s ?p ?o } }")
				for _, err := range []error{loadErr, serviceErr} {
					if f.refused(err, "user:xxxxx@"); strings.Contains(fmt.Sprint(err), "s3cret") {
						t.Errorf("the password is in %v", err)
					}
				}
			}
		}
	})
}

func TestLoadSaysWhatItLeftOut(t *testing.T) {
	server := newMockServer(t)
	c := newFixture(t, testenv.SQLite(t)).clientOf(":a :p 0 .").allowing(server.URL)
	got, err := c.tryUpdate(server.in("LOAD <~/noted> ; LOAD SILENT <~/missing>"))
	if err != nil || got.Inserted != 1 || len(got.Warnings) != 2 ||
		!strings.Contains(got.Warnings[0], `"note" (1)`) || !strings.Contains(got.Warnings[1], "loaded nothing") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAnInvalidTermFromAServiceIsNotStored(t *testing.T) {
	f, server := newFixture(t, testenv.SQLite(t)), newMockServer(t)
	f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 0 ."))
	insert := func(filter string) error {
		return errorOf(f.store("s").Update(t.Context(),
			server.in(fixturePrefix+"INSERT { :a :p ?o } WHERE { SERVICE <~/invalid> { ?s ?p ?o } "+filter+" }"),
			relrdf.UpdateOptions{Allow: []string{server.URL}}))
	}
	if err := insert(""); !errors.Is(err, relrdf.ErrInvalid) || !strings.Contains(err.Error(), "http://e/a b") {
		t.Errorf("got %v", err)
	}
	f.check(insert("FILTER isLiteral(?o)"))
	if quads := f.describe("s").Quads; quads != 2 {
		t.Errorf("the store has %d quads", quads)
	}
}
