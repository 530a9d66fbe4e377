package tests

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// onFile runs a statement on a SQLite file, which it creates if need be.
func (f fixture) onFile(path, statement string, args ...any) {
	db := testenv.OpenSQL(f.t, path)
	_, err := db.Exec(statement, args...)
	f.check(errors.Join(err, db.Close()))
}

func TestABackendTakesOnlyAURLThatHoldsItsStores(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		home, folder := backend.NewURL(t), t.TempDir()
		file := func(name string) string { return filepath.Join(folder, name+".db") }
		f, server, stranger := newFixture(t, home), newFixture(t, home), newFixture(t, file("foreign"))
		f.check(f.CreateBackend(t.Context(), "b", file("old")))
		_, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{Backend: "b"})
		f.check(err)
		_, err = stranger.CreateStore(t.Context(), "s", relrdf.StoreOptions{})
		f.check(err)
		running := client{fixture: server, Store: server.store("s")}
		f.onFile(file("old"), "VACUUM INTO ?", file("stale"))
		running.changes("INSERT DATA { <urn:s> <urn:p> 1 }", 1, 0)
		f.onFile(file("old"), "VACUUM INTO ?", file("new"))
		f.onFile(file("empty"), "CREATE TABLE t (a)")

		for url, words := range map[string]string{
			file("missing"): "does not exist", file("empty"): "does not hold", file("foreign"): "another store",
			file("stale"): "older copy", "host=db user=me pwd=s3cret": "malformed",
		} {
			err := f.SetBackendURL(t.Context(), "b", url)
			if !errors.Is(err, relrdf.ErrInvalid) || !strings.Contains(err.Error(), words) ||
				strings.Contains(err.Error(), "s3cret") {
				t.Errorf("%s gives %v", url, err)
			}
		}
		if _, err := os.Stat(file("missing")); err == nil {
			t.Error("a refused URL has made a file")
		}

		// The old file still answers, so only the catalog tells an open handle to leave it.
		f.check(f.SetBackendURL(t.Context(), "b", file("new")))
		running.changes("INSERT DATA { <urn:s> <urn:p> 2 }", 1, 0)
		f.holds("s", trigQuads(t, "<urn:s> <urn:p> 1, 2 ."))

		f.onFile(file("new"), "VACUUM INTO ?", file("moved"))
		f.check(os.Remove(file("new")))
		f.check(f.SetBackendURL(t.Context(), "b", file("moved")))
		running.changes("INSERT DATA { <urn:s> <urn:p> 3 }", 1, 0)
		f.holds("s", trigQuads(t, "<urn:s> <urn:p> 1, 2, 3 ."))
	})
}

func TestAViewTakesOnlyASourceThatHasWhatItReads(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	old, narrow, wide := testenv.SQLite(t), testenv.SQLite(t), testenv.SQLite(t)
	f.onFile(old, "CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT)")
	f.onFile(narrow, "CREATE TABLE t (id INTEGER PRIMARY KEY)")
	f.onFile(wide, "CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT, b TEXT)")
	f.onFile(wide, "INSERT INTO t VALUES (1, 'shown', 'secret')")
	view, err := f.CreateView(t.Context(), "v", relrdf.ViewOptions{Source: old})
	f.check(err)
	export := func() string {
		var text strings.Builder
		f.check(view.Export(t.Context(), &text, relrdf.ExportOptions{}))
		return text.String()
	}
	if err := f.SetViewSource(t.Context(), "v", narrow); !errors.Is(err, relrdf.ErrInvalid) || export() != "" {
		t.Errorf("a source without a column gives %v", err)
	}
	f.check(f.SetViewSource(t.Context(), "v", wide))
	if text := export(); !strings.Contains(text, "shown") || strings.Contains(text, "secret") {
		t.Errorf("the view has %s", text)
	}
}

func TestPingingABackendLeavesFilesAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, url := range []string{"host=db password=x", "host=db user=me", "me:x@tcp(db)"} {
		if err := relrdf.PingBackend(t.Context(), url); !errors.Is(err, relrdf.ErrInvalid) {
			t.Errorf("%s gives %v", url, err)
		}
	}
	if err := errors.Join(os.WriteFile("empty.db", nil, 0o600),
		relrdf.PingBackend(t.Context(), "empty.db")); err != nil {
		t.Fatal(err)
	}
	files, _ := os.ReadDir(".")
	if content, err := os.ReadFile("empty.db"); err != nil || len(content) > 0 || len(files) != 1 {
		t.Errorf("the folder has %v, and the file %d bytes: %v", files, len(content), err)
	}
}
