//go:build unix

package main

import (
	"bufio"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"math/big"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const (
	servedToken = "a-token-for-the-served-administrator"
	// manualURL is where the manual's commands find the server.
	manualURL = "http://127.0.0.1:7878"
)

// served is a relrdf serve of its own, on a free port.
type served struct {
	t          *testing.T
	command    *exec.Cmd
	client     *http.Client
	url, token string
	closed     chan struct{}

	mutex  sync.Mutex
	stderr strings.Builder
}

// startServing returns when the server listens. Its requests bear token, which is also RELRDF_ADMIN_TOKEN.
func startServing(t *testing.T, address, token string, flags ...string) *served {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	s := &served{t: t, token: token, client: &http.Client{Transport: &http.Transport{}}, closed: make(chan struct{})}
	s.command = exec.CommandContext(t.Context(), self,
		append([]string{"serve", "--listen", "127.0.0.1:0", "--spool", filepath.Dir(address)}, flags...)...)
	s.command.Env = append(os.Environ(), asCommandVariable+"=1", "RELRDF_DB="+address, "RELRDF_ADMIN_TOKEN="+token)
	stderr, err := s.command.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := s.command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			s.mutex.Lock()
			s.stderr.WriteString(lines.Text() + "\n")
			s.mutex.Unlock()
		}
		_ = s.command.Wait()
		close(s.closed)
	}()
	t.Cleanup(func() { <-s.closed })
	s.url = s.awaitPrinted(`Listening on (https?://\S+)`)
	return s
}

func (s *served) printed() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.stderr.String()
}

// await polls. Its deadline only turns a hang into a message.
func (s *served) await(what string, done func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		select {
		case <-s.closed:
			deadline = time.Time{}
		default:
		}
		if time.Now().After(deadline) && !done() {
			s.t.Fatalf("waited in vain for %s; the server printed\n%s", what, s.printed())
		}
	}
}

// awaitPrinted returns the pattern's group.
func (s *served) awaitPrinted(pattern string) string {
	s.t.Helper()
	expression := regexp.MustCompile(pattern)
	s.await(pattern, func() bool { return expression.MatchString(s.printed()) })
	return expression.FindStringSubmatch(s.printed())[1]
}

func (s *served) signal(signal syscall.Signal) {
	s.t.Helper()
	if err := s.command.Process.Signal(signal); err != nil {
		s.t.Fatal(err)
	}
}

func (s *served) exitCode() int {
	<-s.closed
	return s.command.ProcessState.ExitCode()
}

func (s *served) request(method, path, contentType string, body io.Reader) *http.Request {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, body)
	if err != nil {
		s.t.Fatal(err)
	}
	request.Header.Set("Content-Type", contentType)
	if s.token != "" {
		request.Header.Set("Authorization", "Bearer "+s.token)
	}
	return request
}

func (s *served) do(request *http.Request) (*http.Response, string) {
	s.t.Helper()
	response, err := s.client.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return response, string(body)
}

func (s *served) answers(status int, method, path, contentType, body string) (*http.Response, string) {
	s.t.Helper()
	response, reply := s.do(s.request(method, path, contentType, strings.NewReader(body)))
	if response.StatusCode != status {
		s.t.Fatalf("%s %s: got %s, want %d\n%s", method, path, response.Status, status, reply)
	}
	return response, reply
}

// runCurlLines runs each line of a page that starts with curl, in the repository, and returns what they printed.
func (s *served) runCurlLines(page string) string {
	s.t.Helper()
	testenv.Program(s.t, "curl")
	text, err := os.ReadFile(filepath.Join("../..", page))
	if err != nil {
		s.t.Fatal(err)
	}
	// Under this file, curl fails on an error's status.
	settings := s.t.TempDir()
	if err := os.WriteFile(filepath.Join(settings, ".curlrc"), []byte("fail-with-body\nsilent\nshow-error\n"),
		0o600); err != nil {
		s.t.Fatal(err)
	}
	var printed strings.Builder
	for _, line := range regexp.MustCompile(`(?m)^curl (?:.*\\\n)*.*`).FindAllString(string(text), -1) {
		if !strings.Contains(line, manualURL) {
			s.t.Fatalf("%s names another server than %s: %s", page, manualURL, line)
		}
		command := exec.CommandContext(s.t.Context(), "sh", "-c", strings.ReplaceAll(line, manualURL, s.url))
		command.Dir, command.Env = "../..", append(os.Environ(), "CURL_HOME="+settings, "RELRDF_ADMIN_TOKEN="+s.token)
		output, err := command.CombinedOutput()
		if err != nil {
			s.t.Fatalf("%s: %v\n%s", line, err, output)
		}
		printed.Write(output)
	}
	return printed.String()
}

