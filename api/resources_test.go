package api

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/quota"
)

func TestALimitInsideTheDatabaseIsNamed(t *testing.T) {
	s := startWithNumbers(t, Config{Limits: Limits{QueryMemory: 4 << 20, QueryTemp: 1 << 20}})
	for words, query := range map[string]string{
		"4 MiB (--max-memory)": "SELECT (GROUP_CONCAT(STR(?a)) AS ?n) " + endlessPattern,
		"1 MiB (--max-query-temp)": "SELECT (?b AS ?n) " + endlessPattern +
			" ORDER BY ?l ?j ?h ?f ?d ?b LIMIT 1000000000",
	} {
		s.refused(422, words, sparqlQuery("s", query))
		s.refused(422, words, sparqlUpdate("s", "INSERT { <urn:all> <urn:p> ?n } WHERE { "+query+" }"))
		explain := jsonObject{"query": query, "analyze": true}
		s.refused(422, words, testRequest{method: "POST", path: "/api/v1/stores/s/explain", body: explain})
	}
	s.refused(422, "--max-query-temp", sparqlUpdate("s", "INSERT { ?a <urn:q> ?b } WHERE "+endlessPattern))
	s.refused(422, "--max-query-temp", sparqlQuery("s", "SELECT DISTINCT * "+endlessPattern+" OFFSET 1000000000"))
}

func TestUploadsKeepToTheLimitOnTemporaryFiles(t *testing.T) {
	s := startWithNumbers(t, Config{})
	before := quota.Temp.Used()
	defer relrdf.SetMaxTemp(relrdf.SetMaxTemp(before + 64<<10))
	for _, r := range []testRequest{
		{method: "PUT", path: "/stores/s/data?default", contentType: "text/turtle"},
		{method: "POST", path: "/api/v1/stores/s/jobs", contentType: "text/turtle"},
	} {
		r.body = numberTriples(100) + strings.Repeat(" ", 100<<10)
		s.refused(507, "(--max-temp)", r)
	}
	if used := quota.Temp.Used() - before; used != 0 {
		t.Errorf("%d bytes are still counted", used)
	}
}
