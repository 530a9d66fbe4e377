package api

import (
	"bufio"
	"compress/gzip"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

const leaderPath = "/api/v1/stores/leader"

func startLeader(t *testing.T, config Config) *testServer {
	s := startServer(t, config)
	s.createStore("leader")
	s.must(testRequest{method: "PATCH", path: leaderPath + "/change-log", body: jsonObject{"keep": "7d"}})
	return s
}

func patchRequest(store, text string) testRequest {
	return testRequest{
		method: "POST", path: "/api/v1/stores/" + store + "/patch", contentType: rdf.PatchMediaType, body: text,
	}
}

func TestChangesAndPatchesOverHTTP(t *testing.T) {
	s := startLeader(t, Config{})
	s.createStore("follower")
	s.must(sparqlUpdate("leader", "INSERT DATA { <urn:a> <urn:p> [] }"))
	s.must(testRequest{method: "PUT", path: "/stores/leader/data?graph=urn:g", contentType: "text/turtle",
		body: "<urn:a> <urn:p> 1, 2 ."})
	changes := s.must(testRequest{path: leaderPath + "/changes"})
	var summary relrdf.PatchSummary
	var log relrdf.ChangeLog
	s.must(patchRequest("follower", changes.body)).decode(&summary)
	s.must(testRequest{path: leaderPath + "/change-log"}).decode(&log)
	if changes.header.Get("Content-Type") != rdf.PatchMediaType || summary.Transactions != 2 || summary.Inserted != 3 ||
		summary.Position != log.ID || log.Keep != 7*24*time.Hour {
		t.Errorf("got %v, %+v and %+v", changes.header, summary, log)
	}
	s.must(testRequest{method: "DELETE", path: "/stores/leader/data?graph=urn:g"})
	s.must(patchRequest("follower", s.must(testRequest{path: leaderPath + "/changes?since=" + log.ID}).body))
	s.expect(http.StatusNotFound, testRequest{path: "/stores/follower/data?graph=urn:g"})

	s.refused(http.StatusGone, "in the future", testRequest{path: leaderPath + "/changes?since=9&follow"})
	s.refused(http.StatusBadRequest, "not a position", testRequest{path: leaderPath + "/changes?since=-1"})
	s.refused(http.StatusBadRequest, "unknown parameter", testRequest{path: leaderPath + "/changes?from=1"})
	s.refused(http.StatusBadRequest, "keeps no change log", testRequest{path: "/api/v1/stores/follower/changes"})
	s.refused(http.StatusBadRequest, "positive duration",
		testRequest{method: "PATCH", path: leaderPath + "/change-log", body: jsonObject{}})
	s.refused(http.StatusConflict, "itself", patchRequest("leader", changes.body))
	faulty := s.refused(http.StatusBadRequest, "applied before that: 1",
		patchRequest("follower", "TX .\nA <urn:b> <urn:p> 1 .\nTC .\nTX .\nA <urn:c> <urn:p> 1 .\nA <urn:c> p 1 .\nTC ."))
	if got := faulty.object(); got["line"] != 6.0 || got["column"] != 11.0 ||
		!s.ask("follower", "ASK { <urn:b> ?p ?o }") || s.ask("follower", "ASK { <urn:c> ?p ?o }") {
		t.Errorf("after %v, the wrong transactions are applied", got)
	}
}

// follow opens a compressed stream of the leader's changes, once its headers have come.
func (s *testServer) follow(auth string) *bufio.Reader {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), time.Minute)
	s.t.Cleanup(cancel)
	request := testRequest{path: leaderPath + "/changes?follow", auth: auth,
		header: map[string]string{"Accept-Encoding": "gzip"}}
	response, err := s.client.Do(s.build(request).WithContext(ctx))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = response.Body.Close() })
	text, err := gzip.NewReader(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		s.t.Fatal(response.Status, err)
	}
	return bufio.NewReader(text)
}

func nextTransaction(t *testing.T, stream *bufio.Reader) (text string) {
	t.Helper()
	for !strings.HasSuffix(text, "TC .\n") {
		line, err := stream.ReadString('\n')
		if text += line; err != nil {
			t.Fatal(text, err)
		}
	}
	return text
}

func TestFollowingKeepsToTheReadersPresentGrant(t *testing.T) {
	s := startLeader(t, Config{Limits: Limits{Queries: 1}})
	auth := s.createUser("reader")
	s.grant("leader", "reader", "read", "urn:g", "urn:h")
	stream := s.follow(auth)
	s.createUser("unrelated")
	s.must(sparqlUpdate("leader", "INSERT DATA { <urn:secret> <urn:p> 1 . GRAPH <urn:g> { <urn:shown> <urn:p> 1 } }"))
	if got := nextTransaction(t, stream); !strings.Contains(got, "shown") || strings.Contains(got, "secret") {
		t.Errorf("the reader gets %s", got)
	}
	s.ask("leader", "ASK {}") // The stream has not taken the only place for queries.
	s.grant("leader", "reader", "read", "urn:h")
	s.must(sparqlUpdate("leader", "INSERT DATA { GRAPH <urn:g> { <urn:secret> <urn:p> 1 } }"))
	if rest, err := io.ReadAll(stream); err == nil || strings.Contains(string(rest), "secret") ||
		!strings.Contains(string(rest), "graphs that the reader may see have changed") {
		t.Errorf("after the grant has changed, the reader gets %q, %v", rest, err)
	}
}

func TestThePublicCannotReadWhatWasDeleted(t *testing.T) {
	s := startLeader(t, Config{})
	s.must(testRequest{method: "PATCH", path: leaderPath, body: jsonObject{"public": true}})
	s.must(sparqlUpdate("leader", "INSERT DATA { <urn:regretted> <urn:p> 1 }"))
	s.must(sparqlUpdate("leader", "CLEAR ALL"))
	s.must(sparqlQuery("leader", "ASK {}").as(asNobody))
	for _, path := range []string{"leader/changes", "leader/changes?follow", "missing/changes"} {
		s.refused(http.StatusUnauthorized, "needs an account even if the store is public",
			testRequest{path: "/api/v1/stores/" + path, auth: asNobody})
	}
	got := s.must(testRequest{path: leaderPath + "/changes", auth: s.createUser("ann")})
	if !strings.Contains(got.body, "D <urn:regretted>") {
		t.Errorf("a user gets %s", got.body)
	}
}

func TestShutdownDoesNotWaitForFollowers(t *testing.T) {
	s := startLeader(t, Config{Limits: Limits{ShutdownTime: time.Hour}})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- s.server.Serve(ctx, listener, nil) }()
	s.url = "http://" + listener.Addr().String()
	stream := s.follow("")
	stop()
	if rest, _ := io.ReadAll(stream); !strings.Contains(string(rest), "shutting down") {
		t.Errorf("the reader gets %q", rest)
	}
	if err := <-ended; err != nil {
		t.Error(err)
	}
}
