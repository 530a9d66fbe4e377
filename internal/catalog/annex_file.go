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
	"github.com/relrdf/relrdf/migrations"
)

// errLookAgain ends a look at an annex of which the catalog has newer word.
var errLookAgain = errors.New("the annex has changed")

// annex finds the files beside a catalog's own.
type annex struct {
	prefix string
	// latest is the file that the catalog named when it was last asked.
	latest atomic.Pointer[annexFile]

	settle func() error
	due    atomic.Bool
	// settling is held around settle, and guards closed.
	settling sync.Mutex
	closed   bool
}

func newAnnex(database string, settle func() error) *annex {
	a := &annex{prefix: database + "-accounts", settle: settle}
	a.latest.Store(a.fileOf(0))
	return a
}

func (a *annex) fileOf(epoch int64) *annexFile {
	return &annexFile{epoch: epoch, path: fmt.Sprintf("%s-%x", a.prefix, epoch)}
}

// advance takes note of a mark that was read after old was loaded. If its epoch is another, old's is over for good.
func (a *annex) advance(old *annexFile, mark annexMark) {
	if old.epoch == mark.epoch {
		old.announced.CompareAndSwap(false, mark.announced)
	} else if a.latest.CompareAndSwap(old, a.fileOf(mark.epoch)) {
		old.close()
		for _, suffix := range []string{"", "-wal", "-shm"} {
			_ = os.Remove(old.path + suffix) // another process may have been first
		}
	}
}

// follow returns the file for a mark, which stays since the caller has the annex's lock or the database's.
func (a *annex) follow(mark annexMark) *annexFile {
	for {
		file := a.latest.Load()
		if a.advance(file, mark); file.epoch == mark.epoch {
			return file
		}
	}
}

// look runs attempt on the annex, or on nil if that has no tables, until it has been the right one. An attempt must
// give confirm the catalog's mark before it uses what it has found. Looking takes no lock, and creates no file.
func (a *annex) look(attempt func(side *dialect.DB, confirm func(annexMark) error) error) error {
	for {
		file := a.latest.Load()
		known := annexMark{file.epoch, file.announced.Load()}
		side, exists, err := file.open()
		if exists {
			a.settleSoon()
		}
		if err == nil {
			err = attempt(side, func(mark annexMark) error {
				if a.advance(file, mark); mark.epoch != known.epoch || mark.announced && !known.announced {
					return errLookAgain
				} else if mark.announced && !exists {
					return file.missing()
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
		lock := flock.New(a.prefix+".lock", flock.SetPermissions(0o600))
		if _, err := lock.TryLockContext(ctx, 2*time.Millisecond); err != nil {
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

// settleSoon has settle called in the background, again while the database is locked.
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
	epoch     int64
	path      string
	announced atomic.Bool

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

func (f *annexFile) missing() error {
	return fmt.Errorf("the database was copied or moved during a write, without the file that has the latest changes "+
		"to its accounts; put that at %s, or if it is lost, create an empty file there and withdraw again any access "+
		"that was withdrawn during the write", f.path)
}

// create makes an empty file, unless there is one.
func (f *annexFile) create() error {
	// Closing a file that SQLite has open would end this process's locks on it.
	file, err := os.OpenFile(f.path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(f.path)); err == nil {
		_, _ = folder.Sync(), folder.Close() // not every system can
	}
	return file.Close()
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
	if f.announced.Load() && f.size() < 0 {
		return nil, f.missing()
	}
	if err := f.create(); err != nil {
		return nil, err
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
		f.db, err = dialect.Open(f.path)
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
