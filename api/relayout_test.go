package api

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestRelayoutIsFollowedByAnotherServer(t *testing.T) {
	const path = "/api/v1/stores/s"
	database := testenv.SQLite(t)
	s, other := startServer(t, Config{Database: database}), startServer(t, Config{Database: database})
	s.createStore("s")
	s.must(sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> <urn:first> }"))
	s.must(testRequest{method: "POST", path: "/api/v1/backends",
		body: jsonObject{"name": "away", "url": testenv.SQLite(t)}})
	owner := s.createUser("owner")
	s.grant("s", "owner", "admin")
	s.must(testRequest{method: "POST", path: path + "/saved-queries",
		body: jsonObject{"name": "kept", "text": "ASK {}"}, auth: owner})
	other.must(sparqlQuery("s", "ASK {}").as(owner))

	move := func(body jsonObject) testRequest {
		return testRequest{method: "POST", path: path + "/relayout", body: body}
	}
	s.refused(400, "give a schema", move(jsonObject{}))
	s.refused(400, `schema "absent"`, move(jsonObject{"schema": "absent"}))
	s.refused(400, `backend "absent"`, move(jsonObject{"backend": "absent"}))
	s.refused(403, "administrator", move(jsonObject{"schema": "absent"}).as(owner))
	s.refused(403, "administrator", move(jsonObject{"schema": "triple", "backend": "away"}).as(owner))

	var summary relrdf.RelayoutSummary
	err := json.Unmarshal([]byte(s.must(move(jsonObject{"schema": "hybrid", "backend": "away"})).body), &summary)
	if err != nil || summary.Quads != 1 || summary.Before.Schema != "vertical" ||
		len(summary.After.Sizes.Tables) <= len(summary.Before.Sizes.Tables) {
		t.Errorf("got %+v, %v", summary, err)
	}
	other.must(sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> <urn:second> }").as(owner))
	for _, server := range []*testServer{s, other} {
		for rest, want := range map[string][]string{
			"": {`"hybrid"`, `"away"`}, "/export?format=nq": {"urn:first", "urn:second"}, "/saved-queries": {`"kept"`},
		} {
			body := server.must(testRequest{path: path + rest, auth: owner}).body
			for _, text := range want {
				if !strings.Contains(body, text) {
					t.Errorf("no %s in %s", text, body)
				}
			}
		}
	}
}
