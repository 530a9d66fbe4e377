package api

import (
	"net"
	"strings"
	"testing"
)

const (
	otherOrigin   = "https://other.example"
	trustedOrigin = "https://app.example"
)

func TestAnotherSiteCannotUseASession(t *testing.T) {
	t.Run("CORS off", func(t *testing.T) { checkCrossSiteSession(t, nil, 403) })
	// Here the request is let in, but its cookie does not count.
	t.Run("CORS for all", func(t *testing.T) { checkCrossSiteSession(t, []string{"*"}, 401) })
}

func checkCrossSiteSession(t *testing.T, origins []string, refusal int) {
	s := startServer(t, Config{Origins: origins})
	s.createStore("s")
	s.createUser("ann")
	s.grant("s", "ann", "write")
	cookie := s.signIn("ann")
	form := testRequest{method: "POST", path: "/stores/s/sparql", contentType: "application/x-www-form-urlencoded",
		body: "update=INSERT DATA { <urn:a> <urn:p> 1 }"}
	for _, headers := range [][]string{
		{"Origin", otherOrigin},
		{"Origin", "null"},
		{"Origin", otherOrigin, "Sec-Fetch-Site", "cross-site"},
		{"Origin", "http://127.0.0.1:1", "Sec-Fetch-Site", "same-site"},
	} {
		s.refused(refusal, "", form.withCookie(cookie, headers...))
		// A browser also sends the Basic credentials that it remembers.
		s.refused(403, "", form.withCookie(cookie,
			append(headers, "Cookie", "", "Authorization", basicHeader("ann", testPassword))...))
		s.refused(403, "", signInRequest("ann", testPassword).withCookie(cookie, headers...))
	}
	if s.ask("s", "ASK { ?s ?p ?o }") {
		t.Error("a refused update ran")
	}
	if reply := s.do(sparqlQuery("s", "ASK {}").withCookie(cookie, "Origin",
		otherOrigin)); reply.header.Get("Access-Control-Allow-Credentials") != "" {
		t.Errorf("another site may read with the session: %v", reply.header)
	}
	s.must(form.withCookie(cookie, "Origin", s.url, "Sec-Fetch-Site", "same-origin"))
	s.must(form.withCookie(cookie, "Origin", s.url))
}

func TestNoAuthChecksHostAndOrigin(t *testing.T) {
	s := startServer(t, Config{NoAuth: true})
	s.must(testRequest{method: "POST", path: "/api/v1/stores", auth: asNobody, body: jsonObject{"name": "s"}})
	for _, c := range []struct {
		header, value string
		status        int
	}{
		{"Host", "localhost:7878", 200},
		{"Host", "[::1]:7878", 200},
		{"Host", "other.example", 403},
		{"Host", "localhost.other.example:7878", 403},
		{"Host", "127.0.0.1.other.example", 403},
		{"Origin", s.url, 200},
		{"Origin", otherOrigin, 403},
		{"Origin", "http://localhost:1", 403},
		{"Origin", "null", 403},
	} {
		for _, request := range []testRequest{sparqlQuery("s", "ASK {}"),
			{method: "POST", path: "/api/v1/stores/s/query", body: jsonObject{"query": "ASK {}"}}} {
			request.auth, request.header = asNobody, map[string]string{c.header: c.value}
			if reply := s.do(request); reply.status != c.status {
				t.Errorf("%s with %s %s: status %d, want %d", request.path, c.header, c.value, reply.status, c.status)
			}
		}
	}
}

// publicListener claims an address of the range that is kept for documents.
type publicListener struct{ net.Listener }

func (publicListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 7878} }

func TestNoAuthIsForLoopbackOnly(t *testing.T) {
	s := startServer(t, Config{NoAuth: true})
	if err := s.server.Serve(t.Context(), publicListener{listenOnLoopback(t)}, nil); err == nil ||
		!strings.Contains(err.Error(), "loopback") {
		t.Errorf("got %v", err)
	}
}

func TestCORS(t *testing.T) {
	for _, c := range []struct {
		name    string
		origins []string
		origin  string
		allowed bool
	}{
		{"off", nil, trustedOrigin, false},
		{"listed", []string{trustedOrigin}, trustedOrigin, true},
		{"not listed", []string{trustedOrigin}, trustedOrigin + ".other.example", false},
		{"any", []string{"*"}, otherOrigin, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := startServer(t, Config{Origins: c.origins})
			s.must(testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": "s", "public": true}})
			preflight := testRequest{method: "OPTIONS", path: "/stores/s/sparql", auth: asNobody}
			publicQuery := testRequest{method: "POST", path: "/stores/s/sparql", auth: asNobody,
				contentType: "application/sparql-query", body: "ASK {}"}
			for _, request := range []testRequest{preflight, publicQuery, sparqlQuery("s", "ASK {}"),
				sparqlUpdate("s", "CLEAR ALL")} {
				request.header = map[string]string{"Origin": c.origin, "Sec-Fetch-Site": "cross-site"}
				if request.method == "OPTIONS" {
					request.header["Access-Control-Request-Method"] = "POST"
					request.header["Access-Control-Request-Headers"] = "authorization,content-type"
				}
				reply := s.do(request)
				got := reply.header.Get("Access-Control-Allow-Origin")
				if !c.allowed && got != "" || c.allowed && (reply.status/100 != 2 || got != c.origin && got != "*") {
					t.Errorf("%s: status %d, %v", request.method, reply.status, reply.header)
				}
				if c.allowed && request.method == "OPTIONS" &&
					!strings.Contains(strings.ToLower(reply.header.Get("Access-Control-Allow-Headers")),
						"authorization") {
					t.Errorf("the preflight gives %v", reply.header)
				}
			}
		})
	}
}
