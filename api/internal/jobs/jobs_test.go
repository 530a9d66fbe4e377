package jobs

import (
	"archive/zip"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
)

func (f fixture) zipped(name, text string) string {
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	member, err := archive.Create(name)
	f.check(err)
	_, err = io.WriteString(member, text)
	f.check(errors.Join(err, archive.Close()))
	return packed.String()
}

func (f fixture) gzipped(text string) string {
	var packed strings.Builder
	writer := gzip.NewWriter(&packed)
	_, err := io.WriteString(writer, text)
	f.check(errors.Join(err, writer.Close()))
	return packed.String()
}

func TestLoad(t *testing.T) {
	eachFixture(t, func(f fixture) {
		heard := make(chan Job, 1)
		m := f.serverWith(Options{Folder: f.folder, Finished: func(job Job) { heard <- job }})
		folder, packed := f.TempDir(), f.zipped("in.ttl", "<s> <p> <o> .")
		f.check(os.WriteFile(filepath.Join(folder, "b.nt"), []byte(triple), 0o600))
		request := Request{User: "ann", Base: "http://e/", Paths: []string{folder}}
		job := f.ends(m, f.start(m, request, "../'😀\x00.nt", triple, "b.zip", packed), Succeeded)

		size := int64(2*len(triple) + len(packed))
		if job.Progress.Quads != 3 || job.Progress.Bytes != size || job.Progress.TotalBytes != size {
			f.Errorf("got the progress %+v, want 3 quads and %d bytes", job.Progress, size)
		}
		if want := []string{"../'😀?.nt", "b.zip", folder}; !slices.Equal(job.Files, want) ||
			job.Summary.Sources[0].Name != want[0] {
			f.Errorf("got the files %q and %+v", job.Files, job.Summary.Sources)
		}
		if job.Summary.New != 1 || job.Summary.User != "ann" || (<-heard).State != Succeeded || f.spooled() != 0 {
			f.Errorf("got %+v, and %d uploads are left", job.Summary, f.spooled())
		}
		f.holds(triple)

		for _, key := range [][2]string{{"other", job.ID}, {"s", "none"}, {"s", "\x00\xff"}} {
			if _, err := m.Job(f.Context(), key[0], key[1]); !errors.Is(err, relrdf.ErrNotFound) {
				f.Errorf("%q: got %v", key, err)
			}
		}
		f.check(f.db.DropStore(f.Context(), "s"))
		if jobs, err := m.Jobs(f.Context(), "s", 0); len(jobs) != 0 || err != nil {
			f.Errorf("a dropped store has the jobs %v, %v", jobs, err)
		}
	})
}

func TestOptions(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	m := f.server()
	f.ends(m, f.start(m, Request{DryRun: true}, "a.nt", triple), Succeeded)
	f.holds("")
	job := f.ends(m, f.start(m, Request{SkipErrors: true, Graph: "http://e/g", Format: "nt"}, "a",
		triple+strings.Repeat("bad\n", 5000)), Succeeded)
	if len(job.Rejects) != maxRejects || !strings.HasPrefix(job.Rejects, "# a:2:") || job.Summary.Rejected != 5000 {
		t.Errorf("got %d bytes of rejects for %d lines: %.80q", len(job.Rejects), job.Summary.Rejected, job.Rejects)
	}
	f.ends(m, f.start(m, Request{Replace: true, Graph: "http://e/g"}, "a.nt", "<http://e/s> <http://e/p> \"new\" ."),
		Succeeded)
	f.holds("<http://e/s> <http://e/p> \"new\" <http://e/g> .\n")
}

func TestFailureShowsItsLine(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	m := f.server()
	bad := "<http://e/s> oops " + strings.Repeat("é", 600)
	text := strings.ReplaceAll(triple, "\n", "\r\n") + bad + "\n" + triple
	for file, upload := range map[string][]string{
		"a.nt":       {"a.nt", triple + triple, "a.nt", text, "a.nt", triple + triple},
		"a.nt.gz":    {"a.nt.gz", f.gzipped(text)},
		"a.zip/b.nt": {"a.zip", f.zipped("b.nt", text)},
	} {
		got := f.ends(m, f.start(m, Request{}, upload...), Failed).Error
		if got.File != file || got.Line != 2 || got.Column != 14 || got.Text != string([]rune(bad)[:500]) {
			t.Errorf("%s: got %+v", file, got)
		}
	}
	// The spool file's URL must not serve as the base.
	if got := f.ends(m, f.start(m, Request{}, "a.ttl", "<s> <p> <o> ."), Failed).Error; strings.Contains(got.Message,
		f.folder) {
		t.Errorf("got %+v", got)
	}
	f.holds("")
}

