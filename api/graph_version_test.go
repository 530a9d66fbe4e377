package api

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func graphRequest(method, graph, turtle string, header ...string) testRequest {
	r := testRequest{method: method, path: "/stores/s/data?" + graph, header: map[string]string{}}
	if turtle != "" {
		r.body, r.contentType = turtle, "text/turtle"
	}
	for i := 0; i < len(header); i += 2 {
		r.header[header[i]] = header[i+1]
	}
	return r
}

func (s *testServer) graphTag(graph string, header ...string) string {
	s.t.Helper()
	tag := s.must(graphRequest("GET", graph, "", header...)).header.Get("ETag")
	if tag == "" {
		s.t.Fatalf("%s has no ETag", graph)
	}
	return tag
}

func TestGraphsHonourPreconditions(t *testing.T) {
	const g, one, two = "graph=urn:g", "<urn:a> <urn:p> 1, _:b .", "<urn:a> <urn:p> 2 ."
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := startServer(t, Config{Database: backend.NewURL(t)})
		s.createStore("s")
		s.refused(412, "does not exist", graphRequest("PUT", g, one, "If-Match", "*"))
		s.expect(201, graphRequest("PUT", g, one, "If-None-Match", "*"))
		s.refused(412, "If-None-Match", graphRequest("PUT", g, two, "If-None-Match", "*"))

		tag, all := s.graphTag(g), s.graphTag("")
		if got := s.must(graphRequest("HEAD", g, "")).header.Get("ETag"); got != tag {
			t.Errorf("HEAD gives the tag %s, and GET %s", got, tag)
		}
		if reply := s.expect(304,
			graphRequest("GET", g, "", "If-None-Match", `"other", W/`+tag)); reply.header.Get("ETag") != tag {
			t.Errorf("304 has the headers %v", reply.header)
		}
		s.expect(200, graphRequest("GET", g, "", "If-None-Match", tag, "Accept", "application/n-triples"))
		s.refused(400, "entity tags", graphRequest("PUT", g, two, "If-Match", "unquoted"))
		s.refused(412, "has changed", graphRequest("PUT", g, two, "If-Match", "W/"+tag))

		s.must(graphRequest("PUT", "default", two))
		if s.graphTag(g) != tag || s.graphTag("") == all {
			t.Error("a write to another graph changed the tag of this one, or not that of all graphs")
		}
		s.must(sparqlUpdate("s", "INSERT DATA { GRAPH <urn:g> { <urn:a> <urn:p> 3 } }"))
		s.expect(200, graphRequest("GET", g, "", "If-None-Match", tag))
		for method, body := range map[string]string{"GET": "", "PUT": two, "POST": two, "DELETE": ""} {
			s.refused(412, "has changed", graphRequest(method, g, body, "If-Match", tag))
		}
		if !s.ask("s", "ASK { GRAPH <urn:g> { <urn:a> <urn:p> 1, 3 FILTER NOT EXISTS { ?s ?p 2 } } }") {
			t.Error("a refused request changed the graph")
		}

		// The tag of any format serves, and of several writers with one tag only the first.
		tag = s.graphTag(g, "Accept", "application/ld+json", "Accept-Encoding", "gzip")
		var written atomic.Int64
		var writers sync.WaitGroup
		for i := range 4 {
			request := s.build(graphRequest("PUT", g, fmt.Sprintf("<urn:w> <urn:p> %d .", i), "If-Match", tag))
			writers.Go(func() {
				if s.send(request).status != 412 {
					written.Add(1)
				}
			})
		}
		if writers.Wait(); written.Load() != 1 {
			t.Errorf("%d writers replaced one version", written.Load())
		}
		s.expect(204, graphRequest("DELETE", g, "", "If-Match", s.graphTag(g)))
	})
}

func TestLargeGraphsHonourPreconditions(t *testing.T) {
	const g, triples = "graph=urn:g", 1000
	var large strings.Builder
	for i := range triples {
		fmt.Fprintf(&large, "<urn:s%d> <urn:p> \"%010000d\" .\n", i, i)
	}
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(graphRequest("PUT", g, large.String()))
	reply := s.must(graphRequest("GET", g, "", "Accept", "application/n-triples"))
	if got := strings.Count(reply.body, "\n"); got != triples {
		t.Errorf("the graph has %d triples", got)
	}
	tag := reply.header.Get("ETag")
	s.expect(304, graphRequest("GET", g, "", "Accept", "application/n-triples", "If-None-Match", tag))
	s.must(graphRequest("POST", g, "<urn:a> <urn:p> 1 .", "If-Match", tag))
	s.refused(412, "has changed", graphRequest("POST", g, "<urn:a> <urn:p> 2 .", "If-Match", tag))
}

func TestRouteWithoutETagRefusesAPrecondition(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	update := sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> 1 }")
	update.header = map[string]string{"If-Match": `"some"`}
	if s.refused(412, "no ETag", update); s.ask("s", "ASK { ?s ?p ?o }") {
		t.Error("the update ran")
	}
}
