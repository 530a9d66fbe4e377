package api

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestServesThroughTheLifeOfItsDatabase(t *testing.T) {
	for _, name := range []string{"postgres", "mysql", "mariadb"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			database := testenv.StartServer(t, name)
			// The first has its catalog there, and the second only a backend.
			home, away := startServer(t, Config{Database: database.URL}), startServer(t, Config{})
			backend := jsonObject{"name": "b", "url": database.URL}
			away.must(testRequest{method: "POST", path: "/api/v1/backends", body: backend})
			away.must(testRequest{method: "POST", path: "/api/v1/stores",
				body: jsonObject{"name": "t", "backend": "b"}})
			home.createStore("s")
			reader := home.createUser("reader")
			home.grant("s", "reader", "read")
			servers := map[string]*testServer{"s": home, "t": away}
			const insert, ask = "INSERT DATA { <a:s> <a:p> 1 }", "ASK { <a:s> <a:p> 1 }"
			works := func() {
				t.Helper()
				for store, s := range servers {
					if s.must(sparqlUpdate(store, insert)); !s.ask(store, ask) {
						t.Error("the triple is missing")
					}
				}
			}
			works()

			database.Stop()
			address, err := url.Parse(database.URL)
			if err != nil {
				t.Fatal(err)
			}
			for store, s := range servers {
				s.refused(http.StatusServiceUnavailable, "unavailable", sparqlQuery(store, ask))
				s.refused(http.StatusServiceUnavailable, "unavailable", sparqlUpdate(store, insert))
				if reply := s.do(sparqlQuery(store, ask).as(asNobody)); strings.Contains(reply.body, address.Host) {
					t.Errorf("a stranger is told %s", reply.body)
				}
			}
			database.Start()
			works()

			// This time no request finds out that the connections are dead.
			database.Stop()
			database.StartAsReplica()
			for store, s := range servers {
				if !s.ask(store, ask) {
					t.Error("the replica lacks the triple")
				}
				s.refused(http.StatusConflict, "read-only", sparqlUpdate(store, "INSERT DATA { <a:s> <a:p> 2 }"))
				drop := testRequest{method: "DELETE", path: "/api/v1/stores/" + store}
				s.refused(http.StatusConflict, "read-only", drop)
			}
			fresh := startServer(t, Config{Database: database.URL})
			fresh.must(sparqlQuery("s", ask).as(reader))
			fresh.must(sparqlQuery("s", ask).as(basicHeader("reader", testPassword)))
			for _, write := range []testRequest{
				{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "new"}},
				{method: "POST", path: "/api/v1/users", body: jsonObject{"name": "new", "password": testPassword}},
				{method: "PUT", path: "/stores/s/data?default", contentType: "text/turtle", body: "<a:s> <a:p> 3 ."},
			} {
				fresh.refused(http.StatusConflict, "read-only", write)
			}
		})
	}
}
