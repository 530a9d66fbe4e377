//go:build unix

package main

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

var (
	crashPoints = flag.Int("crash-points", 6,
		"the number of points at which writes are interrupted, for each backend and kind of failure")
	crashSeed = flag.Uint64("crash-seed", 1, "chooses those points")
)

// write is a command to interrupt, with what an undisturbed run of it showed.
type write struct {
	name  string
	setup [][]string
	args  []string

	before, after string
	// On a server the write is measured by its traffic. On SQLite it is measured by
	// how long it has the lock, and how large the log gets.
	traffic  traffic
	duration time.Duration
	logBytes int64
}

func loadsAndUpdates(t *testing.T) []*write {
	base := []string{"load", tripleFile(t, 0, 1000, "link"), tripleFile(t, 0, 300, "rare", "count")}
	return []*write{
		{name: "first load", args: []string{"load", "--track-sources", tripleFile(t, 0, 1000, "link", "count"),
			tripleFile(t, 0, 50, "rare")}},
		{name: "later load", setup: [][]string{base},
			args: []string{"load", "--graph", "http://e/g", tripleFile(t, 500, 1500, "link", "count", "label")}},
		{name: "update", setup: [][]string{base}, args: []string{"update", `PREFIX : <http://e/>
			DELETE { ?s :link ?o } INSERT { ?o :linked ?s } WHERE { ?s :link ?o }; COPY DEFAULT TO :g; DELETE WHERE { ?s :rare ?o }`}},
	}
}

func upkeep(t *testing.T) []*write {
	base := []string{"load", "--track-sources", tripleFile(t, 0, 1000, "link", "count")}
	return []*write{
		{name: "unload", setup: [][]string{base, {"load", tripleFile(t, 0, 300, "link")}},
			args: []string{"unload", "1"}},
		{name: "compact", setup: [][]string{base,
			{"update", "DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER (isIRI(?o) || ?o > 9) }"}},
			args: []string{"store", "compact"}},
	}
}

func (w *write) prepare(t *testing.T, backend testenv.Backend) database {
	t.Helper()
	db := database{t, backend.NewURL(t)}
	for _, args := range w.setup {
		db.ok(args...)
	}
	return db
}

func (w *write) calibrate(t *testing.T, backend testenv.Backend) {
	t.Helper()
	db := w.prepare(t, backend)
	w.before = db.state()
	var p *process
	if backend.Name == "sqlite" {
		p = start(t, db.address, w.args)
		w.watchSQLite(p, db.address, func(time.Duration, bool, int64) bool { return false })
		w.measureLog(w.prepare(t, backend))
	} else {
		between := newProxy(t, db.address)
		between.serve(cut{}, nil)
		p = start(t, between.address, w.args)
		p.wait()
		if w.traffic, _ = between.close(); w.traffic.committed == 0 {
			t.Fatalf("%s: the proxy saw no write\n%s", w.name, &p.stderr)
		}
	}
	if w.after = db.state(); p.wait() != 0 || w.after == w.before {
		t.Fatalf("%s: exit %d, or no change\n%s", w.name, p.wait(), &p.stderr)
	}
}

// measureLog runs the write beside an idle connection, which keeps the log from
// being removed at the end. Watching the file can miss it on a busy machine.
func (w *write) measureLog(db database) {
	db.t.Helper()
	idle, err := backends.Open(db.address)
	if err != nil {
		db.t.Fatal(err)
	}
	defer func() { _ = idle.Close() }()
	// SQLite opens the log at the first read.
	if _, err := idle.SQL().Exec("SELECT count(*) FROM sqlite_schema"); err != nil {
		db.t.Fatal(err)
	}
	p := start(db.t, db.address, w.args)
	code := p.wait()
	log, err := os.Stat(db.address + "-wal")
	if code != 0 || err != nil || log.Size() == 0 {
		db.t.Fatalf("%s: exit %d, or no log: %v\n%s", w.name, code, err, &p.stderr)
	}
	w.logBytes = log.Size()
}

