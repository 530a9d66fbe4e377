package api

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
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

func TestADownloadedBackupLacksThePasswordsOfDatabases(t *testing.T) {
	s, source := startWithView(t)
	const reference = "postgres://me:${PASSWORD}@127.0.0.1:1/kept?sslmode=disable&application_name=a"
	err := (*engine.Engine)(s.server.db).Catalog().Change(t.Context(), func(e *catalog.Editor) error {
		return e.ChangeAccess(func(orm *gorm.DB) error {
			return errors.Join(
				orm.Model(&migrations.View{Name: "shop"}).Update("url", "postgres://127.0.0.1:1/shop?password=s3cret").Error,
				orm.Create([]migrations.Backend{
					{Name: "far", URL: "mysql://me:s3cret@127.0.0.1:1/far"}, {Name: "kept", URL: reference},
				}).Error)
		})
	})
	body, path := s.must(testRequest{path: "/api/v1/backup"}).body, filepath.Join(t.TempDir(), "backup.zip")
	if err := errors.Join(err, os.WriteFile(path, []byte(body), 0o600)); err != nil {
		t.Fatal(err)
	} else if strings.Contains(body, "s3cret") || !strings.Contains(body, reference) {
		t.Errorf("the backup is %q", body)
	}
	summary, err := relrdf.RestoreBackup(t.Context(), path, testenv.SQLite(t), relrdf.RestoreOptions{})
	if said := strings.Join(summary.Warnings, "\n"); err != nil || strings.Count(said, "lacks the password") != 2 ||
		!strings.Contains(said, "backend set far URL") || !strings.Contains(said, "view set shop --source URL") {
		t.Errorf("the restore says %s, %v", said, err)
	}
	url := testenv.SQLite(t)
	for name, wrong := range map[string]string{"shop": "host=db", "absent": source} {
		_, err = relrdf.RestoreBackup(t.Context(), path, url, relrdf.RestoreOptions{Sources: map[string]string{name: wrong}})
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("the source of %s gives %v", name, err)
		}
	}
	summary, err = relrdf.RestoreBackup(t.Context(), path, url, relrdf.RestoreOptions{
		Sources: map[string]string{"shop": source}, Backends: map[string]string{"far": testenv.SQLite(t)},
	})
	if err != nil || strings.Contains(strings.Join(summary.Warnings, ""), "lacks") ||
		!startServer(t, Config{Database: url}).ask("shop", "ASK { ?s ?p ?o }") {
		t.Errorf("with new URLs the restore gives %+v, %v", summary, err)
	}
}