func planetsDatabase(t *testing.T) database {
	t.Helper()
	d := database{t, testenv.SQLite(t)}
	d.ok("load", "../../examples/planets.ttl")
	return d
}

func TestServeAnswersTheReadmesCurlLines(t *testing.T) {
	printed := startServing(t, planetsDatabase(t).address, "", "--no-auth").runCurlLines("README.md")
	shell{t: t}.shows(printed, "moon,planet,radius Ganymede,Jupiter,2634", `"1188"`, "<http://example.org/Person> .")
}

func TestServeAnswersTheManualsCurlLines(t *testing.T) {
	shop := testenv.SQLite(t)
	testenv.RunScript(t, shop, "CREATE TABLE Customer (id INTEGER PRIMARY KEY, name TEXT)")
	t.Setenv("SHOP", shop)
	printed := startServing(t, testenv.SQLite(t), servedToken).runCurlLines("docs/http.md")
	shell{t: t}.shows(printed, "Ganymede,Jupiter,2634", `"view":true`, `"answer":"yes"`, "relrdf_")
}

func TestServePrintsALinkThatMakesOneAdministrator(t *testing.T) {
	const password = "a long enough password"
	address := testenv.SQLite(t)
	s := startServing(t, address, "")
	token := s.awaitPrinted(regexp.QuoteMeta(s.url) + `/\S*token=(\S+)`)
	setup := func(token, name string) int {
		body := fmt.Sprintf(`{"token": %q, "name": %q, "password": %q}`, token, name, password)
		response, _ := s.do(s.request(http.MethodPost, "/api/v1/setup", "application/json", strings.NewReader(body)))
		return response.StatusCode
	}
	s.answers(http.StatusUnauthorized, http.MethodGet, "/api/v1/users", "", "")
	if wrong, right, again := setup("x"+token, "bob"), setup(token, "ann"), setup(token, "cat"); wrong/100 != 4 ||
		right/100 != 2 || again/100 != 4 {
		t.Fatalf("a wrong token got %d, the right one %d, and its second use %d", wrong, right, again)
	}
	s.signal(syscall.SIGTERM)
	s.exitCode()

	restarted := startServing(t, address, "")
	request := restarted.request(http.MethodGet, "/api/v1/users", "", nil)
	request.SetBasicAuth("ann", password)
	if response, users := restarted.do(request); response.StatusCode != http.StatusOK ||
		strings.Count(users, `"name"`) != 1 {
		t.Errorf("got %s and the users %s", response.Status, users)
	}
	restarted.signal(syscall.SIGTERM)
	restarted.exitCode()
	if strings.Contains(restarted.printed(), "token=") || strings.Contains(s.printed()+restarted.printed(), password) {
		t.Errorf("a second link or the password is in\n%s%s", s.printed(), restarted.printed())
	}
}

func TestServeRefusesNoAuthBeyondLoopback(t *testing.T) {
	// While the test has the port, the command could not listen on it, and an attempt would give another error.
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	s := newShell(t, "relrdf.db")
	for _, host := range []string{"0.0.0.0", "", "[::]"} {
		refusal := s.exits(exitUsage, "serve", "--no-auth", "--listen",
			fmt.Sprintf("%s:%d", host, taken.Addr().(*net.TCPAddr).Port))
		s.shows(refusal.stderr, "--no-auth", "loopback")
	}
	s.createdNothing()
}

// selfSigned writes a certificate for 127.0.0.1 and its key, and returns a pool that trusts it.
func selfSigned(t *testing.T) (certificateFile, keyFile string, trusted *x509.CertPool) {
	t.Helper()
	must := func(data []byte, err error) []byte {
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	write := func(kind string, data []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		must(nil, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data}), 0o600))
		return path
	}
	public, private, err := ed25519.GenerateKey(rand.Reader)
	must(nil, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificateFile = write("CERTIFICATE",
		must(x509.CreateCertificate(rand.Reader, template, template, public, private)))
	trusted = x509.NewCertPool()
	trusted.AppendCertsFromPEM(must(os.ReadFile(certificateFile)))
	return certificateFile, write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(private))), trusted
}

