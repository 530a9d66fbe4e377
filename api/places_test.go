package api

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// paddedRows is far more than a connection's buffers hold.
func paddedRows(limit int) testRequest {
	query := fmt.Sprintf("SELECT ('%s' AS ?padding) %s LIMIT %d", strings.Repeat("x", 20_000), endlessPattern, limit)
	request := sparqlQuery("s", query)
	request.accept = "text/csv"
	return request
}

func TestStalledClientsBlockNoRead(t *testing.T) {
	const places, rows = 2, 2000
	s := startWithNumbers(t, Config{Limits: Limits{Queries: places, QueueTime: 20 * time.Second}})
	var bodies []io.Reader
	// The last ones find no room aside, so that as many others are dropped.
	const dropped = 2
	for range (1+asidePerPlace)*places + dropped - 1 {
		_, body := s.open(paddedRows(rows))
		bodies = append(bodies, body)
	}
	if !s.ask("s", "ASK { ?s ?p 99 }") {
		t.Error("the answer is wrong")
	}
	whole := 0
	for _, body := range bodies {
		if size, err := io.Copy(io.Discard, body); err == nil && size == int64(len("padding\r\n")+rows*20_002) {
			whole++
		} else if err == nil {
			t.Errorf("%d bytes pass for the whole answer", size)
		}
	}
	if whole != len(bodies)-dropped {
		t.Errorf("%d of %d clients could read on", whole, len(bodies))
	}
}

func TestStalledUploadsBlockNothing(t *testing.T) {
	s := startWithNumbers(t, Config{Limits: Limits{Queries: 1, QueueTime: 20 * time.Second}})
	for _, r := range []testRequest{
		{method: "PUT", path: "/stores/s/data?default", contentType: "text/turtle"},
		{method: "POST", path: "/api/v1/stores/s/jobs", contentType: "text/turtle"},
		sparqlUpdate("s", ""),
	} {
		body, sender := io.Pipe()
		defer sender.CloseWithError(errors.New("the client has left"))
		request := s.build(r)
		request.Body, request.GetBody, request.ContentLength = body, nil, -1
		go s.send(request)
		if _, err := io.WriteString(sender, "#"+strings.Repeat(" ", smallBody/2)); err != nil {
			t.Fatal(err)
		}
	}
	s.must(sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> 1 }"))
	if !s.ask("s", "ASK { <urn:a> ?p 1 }") {
		t.Error("the answer is wrong")
	}
}

func TestWritersThatWaitForALockBlockNoRead(t *testing.T) {
	url := testenv.SQLite(t)
	s := startWithNumbers(t, Config{Database: url, Limits: Limits{Queries: 2, QueueTime: 20 * time.Second}})
	stores := []string{"s", "t", "u"}
	s.createStore("t")
	s.createStore("u")
	other, err := backends.Open(url)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = other.Close() }()
	lock, err := other.BeginWrite(t.Context(), "s")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = lock.Rollback() }()
	var replies []<-chan testReply
	for _, store := range stores {
		reply, _ := s.begin(sparqlUpdate(store, "INSERT DATA { <urn:a> <urn:p> 1 }"))
		replies = append(replies, reply)
	}
	eventually(t, "two writers wait for the lock", func() bool {
		return len(slices.DeleteFunc(s.queries(asAdmin), func(q runningQuery) bool { return q.Waiting })) == 2
	})
	if s.ask("s", "ASK { <urn:a> ?p 1 }") {
		t.Error("a writer did not wait")
	}
	_ = lock.Rollback()
	for _, reply := range replies {
		if got := <-reply; got.status >= 300 || got.err != nil {
			t.Errorf("status %d, %v: %s", got.status, got.err, got.body)
		}
	}
}