func TestBadRequests(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	m := f.server()
	here := []string{f.folder}
	for _, request := range []Request{
		{}, {Paths: here, Graph: "no iri"}, {Paths: here, Base: "no iri"}, {Paths: here, Format: "doc"},
		{Paths: []string{filepath.Join(f.folder, "missing")}}, {Paths: slices.Repeat(here, maxFiles+1)},
	} {
		upload, err := m.NewUpload()
		f.check(err)
		if _, err := m.Start(t.Context(), f.store, upload, request); !errors.Is(err, relrdf.ErrInvalid) {
			t.Errorf("%.100v: got %v", request, err)
		}
		upload.Discard()
	}
	if f.spooled() != 0 {
		t.Error("a discarded upload is left")
	}
	file := filepath.Join(f.folder, "file")
	f.check(os.WriteFile(file, nil, 0o600))
	if _, err := f.serverWith(Options{Folder: file}).NewUpload(); err == nil ||
		strings.Contains(err.Error(), f.folder) {
		t.Errorf("got %v, want an error without the path", err)
	}
}

func TestJobsWaitBehindALoadAndRunInTurn(t *testing.T) {
	eachFixture(t, func(f fixture) {
		m := f.server()
		unlock := f.lockStore()
		var started []Job
		for range 4 {
			started = append(started, f.start(m, Request{}, "a.nt", triple))
		}
		if job, err := m.Cancel(f.Context(), "s", started[1].ID); job.State != Cancelled || err != nil {
			f.Fatalf("got %+v, %v", job, err)
		}
		listed, err := m.Jobs(f.Context(), "s", 2)
		if f.check(err); len(listed) != 2 || listed[0].ID != started[3].ID || listed[1].ID != started[2].ID ||
			listed[1].State != Queued {
			f.Errorf("got %+v", listed)
		}
		unlock()
		f.ends(m, started[1], Cancelled)
		for i, job := range slices.Delete(started, 1, 2) {
			if got := f.ends(m, job, Succeeded).Summary.ID; got != int64(i+1) {
				f.Errorf("job %d made load %d", i+1, got)
			}
		}
	})
}

func TestQueueIsBounded(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	m := f.server()
	f.stalled(m)
	for range maxJobs - 1 {
		f.start(m, Request{}, "a.nt", triple)
	}
	if _, err := m.Start(t.Context(), f.store, nil, Request{Paths: []string{f.folder}}); !errors.Is(err, ErrBusy) ||
		m.Running() != 1 {
		t.Errorf("got %v, with %d running", err, m.Running())
	}
}

func TestAnotherServerWatchesAndCancels(t *testing.T) {
	eachFixture(t, func(f fixture) {
		owner, near, far := f.server(), f.server(), f.distantServer()
		job, unlock := f.stalled(owner)
		first, err := f.catalog.Job(f.Context(), "s", job.ID)
		f.check(err)
		f.await("a heartbeat", func() bool {
			row, err := f.catalog.Job(f.Context(), "s", job.ID)
			return err == nil && row.Heartbeat > first.Heartbeat
		})
		for _, m := range []*Manager{near, far} {
			if got := f.job(m, job.ID); got.State != Running || got.Progress.TotalBytes != int64(len(triple)) {
				f.Errorf("got %+v", got)
			}
		}
		_, err = far.Cancel(f.Context(), "s", job.ID)
		f.check(err)
		f.ends(owner, job, Cancelled)
		unlock()
		f.holds("")
	})
}

func TestOwnerDiesBeforeTheCommit(t *testing.T) {
	eachFixture(t, func(f fixture) {
		owner := f.server()
		job, _ := f.stalled(owner)
		crash(owner)
		owner.workers.Wait()
		f.check(os.WriteFile(filepath.Join(owner.spool.folderOf(owner.owner), "upload-left"), nil, 0o600))

		next := f.server()
		if got := f.ends(next, job, Failed); !strings.Contains(got.Error.Message, "interrupted") {
			f.Errorf("got %+v", got.Error)
		}
		f.await("the orphan's removal", func() bool { return !isFolder(owner.spool.folderOf(owner.owner)) })
		// The heartbeat is still fresh, and the lock file is gone.
		f.ends(next, job, Failed)
		f.ends(f.distantServer(), job, Failed)
	})
}

