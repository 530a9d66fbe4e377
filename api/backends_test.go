package api

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestServersFollowABackendsNewPassword(t *testing.T) {
	backend := testenv.StartServer(t, "mariadb")
	address, err := url.Parse(backend.URL)
	if err != nil {
		t.Fatal(err)
	}
	with := func(password string) string {
		address.User = url.UserPassword(address.User.Username(), password)
		return address.String()
	}
	home := testenv.SQLite(t)
	s, other := startServer(t, Config{Database: home}), startServer(t, Config{Database: home})
	s.must(testRequest{method: "POST", path: "/api/v1/backends", body: jsonObject{"name": "b", "url": backend.URL}})
	s.must(testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "s", "backend": "b"}})
	other.must(sparqlUpdate("s", "INSERT DATA { <urn:s> <urn:p> 1 }"))

	owner, err := backends.Open(backend.URL)
	if err == nil {
		_, err = owner.SQL().ExecContext(t.Context(), "SET PASSWORD = PASSWORD('second')")
		err = errors.Join(err, owner.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	// The open connections would outlive the old password.
	backend.Stop()
	backend.Start()
	if reply := other.do(sparqlQuery("s", "ASK {}")); reply.status == http.StatusOK {
		t.Fatal("the old password still works")
	}
	change := func(password string) testRequest {
		return testRequest{method: "PATCH", path: "/api/v1/backends/b", body: jsonObject{"url": with(password)}}
	}
	replies := s.refused(http.StatusBadRequest, "keeps its URL", change("mistyped")).body +
		s.must(change("second")).body
	if strings.Contains(replies+s.log.String(), "mistyped") || strings.Contains(replies, ":second@") {
		t.Errorf("a password is shown in %s", replies)
	}
	if !other.ask("s", "ASK { <urn:s> <urn:p> 1 }") {
		t.Error("the store is empty")
	}
}
