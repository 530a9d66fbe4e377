package jobs

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gofrs/flock"
)

const (
	spoolPrefix = "relrdf-jobs-"
	lockName    = "lock"
)

// spool is an owner's private folder of uploads. The owner holds a lock on a
// file in it, which the system releases when the process ends.
type spool struct {
	parent, owner string

	mu     sync.Mutex
	lock   *flock.Flock
	closed bool
}

func (s *spool) folderOf(owner string) string {
	return filepath.Join(s.parent, spoolPrefix+filepath.Base(owner))
}

// prepare creates the folder, anew if a cleaner of temporary files has taken it.
func (s *spool) prepare() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errStopping
	}
	folder := s.folderOf(s.owner)
	if s.lock != nil {
		if _, err := os.Stat(filepath.Join(folder, lockName)); err == nil {
			return nil
		}
		_ = s.lock.Close()
	}
	if err := os.MkdirAll(s.parent, 0o700); err != nil {
		return spoolError(err)
	}
	if s.lock == nil || !isFolder(folder) {
		if err := os.Mkdir(folder, 0o700); err != nil {
			return spoolError(err)
		}
	}
	// The file gets its name once it is locked, or it would pass for a dead owner's.
	s.lock = flock.New(filepath.Join(folder, lockName+".new"))
	if err := s.lock.Lock(); err != nil {
		return spoolError(err)
	}
	return spoolError(os.Rename(s.lock.Path(), filepath.Join(folder, lockName)))
}

func isFolder(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir()
}

func (s *spool) createFile() (*os.File, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(s.folderOf(s.owner), "upload-")
	return file, spoolError(err)
}

// close releases the lock, and removes the folder unless keep is set. An unlocked folder tells the next server at once
// that this owner is dead.
func (s *spool) close(keep bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	if s.lock != nil {
		if !keep {
			_ = s.remove(s.owner)
		}
		_ = s.lock.Close()
	}
}

func (s *spool) remove(owner string) error { return os.RemoveAll(s.folderOf(owner)) }

// probe reports whether an owner is alive. That is known only if it has a lock file on this machine.
func (s *spool) probe(owner string) (alive, known bool) {
	// The lock is shared, so that two servers that probe at once do not take each other for the owner.
	lock := flock.New(filepath.Join(s.folderOf(owner), lockName), flock.SetFlag(os.O_RDONLY))
	defer func() { _ = lock.Close() }()
	free, err := lock.TryRLock()
	return !free, err == nil
}

// orphans lists the dead owners that have a folder here.
func (s *spool) orphans() []string {
	entries, _ := os.ReadDir(s.parent)
	var owners []string
	for _, entry := range entries {
		if owner, ok := strings.CutPrefix(entry.Name(), spoolPrefix); ok && entry.IsDir() && owner != s.owner {
			if alive, known := s.probe(owner); known && !alive {
				owners = append(owners, owner)
			}
		}
	}
	return owners
}

// spoolError removes the path from an error, since clients must not learn it. It returns nil for nil.
func spoolError(err error) error {
	if err == nil {
		return nil
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	} else if failure, ok := errors.AsType[*os.LinkError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("the server's folder for uploads: %w", err)
}