func TestAQueuedJobIsNotForgottenInACrash(t *testing.T) {
	eachFixture(t, func(f fixture) {
		owner := f.server()
		f.stalled(owner)
		queued := f.start(owner, Request{}, "a.nt", triple)
		<-owner.localTask("s", queued.ID).recorded
		crash(owner)
		owner.workers.Wait()
		f.ends(f.server(), queued, Failed)
	})
}

func TestOwnerDiesAfterTheCommit(t *testing.T) {
	eachFixture(t, func(f fixture) {
		var owner *Manager
		owner = f.serverWith(Options{Folder: f.folder, Finished: func(Job) { crash(owner) }})
		job := f.start(owner, Request{}, "a.nt", triple)
		owner.workers.Wait()
		if row, err := f.catalog.Job(f.Context(), "s", job.ID); row.Finished || err != nil {
			f.Fatalf("the crash came too late: %+v, %v", row, err)
		}
		if got := f.ends(f.server(), job, Succeeded); got.Summary.New != 1 || got.Progress.Quads != 1 {
			f.Errorf("got %+v", got)
		}
		f.holds(triple)
	})
}

func TestSilentOwner(t *testing.T) {
	eachFixture(t, func(f fixture) {
		owner, near, far := f.server(), f.server(), f.distantServer()
		f.check(owner.spool.prepare())
		silent := &task{job: Job{ID: "a", Store: "s", State: Running, Created: now()}}
		f.check(f.catalog.Change(f.Context(), func(e *catalog.Editor) error {
			return errors.Join(silent.write(owner.owner, e.AddJob),
				e.TouchJobs(owner.owner, now().Add(-deadAfter-time.Second).UnixMicro()))
		}))
		if got := f.job(near, "a"); got.State != Running {
			f.Errorf("an owner that holds its lock has the job %+v", got)
		}
		f.ends(far, silent.job, Failed)
		_, err := f.store.Load(f.Context(), relrdf.LoadOptions{Reference: "a"},
			relrdf.FromReader("a.nt", strings.NewReader(triple), ""))
		f.check(err)
		f.ends(far, silent.job, Succeeded)
	})
}

func TestShutdown(t *testing.T) {
	eachFixture(t, func(f fixture) {
		patient, hasty := f.server(), f.server()
		finishing, unlock := f.stalled(patient)
		running, queued := f.start(hasty, Request{}, "a.nt", triple), f.start(hasty, Request{}, "a.nt", triple)
		ended, cancel := context.WithCancel(f.Context())
		cancel()
		hasty.Shutdown(ended)
		if _, err := hasty.NewUpload(); !errors.Is(err, ErrBusy) {
			f.Errorf("got %v", err)
		}
		unlock()
		patient.Shutdown(f.Context())

		next := f.distantServer()
		f.ends(next, finishing, Succeeded)
		f.ends(next, running, Cancelled)
		f.ends(next, queued, Cancelled)
		if left, err := os.ReadDir(f.folder); len(left) > 0 || err != nil {
			f.Errorf("the folder holds %v, %v", left, err)
		}
	})
}

func TestOldJobsArePruned(t *testing.T) {
	eachFixture(t, func(f fixture) {
		f.check(f.catalog.Change(f.Context(), func(e *catalog.Editor) (err error) {
			for i := range keptJobs + 5 {
				err = errors.Join(err, e.AddJob(migrations.Job{
					Store: "s", ID: fmt.Sprint(i), Created: int64(i), Heartbeat: now().UnixMicro(), Finished: i > 0,
					Detail: "{}",
				}))
			}
			return err
		}))
		m := f.server()
		f.ends(m, f.start(m, Request{}, "a.nt", triple), Succeeded)
		rows, err := f.catalog.Jobs(f.Context(), "s", 2*keptJobs)
		if f.check(err); len(rows) != keptJobs+1 || rows[keptJobs-1].ID != "6" || rows[keptJobs].ID != "0" {
			f.Errorf("got %d jobs, want the newest %d and the unfinished one", len(rows), keptJobs)
		}
	})
}
