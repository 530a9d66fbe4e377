package jobs

import (
	"context"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const triple = "<http://e/s> <http://e/p> <http://e/o> .\n"

// fixture is a database with the store "s", on which servers can be started.
type fixture struct {
	*testing.T
	folder  string
	sql     *dialect.DB
	catalog *catalog.Catalog
	db      *relrdf.DB
	store   *relrdf.Store
}

func newFixture(t *testing.T, url string) fixture {
	f := fixture{T: t, folder: t.TempDir()}
	var err error
	f.db, err = relrdf.Open(t.Context(), url)
	f.check(err)
	t.Cleanup(func() { _ = f.db.Close() })
	f.store, err = f.db.CreateStore(t.Context(), "s", relrdf.StoreOptions{})
	f.check(err)
	f.sql, err = backends.Open(url)
	f.check(err)
	t.Cleanup(func() { _ = f.sql.Close() })
	f.catalog, err = catalog.Open(t.Context(), f.sql)
	f.check(err)
	t.Cleanup(f.catalog.Close)
	return f
}

func eachFixture(t *testing.T, test func(fixture)) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) { test(newFixture(t, backend.NewURL(t))) })
}

func (f fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f fixture) server() *Manager { return f.serverWith(Options{Folder: f.folder}) }

// distantServer shares only the catalog with the others.
func (f fixture) distantServer() *Manager { return f.serverWith(Options{Folder: f.TempDir()}) }

func (f fixture) serverWith(options Options) *Manager {
	m := New(f.catalog, f.db, options)
	f.Cleanup(func() { m.Shutdown(f.Context()) })
	return m
}

// crash leaves what a killed process would: nothing more is written, and the
// lock is released.
func crash(m *Manager) {
	m.end()
	m.spool.close(true)
}

// start uploads pairs of a name and a content.
func (f fixture) start(m *Manager, request Request, files ...string) Job {
	f.Helper()
	upload, err := m.NewUpload()
	f.check(err)
	defer upload.Discard()
	for i := 0; i < len(files); i += 2 {
		f.check(upload.Add(files[i], "", strings.NewReader(files[i+1])))
	}
	// A job must outlive its request.
	ctx, cancel := context.WithCancel(f.Context())
	defer cancel()
	job, err := m.Start(ctx, f.store, upload, request)
	f.check(err)
	return job
}

func (f fixture) job(m *Manager, id string) Job {
	f.Helper()
	job, err := m.Job(f.Context(), "s", id)
	f.check(err)
	return job
}

func (f fixture) await(what string, holds func() bool) {
	f.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.Fatalf("still waiting for %s", what)
		}
	}
}

// ends waits until the job's end is in the catalog, and returns it from there.
func (f fixture) ends(m *Manager, job Job, state string) Job {
	f.Helper()
	f.await("the job's end", func() bool { return m.localTask("s", job.ID) == nil })
	if job = f.job(m, job.ID); job.State != state || job.Finished.IsZero() {
		f.Fatalf("got %+v with the error %+v, want it %s", job, job.Error, state)
	}
	return job
}

// lockStore stands for a long load.
func (f fixture) lockStore() (unlock func()) {
	tx, err := f.sql.BeginWrite(f.Context(), "s")
	f.check(err)
	unlock = func() { _ = tx.Rollback() }
	f.Cleanup(unlock)
	return unlock
}

// stalled starts a job that is running and has its row, but cannot load.
func (f fixture) stalled(m *Manager) (job Job, unlock func()) {
	unlock = f.lockStore()
	job = f.start(m, Request{}, "a.nt", triple)
	f.await("the job's turn", func() bool {
		row, err := f.catalog.Job(f.Context(), "s", job.ID)
		return err == nil && strings.Contains(row.Detail, Running)
	})
	return job, unlock
}

func (f fixture) holds(want string) {
	f.Helper()
	var got strings.Builder
	if f.check(f.store.Export(f.Context(), &got, relrdf.ExportOptions{})); got.String() != want {
		f.Errorf("the store holds %q, want %q", &got, want)
	}
}

func (f fixture) spooled() (uploads int) {
	_ = filepath.WalkDir(f.folder, func(path string, _ fs.DirEntry, _ error) error {
		if strings.HasPrefix(filepath.Base(path), "upload-") {
			uploads++
		}
		return nil
	})
	return uploads
}