func TestServeSpeaksTLS(t *testing.T) {
	certificate, key, trusted := selfSigned(t)
	d := planetsDatabase(t)
	s := startServing(t, d.address, servedToken, "--tls-cert", certificate, "--tls-key", key)
	s.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}}
	response, answer := s.answers(http.StatusOK, http.MethodPost, "/stores/default/sparql", "application/sparql-query",
		"ASK { ?s ?p ?o }")
	if response.TLS == nil || !strings.Contains(answer, "true") {
		t.Errorf("%s answered %s", s.url, answer)
	}

	commands := newShell(t, d.address)
	commands.shows(commands.exits(exitUsage, "serve", "--listen", "127.0.0.1:0", "--tls-cert", certificate).stderr,
		"tls-key")
	commands.shows(commands.exits(exitFailure, "serve", "--listen", "127.0.0.1:0", "--tls-cert", certificate,
		"--tls-key", "missing.pem").stderr, "missing.pem")
}

func TestServeFinishesARequestAfterSIGTERM(t *testing.T) {
	d := planetsDatabase(t)
	s := startServing(t, d.address, servedToken, "--shutdown-time", "2m")
	address := strings.TrimPrefix(s.url, "http://")
	connection, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close()
	replies := bufio.NewReader(connection)
	exchange := func(text string) int {
		if _, err := io.WriteString(connection, text); err != nil {
			t.Fatal(err)
		}
		response, err := http.ReadResponse(replies, nil)
		if err != nil {
			t.Fatal(err)
		}
		return response.StatusCode
	}

	// The reply to Expect shows that the request is being handled.
	const update = `INSERT DATA { <urn:sent> <urn:after> "the signal" }`
	if status := exchange(fmt.Sprintf("POST /stores/default/sparql HTTP/1.1\r\n"+
		"Host: %s\r\nAuthorization: Bearer %s\r\n"+
		"Content-Type: application/sparql-update\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n", address,
		servedToken, len(update))); status != http.StatusContinue {
		t.Fatalf("the headers got %d", status)
	}
	s.signal(syscall.SIGTERM)
	s.await("the port to close", func() bool {
		other, err := net.Dial("tcp", address)
		return err != nil || other.Close() != nil
	})
	if status, code := exchange(update), s.exitCode(); status/100 != 2 || code != 0 ||
		!strings.Contains(d.quads(), "the signal") {
		t.Errorf("the update got %d, and the server exited with %d after\n%s", status, code, s.printed())
	}
}

func (s *served) startJob(store, turtle string) (path string) {
	s.t.Helper()
	response, _ := s.answers(http.StatusAccepted, http.MethodPost, "/api/v1/stores/"+store+"/jobs", "text/turtle",
		turtle)
	return strings.TrimPrefix(response.Header.Get("Location"), s.url)
}

func (s *served) jobState(path string) string {
	s.t.Helper()
	var job struct{ State string }
	if _, reply := s.answers(http.StatusOK, http.MethodGet, path, "", ""); json.Unmarshal([]byte(reply), &job) != nil {
		s.t.Fatalf("the job is %s", reply)
	}
	return job.State
}

func (s *served) awaitJobEnd(path string) (state string) {
	s.t.Helper()
	s.await("the end of "+path, func() bool {
		state = s.jobState(path)
		return state != "queued" && state != "running"
	})
	return state
}

func TestJobsHaveTheirTrueStateAfterAKill(t *testing.T) {
	// With the store in a file of its own, its write lock holds up a load but not the catalog.
	d, backend := database{t, testenv.SQLite(t)}, testenv.SQLite(t)
	d.ok("backend", "create", "other", backend)
	d.ok("store", "create", "default", "--backend", "other")
	s := startServing(t, d.address, servedToken)
	finished := s.startJob("default", `<urn:a> <urn:b> "finished" .`)
	s.awaitJobEnd(finished)

	db, err := backends.Open(backend)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	lock, err := db.BeginWrite(t.Context(), "default")
	if err != nil {
		t.Fatal(err)
	}
	killed := s.startJob("default", `<urn:a> <urn:b> "killed" .`)
	s.await("the job to run", func() bool { return s.jobState(killed) == "running" })
	s.signal(syscall.SIGKILL)
	s.exitCode()
	_ = lock.Rollback()

	s = startServing(t, d.address, servedToken)
	if first, second := s.jobState(finished), s.jobState(killed); first != "succeeded" || second != "failed" {
		t.Errorf("the finished job is %s, and the killed one %s", first, second)
	}
	if quads := d.quads(); quads != "<urn:a> <urn:b> \"finished\" .\n" {
		t.Errorf("the store holds\n%s", quads)
	}
}
