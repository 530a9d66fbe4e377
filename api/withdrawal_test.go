package api

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// beginLoad holds a store's lock, as another process would, until end is called.
func beginLoad(t *testing.T, url, name string) (end func()) {
	t.Helper()
	db, err := relrdf.Open(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	store, err := db.Store(t.Context(), name)
	if err != nil {
		t.Fatal(err)
	}
	content, feed := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		_, err := store.Load(t.Context(), relrdf.LoadOptions{}, relrdf.FromReader("a.nt", content, ""))
		ended <- err
	}()
	// A load reads only once it has the lock.
	if _, err := io.WriteString(feed, "<urn:s> <urn:p> <urn:loaded> .\n"); err != nil {
		t.Fatal(err)
	}
	return func() {
		_ = feed.Close()
		if err := <-ended; err != nil {
			t.Error(err)
		}
		_ = db.Close()
	}
}

func (s *testServer) signedInAs(user, password string) testRequest {
	s.t.Helper()
	reply := s.must(testRequest{method: "POST", path: "/api/v1/session", auth: asNobody,
		body: jsonObject{"name": user, "password": password}})
	cookie, _, _ := strings.Cut(reply.header.Get("Set-Cookie"), ";")
	return testRequest{path: "/api/v1/tokens", auth: asNobody, header: map[string]string{"Cookie": cookie}}
}

func TestAccessIsWithdrawnDuringALoad(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		url := backend.NewURL(t)
		s, other := startServer(t, Config{Database: url}), startServer(t, Config{Database: url})
		s.createStore("s")
		s.must(testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "open", "public": true}})
		ann, bob, cy := s.createUser("ann"), s.createUser("bob"), s.createUser("cy")
		s.grant("s", "ann", "read")
		s.grant("s", "cy", "read")
		for _, user := range []string{"bob", "ann"} {
			s.must(testRequest{method: "PATCH", path: "/api/v1/users/" + user,
				body: jsonObject{"admin": user == "bob"}})
		}
		s.must(testRequest{method: "POST", path: "/api/v1/users", body: jsonObject{"name": "root", "admin": true}})
		token, id := s.createToken("ann")
		session := s.signedInAs("ann", testPassword)
		signOut := session
		signOut.method, signOut.path = "DELETE", "/api/v1/session"
		ask := sparqlQuery("s", "ASK {}")
		cases := []struct{ use, withdraw testRequest }{
			{session, signOut},
			{ask.as(token), testRequest{method: "DELETE", path: "/api/v1/tokens/" + id}},
			{sparqlQuery("open", "ASK {}").as(asNobody),
				testRequest{method: "PATCH", path: "/api/v1/stores/open", body: jsonObject{"public": false}}},
			{ask.as(basicHeader("ann", testPassword)), testRequest{method: "PATCH", path: "/api/v1/users/ann",
				body: jsonObject{"password": "a new password"}}},
			{ask.as(ann), testRequest{method: "DELETE", path: "/api/v1/stores/s/grants/ann"}},
			{ask.as(bob), testRequest{method: "PATCH", path: "/api/v1/users/bob", body: jsonObject{"admin": false}}},
			{ask.as(cy), testRequest{method: "DELETE", path: "/api/v1/users/cy"}},
		}
		isShutOut := func(server *testServer, use testRequest) {
			t.Helper()
			if status := server.do(use).status; status != http.StatusUnauthorized && status != http.StatusForbidden {
				t.Errorf("%s gives %d", use.path, status)
			}
		}
		end := beginLoad(t, url, "s")
		for _, c := range cases {
			other.must(c.use)
			s.must(c.withdraw)
			isShutOut(other, c.use)
		}
		end()
		later := startServer(t, Config{Database: url})
		for _, c := range cases {
			isShutOut(later, c.use)
		}
		if !later.ask("s", "ASK { ?s ?p <urn:loaded> }") {
			t.Error("the load was lost")
		}
	})
}

func TestAWaitingWriteLosesItsRights(t *testing.T) {
	url := testenv.SQLite(t)
	s := startServer(t, Config{Database: url})
	s.createStore("s")
	ann, bob := s.createUser("ann"), s.createUser("bob")
	token, id := s.createToken("bob")
	s.grant("s", "ann", "write")
	s.grant("s", "bob", "write")
	end := beginLoad(t, url, "s")
	statuses := make(chan int, 2)
	for auth, update := range map[string]string{ann: "DROP ALL", bob: "INSERT DATA { <urn:s> <urn:p> 1 }"} {
		built := s.build(sparqlUpdate("s", update).as(auth))
		go func() { statuses <- s.send(built).status }()
	}
	job := s.must(testRequest{
		method: "POST", path: "/api/v1/stores/s/jobs?format=ttl", auth: token, contentType: "text/turtle",
		body: "<urn:s> <urn:p> 2 .",
	}).object()["id"].(string)
	eventually(t, "both updates wait", func() bool {
		return strings.Count(s.must(testRequest{path: "/api/v1/queries"}).body, `"update"`) == 2
	})
	s.grant("s", "ann", "read")
	s.must(testRequest{method: "DELETE", path: "/api/v1/tokens/" + id})
	end()
	if a, b := <-statuses, <-statuses; max(a, b) != http.StatusForbidden || min(a, b)/100 != 2 {
		t.Errorf("the updates give %d and %d", a, b)
	}
	eventually(t, "the job is refused", func() bool {
		return strings.Contains(s.must(testRequest{path: "/api/v1/stores/s/jobs/" + job}).body, "withdrawn")
	})
	if !s.ask("s", "ASK { <urn:s> <urn:p> <urn:loaded>, 1 FILTER NOT EXISTS { ?s ?p 2 } }") {
		t.Error("the store has the wrong triples")
	}
}
