package api

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"net"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func listenOnLoopback(t *testing.T) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func TestFeed(t *testing.T) {
	const user, file = `<b onclick="x">&ann`, `<img src="x">&]]>.ttl`
	database := testenv.SQLite(t)
	db, err := relrdf.Open(t.Context(), database)
	if err != nil {
		t.Fatal(err)
	}
	_, err = db.Load(t.Context(), "s", relrdf.LoadOptions{User: user},
		relrdf.FromReader(file, strings.NewReader(numberTriples(3)), rdf.Turtle))
	if err := errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	s := startServer(t, Config{Database: database})
	bob := s.createUser("bob")
	s.grant("s", "bob", "write")
	s.must(sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> 1 }").as(bob))

	type text struct {
		Type  string `xml:"type,attr"`
		Value string `xml:",chardata"`
	}
	var feed struct {
		XMLName xml.Name  `xml:"http://www.w3.org/2005/Atom feed"`
		ID      string    `xml:"id"`
		Title   string    `xml:"title"`
		Updated time.Time `xml:"updated"`
		Entries []struct {
			ID      string    `xml:"id"`
			Updated time.Time `xml:"updated"`
			Author  string    `xml:"author>name"`
			Title   text      `xml:"title"`
			Content text      `xml:"content"`
		} `xml:"entry"`
	}
	reply := s.must(testRequest{path: "/stores/s/feed"})
	if err := xml.Unmarshal([]byte(reply.body), &feed); err != nil || reply.mediaType() != "application/atom+xml" ||
		len(feed.Entries) != 2 {
		t.Fatalf("%v, %s: %s", err, reply.mediaType(), reply.body)
	}
	update, load := feed.Entries[0], feed.Entries[1]
	if feed.ID == "" || feed.Title == "" || !feed.Updated.Equal(update.Updated) || update.ID == load.ID ||
		update.Author != "bob" {
		t.Errorf("got %s", reply.body)
	}
	if load.Author != user || !strings.Contains(load.Title.Value+load.Content.Value, file) ||
		strings.Contains(load.Title.Type+load.Content.Type, "html") {
		t.Errorf("markup did not stay text: %s", reply.body)
	}
}

func TestBackendPasswordsStaySecret(t *testing.T) {
	const secret = "s3cr3t-of-the-backend"
	exchange := func(s *testServer, addresses ...string) (statuses []int) {
		var seen strings.Builder
		for _, address := range addresses {
			for _, request := range []testRequest{
				{method: "POST", path: "/api/v1/backends", body: jsonObject{"name": "b", "url": address}},
				{method: "POST", path: "/api/v1/backends/test", body: jsonObject{"url": address}},
				{method: "POST", path: "/api/v1/backends/b/test"},
				{path: "/api/v1/backends"},
				{path: "/api/v1/backends/b"},
				{path: "/metrics"},
				{method: "DELETE", path: "/api/v1/backends/b"},
			} {
				reply := s.do(request)
				statuses = append(statuses, reply.status)
				seen.WriteString(reply.body + "\n")
			}
		}
		for line := range strings.Lines(seen.String() + s.log.String()) {
			if strings.Contains(line, secret) {
				s.t.Errorf("the password is in %s", line)
			}
		}
		return statuses
	}
	t.Run("failing", func(t *testing.T) {
		listener := listenOnLoopback(t)
		go func() {
			for {
				connection, err := listener.Accept()
				if err != nil {
					return
				}
				_ = connection.Close()
			}
		}()
		host := listener.Addr().String()
		statuses := exchange(startServer(t, Config{}),
			"postgres://ann:"+secret+"@"+host+"/db",
			"postgres://ann@"+host+"/db?password="+secret,
			"postgres://ann:"+secret+"%zz@"+host+"/db",
			"mysql://ann:"+secret+"@"+host+"/db",
			"sqlserver://ann:"+secret+"@"+host+"?database=db",
			"unknown://ann:"+secret+"@"+host+"/db")
		if slices.Contains(statuses, 201) || slices.Contains(statuses, 500) {
			t.Errorf("the statuses are %v", statuses)
		}
	})
	t.Run("postgres", func(t *testing.T) {
		address, err := url.Parse(testenv.Postgres(t))
		if err != nil {
			t.Fatal(err)
		}
		if _, ok := address.User.Password(); ok {
			t.Skip("this needs a PostgreSQL server that takes any password")
		}
		address.User = url.UserPassword(address.User.Username(), secret)
		if statuses := exchange(startServer(t, Config{}), address.String()); slices.Max(statuses) >= 300 {
			t.Errorf("the statuses are %v", statuses)
		}
	})
}

