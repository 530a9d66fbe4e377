package api

import (
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// A handle holds its store's cached plans.
func TestAHandleLastsUntilItsOwnStoreChanges(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := startServer(t, Config{Database: backend.NewURL(t)})
		s.createStore("s")
		s.createView(jsonObject{"name": "v", "source": shopDatabase(t)})
		used := func(name string) openStore {
			s.must(sparqlQuery(name, "ASK { ?s ?p ?o }"))
			s.server.stores.mutex.Lock()
			defer s.server.stores.mutex.Unlock()
			return s.server.stores.open[name]
		}
		for _, name := range []string{"s", "v"} {
			before := used(name)
			s.must(testRequest{method: "POST", path: "/api/v1/stores/" + name + "/saved-queries",
				body: jsonObject{"name": "all", "text": "ASK {}", "shared": true}})
			if after := used(name); after.revision == before.revision || after.store != before.store {
				t.Errorf("saving a query took %s from %+v to %+v", name, before, after)
			}
		}
		before := used("s")
		s.must(testRequest{method: "DELETE", path: "/api/v1/stores/s"})
		if s.createStore("s"); used("s").store == before.store {
			t.Error("a new store has the handle of the old one")
		}
	})
}
