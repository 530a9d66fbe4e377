package api

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestAdviceFollowsTheWorkload(t *testing.T) {
	const path = "/api/v1/stores/s"
	s := startServer(t, Config{Database: testenv.SQLite(t)})
	s.createStore("s")
	var data strings.Builder
	for i := range 20 {
		fmt.Fprintf(&data, "<urn:o%d> <urn:price> %[1]d ; <urn:seller> <urn:v%d> . ", i, i%2)
	}
	s.must(sparqlUpdate("s", "INSERT DATA {"+data.String()+"}"))
	for seller := range 2 {
		s.must(sparqlQuery("s", fmt.Sprintf("SELECT * { ?o <urn:seller> <urn:v%d> ; <urn:price> ?p }", seller)))
	}
	recorded := func(want string) {
		t.Helper()
		if got := s.must(testRequest{path: path + "/workload"}).body; !strings.Contains(got, want) {
			t.Errorf("no %s in %s", want, got)
		}
	}
	recorded(`"runs":2`)

	ask := func(body jsonObject) testRequest {
		return testRequest{method: "POST", path: path + "/advice", body: body}
	}
	request := ask(jsonObject{"name": "shop", "trial": true})
	reply := s.must(request)
	s.openAPI().checkExchange(t, "POST /api/v1/stores/{name}/advice", request, reply)
	var advice adviceAnswer
	if err := json.Unmarshal([]byte(reply.body), &advice); err != nil {
		t.Fatal(err)
	}
	if q := advice.Trial.Queries[0]; !strings.Contains(advice.Schema, "[seller, price, s]") || q.Answers != "same" ||
		q.After.Rows != 10 {
		t.Errorf("got %s", reply.body)
	}
	s.must(testRequest{method: "POST", path: "/api/v1/schemas", contentType: "application/yaml", body: advice.Schema})

	priced := ask(jsonObject{"queries": []jsonObject{{"text": "ASK { <a> <urn:price> ?p }"}}})
	if given := s.must(priced).body; strings.Contains(given, "indexes") {
		t.Errorf("the recorded workload was used too: %s", given)
	}
	s.refused(400, "bad.rq:1:", ask(jsonObject{"queries": []jsonObject{{"name": "bad.rq", "text": "ASK {"}}}))
	s.refused(400, "timeout", ask(jsonObject{"timeout": "soon"}))
	s.refused(400, "recording", testRequest{method: "PATCH", path: path + "/workload", body: jsonObject{}})
	s.must(testRequest{method: "PATCH", path: path + "/workload", body: jsonObject{"recording": false}})
	s.must(testRequest{method: "DELETE", path: path + "/workload"})
	recorded(`{"recording":false,"queries":[]}`)

	s.createView(jsonObject{"name": "view", "source": shopDatabase(t)})
	s.refused(400, "is a view", testRequest{method: "POST", path: "/api/v1/stores/view/advice", body: jsonObject{}})
}