func TestSlowQueryLog(t *testing.T) {
	for threshold, want := range map[time.Duration]bool{time.Nanosecond: true, time.Hour: false} {
		s := startWithNumbers(t, Config{Limits: Limits{SlowQuery: threshold}})
		s.must(sparqlQuery("s", "ASK { ?conspicuous\n?p ?o }"))
		s.awaitQueries(0)
		if log := s.log.String(); strings.Contains(log, `ASK { ?conspicuous\n?p ?o }`) != want ||
			strings.Contains(log, "slow") != want {
			t.Errorf("with a threshold of %v the log is\n%s", threshold, log)
		}
	}
}

func TestMetrics(t *testing.T) {
	s := startWithNumbers(t, Config{})
	s.must(sparqlQuery("s", "ASK {}"))
	s.refused(400, "", sparqlQuery("s", "ASK {"))
	// What a client makes up must not become a label, or memory would have no bound.
	s.do(sparqlQuery("invented", "ASK {}"))
	s.do(testRequest{method: "INVENTED", path: "/invented"})
	s.begin(sparqlQuery("s", endlessCount))
	s.awaitQueries(1)
	metrics := s.must(testRequest{path: "/metrics"}).body
	for _, want := range []string{
		`relrdf_http_requests_total{method="GET",route="/stores/{name}/sparql",status="200"} 1`,
		`relrdf_http_requests_total{method="GET",route="/stores/{name}/sparql",status="400"} 1`,
		`relrdf_query_duration_seconds_count{kind="query",outcome="failed",store="s"} 1`,
		"relrdf_queries_running 1", "go_goroutines",
	} {
		if !strings.Contains(metrics, want) {
			t.Errorf("the metrics lack %q", want)
		}
	}
	if strings.Contains(strings.ToLower(metrics), "invented") {
		t.Errorf("a client chose a label:\n%s", metrics)
	}
}

// closeWatcher tells when a listener is closed.
type closeWatcher struct {
	net.Listener
	closed context.CancelFunc
}

func (w closeWatcher) Close() error {
	defer w.closed()
	return w.Listener.Close()
}

func TestShutdown(t *testing.T) {
	// serve moves a server to Serve. stop returns once that takes no more connections.
	serve := func(t *testing.T, s *testServer) (stop func(), result <-chan error) {
		closed, markClosed := context.WithCancel(t.Context())
		ctx, cancel := context.WithCancel(t.Context())
		listener, errs := closeWatcher{listenOnLoopback(t), markClosed}, make(chan error, 1)
		go func() { errs <- s.server.Serve(ctx, listener, nil) }()
		s.url = "http://" + listener.Addr().String()
		return func() { cancel(); <-closed.Done() }, errs
	}
	t.Run("lets an answer finish", func(t *testing.T) {
		s := startWithNumbers(t, Config{Limits: Limits{ShutdownTime: time.Minute}})
		stop, result := serve(t, s)
		// The answer is larger than the sockets' buffers.
		request := sparqlQuery("s", "SELECT ('"+strings.Repeat("x", 2000)+"' AS ?x) { ?a <urn:p> ?b . ?c <urn:p> ?d }")
		request.accept = "text/csv"
		_, body := s.open(request)
		stop()
		if text, err := io.ReadAll(body); err != nil || strings.Count(string(text), "\n") != 1+100*100 {
			t.Errorf("got %d bytes, %v", len(text), err)
		}
		if err := <-result; err != nil {
			t.Error(err)
		}
	})
	t.Run("ends what does not finish", func(t *testing.T) {
		database := testenv.SQLite(t)
		s := startWithNumbers(t,
			Config{Database: database, Limits: Limits{ShutdownTime: 10 * time.Millisecond, QueryTime: time.Hour}})
		stop, result := serve(t, s)
		reply, _ := s.begin(sparqlUpdate("s", endlessUpdate))
		s.awaitQueries(1)
		stop()
		if got := <-reply; got.status != 503 {
			t.Errorf("status %d, %v: %s", got.status, got.err, got.body)
		}
		if err := <-result; err != nil {
			t.Error(err)
		}
		if startServer(t, Config{Database: database}).ask("s", "ASK { <urn:half> ?p ?o }") {
			t.Error("half of an update stayed")
		}
	})
}
