package relrdf

import (
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestPingNamesAnUnsetVariable(t *testing.T) {
	err := PingBackend(t.Context(), "postgres://u:${RELRDF_NOT_SET}@h/db")
	if !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), "RELRDF_NOT_SET") {
		t.Errorf("got %v, want the variable's name", err)
	}
}

func TestBackendWithPasswordFromEnvironment(t *testing.T) {
	for _, backend := range testenv.MySQLBackends() { // the test servers that ask for a password
		t.Run(backend.Name, func(t *testing.T) {
			ctx := t.Context()
			address, err := url.Parse(backend.NewURL(t))
			if err != nil {
				t.Fatal(err)
			}
			password, _ := address.User.Password()
			written := strings.Replace(address.String(), address.User.String(), address.User.Username()+":${PW}", 1)
			db, err := Open(ctx, testenv.SQLite(t))
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = db.Close() }()

			t.Setenv("PW", password)
			if err := errors.Join(PingBackend(ctx, written), db.CreateBackend(ctx, "b", written),
				db.PingBackend(ctx, "b")); err != nil {
				t.Fatal(err)
			}
			if entry, err := db.catalog().Backend(ctx, "b"); entry.URL != written || err != nil {
				t.Errorf("the catalog does not keep the URL as written (%v)", err)
			}
			if _, err := db.CreateStore(ctx, "s", StoreOptions{Backend: "b"}); err != nil {
				t.Error(err)
			}
			t.Setenv("PW", "wrong-secret")
			for _, err := range []error{db.PingBackend(ctx, "b"), db.CreateBackend(ctx, "c", written)} {
				if !errors.Is(err, ErrInvalid) || strings.Contains(err.Error(), "wrong-secret") {
					t.Errorf("with a wrong password, got %v", err)
				}
			}
		})
	}
}

func TestPingCreatesNoFile(t *testing.T) {
	folder := t.TempDir()
	if err := PingBackend(t.Context(), filepath.Join(folder, "new.db")); err != nil {
		t.Error(err)
	}
	for _, bad := range []string{filepath.Join(folder, "missing", "new.db"), folder, "", "oracle://u:secret@h/db"} {
		if err := PingBackend(t.Context(), bad); !errors.Is(err, ErrInvalid) ||
			strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v", bad, err)
		}
	}
	if files, err := os.ReadDir(folder); len(files) > 0 || err != nil {
		t.Errorf("the folder holds %v, %v", files, err)
	}
}
