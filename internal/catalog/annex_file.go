package catalog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/migrations"
)

// errLookAgain says that the catalog names another annex than the one that was read.
var errLookAgain = errors.New("the annex has changed")

// annex manages the files that lie beside a catalog's own: the annex of the present epoch, and its lock.
type annex struct {
	database, prefix string
	// latest is the file that the catalog named when it was last asked.
	latest atomic.Pointer[annexFile]

	settle func() error
	due    atomic.Bool
	// settling is held around settle, and guards closed.
	settling sync.Mutex
	closed   bool
}

func newAnnex(database string, settle func() error) *annex {
	a := &annex{database: database, prefix: database + "-accounts", settle: settle}
	a.latest.Store(a.fileOf(0))
	return a
}

func (a *annex) fileOf(epoch int64) *annexFile {
	return &annexFile{database: a.database, epoch: epoch, path: fmt.Sprintf("%s-%x", a.prefix, epoch)}
}

// advance takes note of an epoch that was read from the catalog after old was loaded. If it differs from old's, that
// annex has been taken back, and its files are removed.
func (a *annex) advance(old *annexFile, epoch int64) {
	if old.epoch != epoch && a.latest.CompareAndSwap(old, a.fileOf(epoch)) {
		old.close()
		for _, suffix := range []string{"", "-wal", "-shm"} {
			_ = os.Remove(old.path + suffix) // another process may have been first
		}
	}
}

// follow returns the file for an epoch. The caller must keep the epoch from changing, by holding the annex's lock or
// the database's.
func (a *annex) follow(epoch int64) *annexFile {
	for {
		file := a.latest.Load()
		if a.advance(file, epoch); file.epoch == epoch {
			return file
		}
	}
}

// look runs attempt on the annex, or on nil if there is none, and repeats it until that was the right annex. The
// attempt must read the catalog's epoch and pass it to confirm before it uses what it has found. Looking takes no lock,
// and creates no file.
func (a *annex) look(attempt func(side *dialect.DB, confirm func(epoch int64) error) error) error {
	for {
		file := a.latest.Load()
		side, exists, err := file.open()
		if exists {
			a.settleSoon()
		}
		if err == nil {
			err = attempt(side, func(epoch int64) error {
				if a.advance(file, epoch); epoch != file.epoch {
					return errLookAgain
				}
				return nil
			})
		}
		takenBack := a.latest.Load() != file || exists && file.size() < 0
		if err == nil || !takenBack && !errors.Is(err, errLookAgain) {
			return err
		}
	}
}

// lock keeps every process from changing the accounts or the epoch. Its file is there only while it is held.
func (a *annex) lock(ctx context.Context) (unlock func(), err error) {
	for {
		if err := dialect.CreateBeside(a.database, a.prefix+".lock"); err != nil {
			return nil, err
		}
		lock := flock.New(a.prefix+".lock", flock.SetFlag(os.O_RDWR))
		if _, err := lock.TryLockContext(ctx, 2*time.Millisecond); errors.Is(err, fs.ErrNotExist) {
			continue // its holder has removed it
		} else if err != nil {
			return nil, errors.Join(err, lock.Close())
		}
		held, err := lock.Stat()
		if named, _ := os.Stat(lock.Path()); err == nil && os.SameFile(held, named) {
			return func() { _, _ = os.Remove(lock.Path()), lock.Close() }, nil
		}
		if err := errors.Join(err, lock.Close()); err != nil {
			return nil, err
		}
	}
}

// settleSoon tries in the background to take the annex back, and keeps trying while the database is locked.
func (a *annex) settleSoon() {
	if a.due.Swap(true) {
		return
	}
	time.AfterFunc(settlePeriod, func() {
		a.settling.Lock()
		defer a.settling.Unlock()
		if a.due.Store(false); !a.closed && errors.Is(a.settle(), errLocked) {
			a.settleSoon()
		}
	})
}

// close leaves the annex where it is if the database is locked. The holder of that lock takes it back.
func (a *annex) close() {
	a.settling.Lock()
	defer a.settling.Unlock()
	if !a.closed {
		a.closed = true
		_ = a.settle()
		a.latest.Load().close()
	}
}

// annexFile is the annex of one epoch. It may be absent, or empty.
type annexFile struct {
	epoch          int64
	database, path string

	mu     sync.Mutex
	db     *dialect.DB
	closed bool
}

// size is negative if there is no file.
func (f *annexFile) size() int64 {
	info, err := os.Stat(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return -1
	} else if err != nil {
		return 1 // opening it tells what is wrong
	}
	return info.Size()
}

// open returns nil for a file that is absent or empty.
func (f *annexFile) open() (side *dialect.DB, exists bool, err error) {
	size := f.size()
	if size > 0 {
		side, err = f.connect()
	}
	return side, size >= 0, err
}

// prepare gives the file the tables of a catalog.
func (f *annexFile) prepare(ctx context.Context) (*dialect.DB, error) {
	if err := dialect.CreateBeside(f.database, f.path); err != nil {
		return nil, err
	}
	if folder, err := os.Open(filepath.Dir(f.path)); err == nil {
		_, _ = folder.Sync(), folder.Close() // not every system can
	}
	side, err := f.connect()
	if err != nil {
		return nil, err
	}
	return side, migrations.Up(ctx, side)
}

func (f *annexFile) connect() (_ *dialect.DB, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return nil, errors.New("the database is closed")
	} else if f.db == nil {
		f.db, err = backends.Open(f.path)
	}
	return f.db, err
}

func (f *annexFile) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed = true; f.db != nil {
		_ = f.db.Close()
	}
}
