package api

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const (
	testAdminToken = "the administrator's token in tests"
	testPassword   = "a password for tests"
	// asAdmin and asNobody are values of testRequest.auth.
	asAdmin  = "Bearer " + testAdminToken
	asNobody = "none"
)

// testServer is a Server that listens on loopback until its test ends.
type testServer struct {
	t      testing.TB
	server *Server
	url    string
	client *http.Client
	log    *logBuffer
}

// startServer fills in what config lacks: a new SQLite file, the
// administrator's token, a spool folder and a log.
func startServer(t testing.TB, config Config) *testServer {
	t.Helper()
	s := &testServer{t: t, log: &logBuffer{}}
	if config.Database == "" {
		config.Database = testenv.SQLite(t)
	}
	if config.AdminToken == "" && !config.NoAuth {
		config.AdminToken = testAdminToken
	}
	if config.SpoolFolder == "" {
		config.SpoolFolder = t.TempDir()
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.NewJSONHandler(s.log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	}
	var err error
	if s.server, err = New(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	listener := httptest.NewServer(s.server)
	s.url = listener.URL
	s.client = &http.Client{
		Transport:     &http.Transport{DisableCompression: true, MaxIdleConnsPerHost: 128},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	t.Cleanup(func() {
		s.client.CloseIdleConnections()
		listener.CloseClientConnections()
		listener.Close()
		if err := s.server.Close(); err != nil {
			t.Errorf("closing the server: %v", err)
		}
	})
	return s
}

// in returns the same server, but reporting to a subtest.
func (s *testServer) in(t testing.TB) *testServer {
	copied := *s
	copied.t = t
	return &copied
}

// testRequest describes a request. By default it is the administrator's GET.
type testRequest struct {
	method, path string
	// auth is the Authorization header, or asNobody.
	auth string
	// body is sent as it is if it is a string, and else as JSON.
	body                any
	contentType, accept string
	header              map[string]string
}

// jsonObject is a JSON object in a request or a reply.
type jsonObject = map[string]any

func (r testRequest) as(auth string) testRequest {
	r.auth = auth
	return r
}

func basicHeader(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

// sparqlQuery asks a store by GET, with further parameters in pairs.
func sparqlQuery(store, query string, parameters ...string) testRequest {
	values := url.Values{"query": {query}}
	for pair := range slices.Chunk(parameters, 2) {
		values.Add(pair[0], pair[1])
	}
	return testRequest{path: "/stores/" + store + "/sparql?" + values.Encode()}
}

func sparqlUpdate(store, update string) testRequest {
	return testRequest{method: "POST", path: "/stores/" + store + "/sparql", contentType: "application/sparql-update",
		body: update}
}

func (s *testServer) build(r testRequest) *http.Request {
	s.t.Helper()
	text, isText := r.body.(string)
	if !isText && r.body != nil {
		encoded, err := json.Marshal(r.body)
		if err != nil {
			s.t.Fatal(err)
		}
		if text = string(encoded); r.contentType == "" {
			r.contentType = "application/json"
		}
	}
	request, err := http.NewRequestWithContext(s.t.Context(), r.method, s.url+r.path, strings.NewReader(text))
	if err != nil {
		s.t.Fatal(err)
	}
	switch r.auth {
	case "":
		r.auth = asAdmin
	case asNobody:
		r.auth = ""
	}
	for name, value := range map[string]string{"Authorization": r.auth, "Content-Type": r.contentType,
		"Accept": r.accept} {
		if value != "" {
			request.Header.Set(name, value)
		}
	}
	for name, value := range r.header {
		request.Header.Set(name, value)
	}
	request.Host = request.Header.Get("Host")
	return request
}

// testReply is a reply that has been read as far as it goes.
type testReply struct {
	t      testing.TB
	status int
	header http.Header
	body   string
	// err is set if there was no reply, or it was broken off.
	err error
}

// send is safe on any goroutine.
func (s *testServer) send(request *http.Request) testReply {
	response, err := s.client.Do(request)
	if err != nil {
		return testReply{t: s.t, err: err}
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return testReply{t: s.t, status: response.StatusCode, header: response.Header, body: string(body), err: err}
}

// do returns a whole reply, whatever its status.
func (s *testServer) do(r testRequest) testReply {
	s.t.Helper()
	reply := s.send(s.build(r))
	if reply.err != nil {
		s.t.Fatalf("%s %.200s: %v", r.method, r.path, reply.err)
	}
	return reply
}

// expect ends the test unless the reply has the status.
func (s *testServer) expect(status int, r testRequest) testReply {
	s.t.Helper()
	reply := s.do(r)
	if reply.status != status {
		s.t.Fatalf("%s %.200s: status %d, want %d: %.600s", r.method, r.path, reply.status, status, reply.body)
	}
	return reply
}

// must ends the test unless the request succeeds.
func (s *testServer) must(r testRequest) testReply {
	s.t.Helper()
	reply := s.do(r)
	if reply.status/100 != 2 {
		s.t.Fatalf("%s %.200s: status %d: %.600s", r.method, r.path, reply.status, reply.body)
	}
	return reply
}

// refused expects a problem document whose detail has the words.
func (s *testServer) refused(status int, words string, r testRequest) testReply {
	s.t.Helper()
	reply := s.expect(status, r)
	if got := reply.header.Get("Content-Type"); !strings.HasPrefix(got, "application/problem+json") {
		s.t.Fatalf("%s %.200s: a refusal of type %q: %.600s", r.method, r.path, got, reply.body)
	}
	document := reply.object()
	detail, _ := document["detail"].(string)
	if document["status"] != float64(status) || document["title"] == nil || detail == "" ||
		!strings.Contains(detail, words) {
		s.t.Errorf("%s %.200s: got %.600s, want a problem with %q", r.method, r.path, reply.body, words)
	}
	return reply
}

func (r testReply) decode(value any) {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.body), value); err != nil {
		r.t.Fatalf("%v in %.600s", err, r.body)
	}
}

func (r testReply) object() (value jsonObject) {
	r.t.Helper()
	r.decode(&value)
	return value
}

func (s *testServer) createStore(name string) {
	s.t.Helper()
	s.must(testRequest{method: "POST", path: "/api/v1/stores", body: jsonObject{"name": name}})
}

// createUser makes a user with testPassword, and returns a bearer header.
func (s *testServer) createUser(name string) string {
	s.t.Helper()
	s.must(testRequest{method: "POST", path: "/api/v1/users", body: jsonObject{"name": name, "password": testPassword}})
	auth, _ := s.createToken(name)
	return auth
}

func (s *testServer) createToken(user string) (auth, id string) {
	s.t.Helper()
	var token struct{ ID, Secret string }
	s.must(testRequest{method: "POST", path: "/api/v1/tokens",
		body: jsonObject{"user": user, "label": "test"}}).decode(&token)
	return "Bearer " + token.Secret, token.ID
}

func (s *testServer) grant(store, user, role string, graphs ...string) {
	s.t.Helper()
	body := jsonObject{"role": role}
	if graphs != nil {
		body["graphs"] = graphs
	}
	s.must(testRequest{method: "PUT", path: "/api/v1/stores/" + store + "/grants/" + url.PathEscape(user), body: body})
}

// ask returns the answer to the administrator's ASK.
func (s *testServer) ask(store, query string) bool {
	s.t.Helper()
	var answer struct{ Boolean bool }
	s.must(sparqlQuery(store, query)).decode(&answer)
	return answer.Boolean
}

// eventually waits for a condition. The deadline only ends a test that hangs.
func eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// logBuffer collects a server's log, which has a JSON object on each line.
type logBuffer struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.text.String()
}
