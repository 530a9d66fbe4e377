package tests

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestABackupThatWasZippedWithItsFolderIsRestored(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.clientOf(":a :n 1 .")
	var packed bytes.Buffer
	archive, path := zip.NewWriter(&packed), filepath.Join(t.TempDir(), "monday.zip")
	f.check(archive.AddFS(os.DirFS(filepath.Dir(f.backup()))))
	f.check(archive.Close())
	f.check(os.WriteFile(path, packed.Bytes(), 0o600))
	if summary, err := relrdf.CheckBackup(t.Context(), path); err != nil || summary.Quads != 1 {
		t.Errorf("got %+v, %v", summary, err)
	}
	restoredFrom(t, path, testenv.SQLite(t)).holds("s", trigQuads(t, ":a :n 1 ."))
}
