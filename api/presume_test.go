package api

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/testkit/wire"
)

func TestALookupConfirmsItsRightsInItsOneRoundTrip(t *testing.T) {
	postgres := testenv.Backend{Name: "postgres", NewURL: testenv.Postgres}
	for _, backend := range append(testenv.MySQLBackends(), postgres) {
		t.Run(backend.Name, func(t *testing.T) {
			url := backend.NewURL(t)
			proxy, err := wire.Start(url, 0)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(proxy.Close)
			far, near := startServer(t, Config{Database: url}), startServer(t, Config{Database: proxy.URL})
			far.createStore("s")
			far.must(sparqlUpdate("s",
				"INSERT DATA { <urn:a> <urn:p> 'hidden' GRAPH <urn:g> { <urn:a> <urn:p> 'shown' } }"))
			ann := far.createUser("ann")
			lookup := sparqlQuery("s", "SELECT ?o { <urn:a> <urn:p> ?o }", "union-default-graph", "true").as(ann)
			// admit gives ann a role, and waits for her look-up to take one round trip.
			admit := func(role string) {
				t.Helper()
				far.grant("s", "ann", role)
				var trips []int64
				for !slices.Contains(trips, 1) {
					before := proxy.RoundTrips()
					near.must(lookup)
					if trips = append(trips, proxy.RoundTrips()-before); len(trips) > 8 {
						t.Fatalf("the look-ups took %v round trips", trips)
					}
				}
			}

			admit("read")
			far.grant("s", "ann", "read", "urn:g")
			if body := fmt.Sprint(near.must(lookup).object()); strings.Contains(body, "hidden") ||
				!strings.Contains(body, "shown") {
				t.Errorf("a reader of one graph got %s", body)
			}
			for _, request := range []testRequest{
				lookup, sparqlQuery("s", "SELECT * { ?unplanned ?p ?o }"), sparqlQuery("s", "no query"),
				{path: "/stores/s/sparql"}, sparqlUpdate("s", "CLEAR ALL"),
			} {
				admit("write")
				far.must(testRequest{method: "DELETE", path: "/api/v1/stores/s/grants/ann"})
				near.refused(403, "", request.as(ann))
			}
			admit("read")
			far.grant("s", "ann", "write")
			near.must(sparqlUpdate("s", "CLEAR ALL").as(ann))
		})
	}
}
