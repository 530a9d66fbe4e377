package api

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func signInRequest(name, password string) testRequest {
	return testRequest{method: "POST", path: "/api/v1/session", auth: asNobody,
		body: jsonObject{"name": name, "password": password}}
}

// signIn returns the session's cookie.
func (s *testServer) signIn(name string) *http.Cookie {
	s.t.Helper()
	cookie, err := http.ParseSetCookie(s.must(signInRequest(name, testPassword)).header.Get("Set-Cookie"))
	if err != nil {
		s.t.Fatal(err)
	}
	return cookie
}

// withCookie makes a session the only credential, and adds headers in pairs.
func (r testRequest) withCookie(cookie *http.Cookie, headers ...string) testRequest {
	r.auth, r.header = asNobody, map[string]string{"Cookie": cookie.Name + "=" + cookie.Value}
	for i := 0; i < len(headers); i += 2 {
		r.header[headers[i]] = headers[i+1]
	}
	return r
}

var listStoresRequest = testRequest{path: "/api/v1/stores"}

func TestTheSetupLinkWorksOnce(t *testing.T) {
	database := testenv.SQLite(t)
	s := startServer(t, Config{Database: database})
	token := s.server.SetupToken()
	setup := func(token, name, password string) testRequest {
		return testRequest{method: "POST", path: "/api/v1/setup", auth: asNobody,
			body: jsonObject{"token": token, "name": name, "password": password}}
	}
	session := s.must(testRequest{path: "/api/v1/session", auth: asNobody})
	if len(token) < 20 || session.object()["setup"] != true || strings.Contains(session.body, token) {
		t.Fatalf("the token is %q, and the session %s", token, session.body)
	}
	s.refused(403, "", setup("", "root", testPassword))
	s.refused(403, "", setup(token+"x", "root", testPassword))
	s.refused(400, "password", setup(token, "root", "short"))

	var replies []<-chan testReply
	for i := range 4 {
		reply, _ := s.begin(setup(token, "root"+strconv.Itoa(i), testPassword))
		replies = append(replies, reply)
	}
	var created []string
	for i, reply := range replies {
		if (<-reply).status/100 == 2 {
			created = append(created, "root"+strconv.Itoa(i))
		}
	}
	if len(created) != 1 {
		t.Fatalf("the link created %v", created)
	}
	s.must(testRequest{path: "/api/v1/users", auth: basicHeader(created[0], testPassword)})
	s.refused(403, "", setup(token, "second", testPassword))
	s.refused(403, "", setup("", "second", testPassword))
	if s.server.SetupToken() != "" || startServer(t, Config{Database: database}).server.SetupToken() != "" {
		t.Error("there is still a set-up token")
	}
}

func TestTheSetupLinkEndsWithAnyAdministrator(t *testing.T) {
	s := startServer(t, Config{})
	s.must(testRequest{method: "POST", path: "/api/v1/users", body: jsonObject{"name": "root", "admin": true}})
	if s.must(testRequest{path: "/api/v1/session"}).object()["setup"] != false || s.server.SetupToken() != "" {
		t.Error("the set-up is still offered")
	}
}

func TestCredentials(t *testing.T) {
	s := startServer(t, Config{})
	token := s.createUser("ann")
	expired := s.must(testRequest{method: "POST", path: "/api/v1/tokens", auth: token,
		body: jsonObject{"expiresIn": "1ns"}}).object()["secret"].(string)
	for auth, status := range map[string]int{
		token: 200,
		strings.Replace(token, "Bearer", "bearer", 1): 200,
		basicHeader("ann", testPassword):              200,
		basicHeader("ann", testPassword+"x"):          401,
		basicHeader("nobody", testPassword):           401,
		basicHeader("", ""):                           401,
		"Basic !":                                     401,
		"Bearer":                                      401,
		"Bearer " + expired:                           401,
		"Digest x":                                    401,
	} {
		if reply := s.do(listStoresRequest.as(auth)); reply.status != status {
			t.Errorf("%q: status %d, want %d", auth, reply.status, status)
		}
	}
	cookie := s.signIn("ann")
	listed := s.must(testRequest{path: "/api/v1/tokens"}).body + s.must(testRequest{path: "/api/v1/users"}).body
	for _, secret := range []string{strings.TrimPrefix(token, "Bearer "), testPassword, testAdminToken, cookie.Value,
		"argon2"} {
		if strings.Contains(listed+s.log.String(), secret) {
			t.Errorf("%q is listed or logged", secret)
		}
	}
}