// watchSQLite looks at a database's files until the process ends or stop is true.
// The time counts from when the write lock was first seen. Each write that is seen
// to its end renews the duration, since the machine's pace changes.
func (w *write) watchSQLite(p *process, path string,
	stop func(writing time.Duration, locked bool, logBytes int64) bool) bool {
	var since time.Time
	var held time.Duration
	for ; p.running(); time.Sleep(20 * time.Microsecond) {
		var logBytes int64
		if info, err := os.Stat(path + "-wal"); err == nil {
			logBytes = info.Size()
		}
		locked := writeLocked(path)
		if since.IsZero() && (locked || logBytes > 0) {
			since = time.Now()
		}
		if !since.IsZero() && stop(time.Since(since), locked, logBytes) {
			return true
		}
		if locked {
			held = time.Since(since)
		}
	}
	w.duration = cmp.Or(held, w.duration)
	return false
}

func writeLocked(path string) bool {
	index, err := os.Open(path + "-shm")
	if err != nil {
		return false
	}
	defer func() { _ = index.Close() }()
	// SQLite's file format puts the writer's lock on this byte.
	lock := syscall.Flock_t{Type: syscall.F_WRLCK, Start: 120, Len: 1}
	return syscall.FcntlFlock(index.Fd(), syscall.F_GETLK, &lock) == nil && lock.Type != syscall.F_UNLCK
}

// point is a place in a write.
type point struct {
	*write
	*rand.Rand
	stage stage
}

type stage int

const (
	inTheWork stage = iota
	// enteringCommit is before the commit is complete, and leavingCommit is before
	// the writer knows that it is.
	enteringCommit
	leavingCommit
)

// stages is as long as no list of writes, so that each write meets each stage.
var stages = [...]stage{inTheWork, leavingCommit, inTheWork, enteringCommit, inTheWork, inTheWork, leavingCommit}

// cut picks a message first, so that the many small ones are not drowned by the rows.
func (p point) cut() cut {
	if p.stage != inTheWork {
		return cut{commit: p.traffic.commits, delivered: p.stage == leavingCommit}
	}
	i := p.IntN(p.traffic.committed - 1)
	return cut{offset: p.traffic.writing[i] + p.IntN(p.traffic.writing[i+1]-p.traffic.writing[i])}
}

// failure runs a write on a database, and reports whether it was disturbed.
type failure func(t *testing.T, db database, at point) (p *process, struck bool)

// interruptWrites checks what a kind of failure leaves behind at each point.
func interruptWrites(t *testing.T, backend testenv.Backend, writes []*write, points int, fail failure) {
	for _, w := range writes {
		w.calibrate(t, backend)
	}
	next := tripleFile(t, 5000, 6000, "next")
	var endedOld, endedNew, missed int
	for i := range points {
		at := point{writes[i%len(writes)], rand.New(rand.NewPCG(*crashSeed, uint64(i))), stages[i%len(stages)]}
		t.Run(fmt.Sprint(i, " ", at.name), func(t *testing.T) {
			db := at.prepare(t, backend)
			p, struck := fail(t, db, at)
			// A busy machine can let the write end first.
			for attempts := 1; !struck; attempts++ {
				if missed++; attempts == 100 {
					t.Fatalf("the write always ended before its point\n%s", &p.stderr)
				}
				db = at.prepare(t, backend)
				p, struck = fail(t, db, at)
			}
			db.awaitWriters()
			state := db.state()
			switch code := p.wait(); {
			case code > 1 || code == 1 && p.stderr.Len() == 0:
				t.Errorf("exit %d\n%s", code, &p.stderr)
			case state == at.after:
				endedNew++
			case state == at.before && code != 0:
				endedOld++
			default:
				t.Fatalf("after exit %d, the store has %d lines, and had %d or should have %d\n%s", code,
					strings.Count(state, "\n"), strings.Count(at.before, "\n"), strings.Count(at.after, "\n"),
					&p.stderr)
			}
			checkRecovery(db, at.write, state, next)
		})
	}
	t.Logf("%d points: %d ended with the old state and %d with the new; %d attempts missed their point", points,
		endedOld, endedNew, missed)
}

