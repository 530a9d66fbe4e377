package api

import (
	"net/http"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestEveryServerFollowsARename(t *testing.T) {
	url := testenv.SQLite(t)
	s, second := startServer(t, Config{Database: url}), startServer(t, Config{Database: url})
	s.createStore("live")
	s.createStore("next")
	job := s.load("live", "format=ttl", "<urn:old> <urn:p> 1 .")
	s.must(sparqlUpdate("next", "INSERT DATA { <urn:secret> <urn:p> 1 }"))
	s.createUser("ann")
	token, _ := s.createToken("ann")
	s.grant("live", "ann", "read")
	const all = "SELECT ?s { ?s ?p ?o }"
	second.must(sparqlQuery("live", all).as(token))

	rename := func(from, to string) testRequest {
		return testRequest{method: "POST", path: "/api/v1/stores/" + from + "/rename", body: jsonObject{"name": to}}
	}
	s.refused(http.StatusConflict, "already exists", rename("live", "next"))
	s.refused(http.StatusBadRequest, "name", rename("live", ""))
	s.expect(http.StatusNotFound, rename("absent", "x"))
	conditional := rename("live", "old")
	conditional.header = map[string]string{"If-Match": `"stale"`}
	s.expect(http.StatusPreconditionFailed, conditional)
	conditional.header["If-Match"] = s.must(testRequest{path: "/api/v1/stores/live"}).header.Get("ETag")
	if reply := s.must(conditional); reply.object()["name"] != "old" || !strings.HasSuffix(reply.header.Get("Location"), "/old") {
		t.Errorf("the reply is %s, at %s", reply.body, reply.header.Get("Location"))
	}
	s.must(rename("next", "live"))

	second.expect(http.StatusForbidden, sparqlQuery("live", all).as(token))
	if body := second.must(sparqlQuery("old", all).as(token)).body; !strings.Contains(body, "urn:old") {
		t.Errorf("the user sees %s", body)
	}
	var moved jobs.Job
	second.must(testRequest{path: "/api/v1/stores/old/jobs/" + job.ID}).decode(&moved)
	if !second.ask("live", "ASK { <urn:secret> ?p ?o }") || moved.Store != "old" {
		t.Errorf("the name shows the wrong store, or the job is %+v", moved)
	}
}
