package api

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestSyntaxIsCheckedWithoutRunning(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	for text, want := range map[string]string{
		"# INSERT\nPREFIX : <a:> describe :x":    "DESCRIBE",
		"SELECT * { <relative> ?p ?o }":          "SELECT",
		"PREFIX : <a:> INSERT DATA { :a :b :c }": "UPDATE",
		"SELECT *\n{ ?s no:p ?o }":               "2:6",
		"INSERT DATA { ?s <a:p> 1 }":             "1:15",
		"":                                       "1:1",
	} {
		var report syntaxReport
		s.expect(200, testRequest{method: "POST", path: "/api/v1/stores/s/syntax",
			body: jsonObject{"text": text}}).decode(&report)
		got := report.Form
		if report.Fault != nil {
			got += fmt.Sprintf("%d:%d", report.Fault.Line, report.Fault.Column)
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if s.ask("s", "ASK { ?s ?p ?o }") {
		t.Error("the update ran")
	}
}

func TestSpreadsheetFormatIsChosenOnlyByName(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	const query = `SELECT ("=1+1" AS ?x) {}`
	byAccept := sparqlQuery("s", query)
	byAccept.accept = "text/csv"
	const standard, safe = "x\r\n=1+1\r\n", "\ufeffx\r\n\"'=1+1\"\r\n"
	for _, c := range []struct {
		request testRequest
		want    string
	}{
		{byAccept, standard},
		{sparqlQuery("s", query, "format", "text/csv"), standard},
		{sparqlQuery("s", query, "format", "spreadsheet"), safe},
		{testRequest{method: "POST", path: "/api/v1/stores/s/query",
			body: jsonObject{"query": query, "format": "spreadsheet"}}, safe},
	} {
		if got := s.must(c.request).body; got != c.want {
			t.Errorf("%s: got %q, want %q", c.request.path, got, c.want)
		}
	}
}

const savedPath = "/api/v1/stores/s/saved-queries"

func saving(name, text string, shared bool) testRequest {
	return testRequest{method: "POST", path: savedPath, body: savedQuery{name, text, shared}}
}

func TestSavedQueriesBelongToTheirOwners(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := startServer(t, Config{Database: backend.NewURL(t)})
		s.createStore("s")
		reader, limited := s.createUser("reader"), s.createUser("limited")
		s.grant("s", "reader", "read")
		s.grant("s", "limited", "read", "urn:g")
		sees := func(auth string, want ...savedQuery) {
			t.Helper()
			var got []savedQuery
			if s.must(testRequest{path: savedPath}.as(auth)).decode(&got); !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
		name := strings.Repeat("🌍", 100)
		shared := savedQuery{name, "for all", true}
		s.must(saving(name, "for all", true))
		s.must(saving(name, "first", false).as(reader))
		s.must(saving(name, "second", false).as(reader))
		s.must(saving("a/b", "narrow", false).as(limited))
		sees(reader, shared, savedQuery{name, "second", false})
		sees(limited, savedQuery{"a/b", "narrow", false})
		sees(asAdmin, shared)

		remove := testRequest{method: "DELETE", path: savedPath + "?query=a/b"}
		s.refused(404, "does not exist", remove.as(reader))
		s.must(remove.as(limited))
		sees(limited)

		s.must(testRequest{method: "DELETE", path: "/api/v1/users/reader"})
		reader = s.createUser("reader")
		s.grant("s", "reader", "read")
		sees(reader, shared)

		s.must(testRequest{method: "DELETE", path: "/api/v1/stores/s"})
		s.createStore("s")
		sees(asAdmin)
	})
}

func TestSavedQueriesAreLimited(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(testRequest{method: "PATCH", path: "/api/v1/stores/s", body: jsonObject{"public": true}})
	s.refused(401, "credentials", saving("a", "ASK {}", false).as(asNobody))
	for _, name := range []string{"", "a ", "a\nb", strings.Repeat("n", 101)} {
		s.refused(400, "1 to 100 characters", saving(name, "ASK {}", false))
	}
	s.refused(400, "needs a text", saving("a", " ", false))
	s.refused(400, "at most 64", saving("a", strings.Repeat("#", 64<<10+1), false))
	for i := range 100 {
		s.must(saving(fmt.Sprint(i), "ASK {}", false))
	}
	s.refused(400, "at most 100", saving("more", "ASK {}", false))
	s.must(saving("7", "ASK { }", false))
}