func checkRecovery(db database, w *write, state, next string) {
	db.t.Helper()
	if state != noStore {
		db.ok("check")
	}
	if state == w.before {
		if db.ok(w.args...); db.state() != w.after {
			db.t.Errorf("the %s, run again, gave another store", w.name)
		}
	}
	before := strings.Count(db.quads(), "\n")
	db.ok("load", next)
	if gained := strings.Count(db.quads(), "\n") - before; gained != 1000 {
		db.t.Errorf("the next load added %d quads", gained)
	}
	db.ok("store", "compact")
	db.ok("check")
	// Nothing that the failure left may outlive the store.
	db.ok("store", "drop", "default")
	if left := db.names("rdf_"); len(left) > 0 {
		db.t.Errorf("%v are left", left)
	}
}

func killOnSQLite(t *testing.T, db database, at point) (*process, bool) {
	share := at.Float64()
	p := start(t, db.address, at.args)
	// These writes fit the cache, so it is the commit that fills the log.
	reached := at.watchSQLite(p, db.address, func(writing time.Duration, locked bool, logBytes int64) bool {
		switch at.stage {
		case enteringCommit:
			return float64(logBytes) > (0.1+0.6*share)*float64(at.logBytes)
		case leavingCommit:
			return logBytes >= at.logBytes
		}
		return locked && float64(writing) >= share*float64(at.duration)
	})
	return p, p.kill() && reached
}

func killOnServer(t *testing.T, db database, at point) (*process, bool) {
	between, killed := newProxy(t, db.address), false
	p := start(t, between.address, at.args)
	between.serve(at.cut(), func() { killed = p.kill() })
	p.wait()
	between.close()
	return p, killed
}

func killer(backend testenv.Backend) failure {
	if backend.Name == "sqlite" {
		return killOnSQLite
	}
	return killOnServer
}

func TestKilledLoadsAndUpdates(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		interruptWrites(t, backend, loadsAndUpdates(t), *crashPoints, killer(backend))
	})
}

func TestKilledUnloadsAndCompactions(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		interruptWrites(t, backend, upkeep(t), (*crashPoints+1)/2, killer(backend))
	})
}

func TestLostConnection(t *testing.T) {
	lose := func(t *testing.T, db database, at point) (*process, bool) {
		between, all := newProxy(t, db.address), at.IntN(2) == 0
		between.serve(at.cut(), func() {
			if all {
				between.hangUp()
			}
		})
		p := start(t, between.address, at.args)
		p.wait()
		_, struck := between.close()
		if message := p.stderr.String(); at.stage != inTheWork && !strings.Contains(message, "may have been kept") {
			t.Errorf("a lost COMMIT gave the message %q", message)
		}
		return p, struck
	}
	for _, backend := range testenv.CatalogBackends() {
		if backend.Name != "sqlite" {
			t.Run(backend.Name, func(t *testing.T) {
				interruptWrites(t, backend, loadsAndUpdates(t), *crashPoints,
					lose)
			})
		}
	}
}

// A limit on the size of files fails a write as a full disk does.
func TestFullDisk(t *testing.T) {
	fill := func(t *testing.T, db database, at point) (*process, bool) {
		limit := at.Int64N(at.logBytes)
		if at.stage == leavingCommit {
			limit = at.logBytes // enough for the log, if not for the database
		}
		p := start(t, db.address, at.args, fmt.Sprint(fileLimitVariable, "=", limit))
		return p, p.wait() != 0 || at.stage == leavingCommit
	}
	interruptWrites(t, testenv.Backend{Name: "sqlite", NewURL: testenv.SQLite}, loadsAndUpdates(t), *crashPoints, fill)
}
