package api_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/api"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// liveStore is a server on a real socket, with the default limits and one empty store.
type liveStore struct{ *httptest.Server }

const (
	liveToken    = "the-token-of-the-live-store's-administrator"
	liveEndpoint = "/stores/live/sparql"
)

func newLiveStore(t *testing.T, database string) liveStore {
	t.Helper()
	config := api.Config{Database: database, AdminToken: liveToken, SpoolFolder: t.TempDir(),
		Logger: slog.New(slog.DiscardHandler)}
	service, err := api.New(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	s := liveStore{httptest.NewServer(service)}
	t.Cleanup(func() {
		s.Close()
		if err := service.Close(); err != nil {
			t.Error(err)
		}
	})
	s.administer(t, http.MethodPost, "/api/v1/stores", `{"name": "live"}`)
	return s
}

// send returns the body of a successful reply.
func (s liveStore) send(ctx context.Context, method, path, contentType, body string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, method, s.URL+path, strings.NewReader(body))
	if err != nil {
		return "", err
	}
	request.Header.Set("Authorization", "Bearer "+liveToken)
	request.Header.Set("Content-Type", contentType)
	request.Header.Set("Accept", "text/csv, */*;q=0.1")
	response, err := s.Client().Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= 300 {
		err = fmt.Errorf("%s %s: %s: %s", method, path, response.Status, reply)
	}
	return string(reply), err
}

func (s liveStore) administer(t *testing.T, method, path, body string) {
	t.Helper()
	if _, err := s.send(t.Context(), method, path, "application/json", body); err != nil {
		t.Fatal(err)
	}
}

func TestPythonClientsQueryAndUpdate(t *testing.T) {
	python := testenv.Python(t)
	const user, password = "ann", "correct horse: battery"
	s := newLiveStore(t, testenv.SQLite(t))
	s.administer(t, http.MethodPost, "/api/v1/users", fmt.Sprintf(`{"name": %q, "password": %q}`, user, password))
	s.administer(t, http.MethodPut, "/api/v1/stores/live/grants/"+user, `{"role": "write"}`)

	// SPARQLWrapper warns when an answer has another format than it asked for.
	script := exec.CommandContext(t.Context(), python, "-W", "error::RuntimeWarning", "testdata/clients.py")
	script.Env = append(os.Environ(), "ENDPOINT="+s.URL+liveEndpoint, "USER_NAME="+user, "PASSWORD="+password)
	output, err := script.CombinedOutput()
	if err != nil {
		t.Error(err)
	}
	t.Logf("%s", output)
}
