package api

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestADownloadedBackupServesTheSameUsers(t *testing.T) {
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(sparqlUpdate("s", "INSERT DATA { GRAPH <urn:open> { <urn:a> <urn:p> 1 } GRAPH <urn:closed> { <urn:a> <urn:p> 2 } }"))
	password := s.createUser("ann")
	token, _ := s.createToken("ann")
	s.grant("s", "ann", "read", "urn:open")

	reply := s.must(testRequest{path: "/api/v1/backup", header: map[string]string{"Accept-Encoding": "gzip"}})
	if reply.header.Get("Content-Type") != zipType || reply.header.Get("Content-Encoding") != "" ||
		!strings.HasPrefix(reply.header.Get("Content-Disposition"), "attachment") {
		t.Errorf("the headers are %v", reply.header)
	}
	path, url := filepath.Join(t.TempDir(), "backup.zip"), testenv.SQLite(t)
	if err := os.WriteFile(path, []byte(reply.body), 0o600); err != nil {
		t.Fatal(err)
	}
	// The second server is running already, and must notice the restore.
	second := startServer(t, Config{Database: url})
	second.expect(http.StatusUnauthorized, sparqlQuery("s", "ASK {}").as(token))
	if _, err := relrdf.RestoreBackup(t.Context(), path, url, relrdf.RestoreOptions{}); err != nil {
		t.Fatal(err)
	}
	for _, auth := range []string{password, token} {
		body := second.must(sparqlQuery("s", "SELECT ?g { GRAPH ?g { ?s ?p ?o } }").as(auth)).body
		if !strings.Contains(body, "urn:open") || strings.Contains(body, "urn:closed") {
			t.Errorf("the user sees %s", body)
		}
	}
}