func TestUsersManageOnlyTheirOwnAccounts(t *testing.T) {
	s := startServer(t, Config{})
	ann := s.createUser("ann")
	s.createUser("bob")
	bob, id := s.createToken("bob")
	if reply := s.must(testRequest{path: "/api/v1/tokens", auth: ann}); strings.Contains(reply.body, id) {
		t.Errorf("ann sees %s", reply.body)
	}
	s.refused(404, "", testRequest{method: "DELETE", path: "/api/v1/tokens/" + id, auth: ann})
	s.must(listStoresRequest.as(bob))

	change := func(body jsonObject) testRequest {
		return testRequest{method: "PATCH", path: "/api/v1/users/ann", auth: ann, body: body}
	}
	s.refused(403, "", change(jsonObject{"password": "a new password"}))
	s.refused(403, "", change(jsonObject{"password": "a new password", "currentPassword": "not the password"}))
	s.must(change(jsonObject{"password": "a new password", "currentPassword": testPassword}))
	s.must(listStoresRequest.as(basicHeader("ann", "a new password")))
}

func TestSessions(t *testing.T) {
	s := startServer(t, Config{})
	s.createUser("ann")
	cookie := s.signIn("ann")
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode && cookie.SameSite != http.SameSiteStrictMode {
		t.Errorf("the cookie is %v", cookie)
	}
	session := testRequest{path: "/api/v1/session"}.withCookie(cookie)
	if got := s.must(session).object(); got["signedIn"] != true || got["user"] != "ann" {
		t.Errorf("got %v", got)
	}
	s.refused(401, "", listStoresRequest.withCookie(&http.Cookie{Name: cookie.Name, Value: cookie.Value + "x"}))

	s.must(testRequest{method: "DELETE", path: "/api/v1/session"}.withCookie(cookie))
	s.refused(401, "", listStoresRequest.withCookie(cookie))
	if got := s.must(session).object(); got["signedIn"] == true {
		t.Errorf("after signing out: %v", got)
	}
	s.must(signInRequest("ann", testPassword).withCookie(cookie))

	behindTLS := startServer(t, Config{URL: "https://rdf.example"})
	behindTLS.createUser("ann")
	if cookie := behindTLS.signIn("ann"); !cookie.Secure {
		t.Errorf("the cookie is %v", cookie)
	}
}

// twoServers share one catalog.
func twoServers(t *testing.T, test func(first, second *testServer)) {
	for name, newURL := range map[string]func(testing.TB) string{"sqlite": testenv.SQLite,
		"postgres": testenv.Postgres} {
		t.Run(name, func(t *testing.T) {
			config := Config{Database: newURL(t)}
			test(startServer(t, config), startServer(t, config))
		})
	}
}

