package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Server is a database server that one test has to itself, and so may stop or give other settings.
type Server struct {
	// URL names its database, which is empty at first.
	URL string

	t                    testing.TB
	name, script, folder string
}

// StartServer starts "postgres", "mysql" or "mariadb" with scripts/testdb, until the test ends.
// The options are for its command line.
func StartServer(t testing.TB, name string, options ...string) *Server {
	t.Helper()
	require(t, "RELRDF_TEST_"+strings.ToUpper(name)) // else the tests are to run without that server
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	s := &Server{t: t, name: name, script: filepath.Join(filepath.Dir(string(module)), "scripts", "testdb")}
	s.folder, s.URL, _ = strings.Cut(s.run("bash", "-c",
		`set -e; made=$("$0" start "$1"); eval "$made"; url=RELRDF_TEST_${1^^}
		printf '%s\n%s' "$RELRDF_TESTDB_DIR" "${!url}"`,
		s.script, name), "\n")
	t.Cleanup(func() { s.run(s.script, "stop") })
	if len(options) > 0 {
		s.Stop()
		s.Start(options...)
	}
	return s
}

func (s *Server) run(program string, args ...string) string {
	s.t.Helper()
	var complaints strings.Builder
	command := exec.Command(program, args...)
	command.Env, command.Stderr = append(os.Environ(), "RELRDF_TESTDB_DIR="+s.folder), &complaints
	output, err := command.Output()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s", s.name, err, &complaints)
	}
	return string(output)
}

// Stop shuts the server down.
func (s *Server) Stop() {
	s.t.Helper()
	s.run(s.script, "down", s.name)
}

// Start starts a stopped server again, with options for its command line.
func (s *Server) Start(options ...string) {
	s.t.Helper()
	s.run(s.script, append([]string{"up", s.name}, options...)...)
}

// StartAsReplica is Start for a server that takes no writes: on PostgreSQL, a standby.
func (s *Server) StartAsReplica() {
	s.t.Helper()
	if s.name != "postgres" {
		s.Start("--read-only")
		return
	}
	if err := os.WriteFile(filepath.Join(s.folder, s.name, "standby.signal"), nil, 0o644); err != nil {
		s.t.Fatal(err)
	}
	s.Start()
}
