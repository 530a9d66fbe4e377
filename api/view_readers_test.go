package api

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestReadersAreNotToldHiddenNames(t *testing.T) {
	s, source := startServer(t, Config{}), filepath.Join(t.TempDir(), "source.db")
	testenv.RunScript(t, source,
		`CREATE TABLE ward (secret_id INTEGER PRIMARY KEY, name TEXT, secret_code TEXT UNIQUE, secret_pin TEXT);
		CREATE TABLE stay (days INT, secret_ward TEXT REFERENCES ward (secret_code), secret_note TEXT);
		CREATE TABLE secret_table (a INT); CREATE VIEW seen AS SELECT name FROM ward WHERE secret_code = 'c';
		INSERT INTO ward VALUES (1, 'North', 'c', 'p'); INSERT INTO stay VALUES (3, 'c', 'n')`)
	reader := s.createUser("reader")
	for name, mapping := range map[string]string{
		"yaml": `tables:
  ward: {template: "ward/{secret_id}", columns: {secret_id: hidden, secret_code: hidden, secret_pin: hidden}}
  stay: {columns: {secret_ward: hidden, secret_note: hidden}, foreignKeys: {secret_ward: in}}
  secret_table: hidden`,
		"r2rml": `@prefix rr: <http://www.w3.org/ns/r2rml#> .
			<W> rr:logicalTable [rr:sqlQuery "SELECT name, secret_code FROM ward WHERE secret_pin <> ''"];
				rr:subjectMap [rr:template "w/{name}"; rr:class <Ward>] .
			<S> rr:logicalTable [rr:tableName "stay"]; rr:subjectMap [rr:template "s/{days}"]; rr:predicateObjectMap [rr:predicate <in>;
				rr:objectMap [rr:parentTriplesMap <W>; rr:joinCondition [rr:child "secret_ward"; rr:parent "secret_code"]]] .`,
	} {
		s.createView(jsonObject{"name": name, "source": source, "mapping": mapping, "withSchema": true})
		s.grant(name, "reader", "admin")
	}
	explain := func(name, query string) testRequest {
		return testRequest{method: "POST", path: "/api/v1/stores/" + name + "/explain",
			body: jsonObject{"query": query, "analyze": true}}
	}
	const all = "SELECT * { ?s ?p ?o }"
	tellsNothing := func(name string) {
		requests := []testRequest{explain(name, all), sparqlQuery(name, all)}
		for _, r := range s.server.routes() {
			if r.method == http.MethodGet && strings.Contains(r.path, "stores/{name}") {
				requests = append(requests, testRequest{path: strings.NewReplacer("{name}", name, "{id}", "1",
					"{path...}", "g").Replace(r.path)})
			}
		}
		for _, request := range requests {
			if reply := s.do(request.as(reader)); strings.Contains(reply.body, "secret_") {
				t.Errorf("%s tells: %s", request.path, reply.body)
			}
		}
	}
	for _, name := range []string{"yaml", "r2rml"} {
		tellsNothing(name)
		for _, request := range []testRequest{explain(name, all), {path: "/api/v1/stores/" + name + "/view"}} {
			if s.must(request.as(reader)); !strings.Contains(s.must(request).body, "secret_") {
				t.Errorf("%s keeps names from an administrator", request.path)
			}
		}
	}
	if reply := s.must(explain("yaml",
		"SELECT ?n { ?s <http://example.com/base/stay#days> ?n }").as(reader)); !strings.Contains(reply.body, "FROM") {
		t.Errorf("SQL that names nothing hidden is withheld: %s", reply.body)
	}
	testenv.RunScript(t, source, "ALTER TABLE stay RENAME secret_ward TO secret_place")
	tellsNothing("yaml")
	tellsNothing("r2rml")
}