func TestRevocationHoldsAtOnce(t *testing.T) {
	twoServers(t, func(first, second *testServer) {
		first.createStore("s")
		token := first.createUser("ann")
		first.grant("s", "ann", "read")
		revocable, id := first.createToken("ann")
		ask := sparqlQuery("s", "ASK {}")
		revoke := func(status int, change testRequest, requests ...testRequest) {
			first.t.Helper()
			for _, request := range requests {
				first.must(request)
				second.must(request)
			}
			first.must(change)
			for _, request := range requests {
				second.refused(status, "", request)
				first.refused(status, "", request)
			}
		}
		revoke(401, testRequest{method: "DELETE", path: "/api/v1/tokens/" + id}, ask.as(revocable))
		cookie := first.signIn("ann")
		revoke(401, testRequest{method: "DELETE", path: "/api/v1/session"}.withCookie(cookie), ask.withCookie(cookie))
		revoke(401, testRequest{method: "PATCH", path: "/api/v1/users/ann",
			body: jsonObject{"password": "a new password"}},
			ask.as(basicHeader("ann", testPassword)), ask.withCookie(first.signIn("ann")))
		revoke(403, testRequest{method: "DELETE", path: "/api/v1/stores/s/grants/ann"}, ask.as(token))
		first.must(testRequest{method: "PATCH", path: "/api/v1/stores/s", body: jsonObject{"public": true}})
		revoke(401, testRequest{method: "PATCH", path: "/api/v1/stores/s", body: jsonObject{"public": false}},
			ask.as(asNobody))
		revoke(401, testRequest{method: "DELETE", path: "/api/v1/users/ann"}, listStoresRequest.as(token))
	})
}

func TestAStoreThatIsCreatedAgainIsNew(t *testing.T) {
	twoServers(t, func(first, second *testServer) {
		second.refused(404, "", sparqlQuery("s", "ASK {}"))
		first.must(testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "s", "public": true}})
		ann := first.createUser("ann")
		first.grant("s", "ann", "admin")
		const values = "SELECT ?o { ?s ?p ?o }"
		second.must(sparqlUpdate("s", "INSERT DATA { <urn:a> <urn:p> 'before' }").as(ann))
		second.must(sparqlQuery("s", values).as(asNobody))

		first.must(testRequest{method: "DELETE", path: "/api/v1/stores/s"})
		first.must(testRequest{method: "POST", path: "/api/v1/stores",
			body: jsonObject{"name": "s", "schema": "hybrid"}})
		first.must(sparqlUpdate("s", "INSERT DATA { <urn:b> <urn:q> 'after' }"))
		if body := second.must(sparqlQuery("s", values)).body; !strings.Contains(body, "after") ||
			strings.Contains(body, "before") {
			first.t.Errorf("got %s", body)
		}
		second.refused(403, "", sparqlQuery("s", values).as(ann))
		second.refused(401, "", sparqlQuery("s", values).as(asNobody))
		first.must(testRequest{method: "DELETE", path: "/api/v1/stores/s"})
		second.refused(404, "", sparqlQuery("s", values))
	})
}

func TestFailedSignInsAreRateLimited(t *testing.T) {
	for name, attempt := range map[string]func(password string) testRequest{
		"session": func(password string) testRequest { return signInRequest("ann", password) },
		"Basic":   func(password string) testRequest { return listStoresRequest.as(basicHeader("ann", password)) },
	} {
		t.Run(name, func(t *testing.T) {
			s := startServer(t, Config{})
			token := s.createUser("ann")
			for range 30 {
				s.must(attempt(testPassword))
			}
			s.refused(401, "", attempt("wrong"))
			for failures := 0; s.do(attempt("wrong")).status != 429; failures++ {
				if failures == 50 {
					t.Fatal("there is no limit")
				}
			}
			if reply := s.refused(429, "", attempt(testPassword)); reply.header.Get("Retry-After") == "" {
				t.Error("the refusal has no Retry-After")
			}
			s.must(listStoresRequest.as(token))
		})
	}
}

func TestATokenCannotOutlastItsMaker(t *testing.T) {
	s := startServer(t, Config{})
	s.createUser("reports")
	create := func(body jsonObject) testRequest {
		return testRequest{method: "POST", path: "/api/v1/tokens", body: body}
	}
	expiring := "Bearer " + s.must(create(jsonObject{"user": "reports", "expiresIn": "2h"})).object()["secret"].(string)
	s.refused(http.StatusForbidden, "outlasts", create(jsonObject{}).as(expiring))
	s.refused(http.StatusForbidden, "outlasts", create(jsonObject{"expiresIn": "3h"}).as(expiring))
	s.expect(http.StatusCreated, create(jsonObject{"expiresIn": "1h"}).as(expiring))
}
