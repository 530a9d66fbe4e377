package api

import (
	"os"
	"os/exec"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestRDFLibsRDF4JClientWorks(t *testing.T) {
	python := testenv.Python(t)
	if exec.CommandContext(t.Context(), python, "-c", "import httpx").Run() != nil {
		t.Skip("the Python interpreter lacks httpx")
	}
	s := startServer(t, Config{})
	s.createStore("live")
	s.createStore("hidden")
	s.createUser("ann")
	s.grant("live", "ann", "write")
	script := exec.CommandContext(t.Context(), python, "testdata/rdf4j_client.py")
	script.Env = append(os.Environ(), "SERVER="+s.url, "USER_NAME=ann", "PASSWORD="+testPassword)
	if output, err := script.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}
