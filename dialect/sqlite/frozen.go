package sqlite

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"syscall"

	"github.com/mattn/go-sqlite3"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
)

// openFrozen is the second try for a file beside which SQLite could not make its log,
// as even a reader must. Without the log there are no locks, so this is only for a
// file that has no write permission at all, or lies on a read-only file system.
func openFrozen(path string, failure error) (*dialect.DB, error) {
	refusal, _ := errors.AsType[sqlite3.Error](failure)
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil || refusal.Code != sqlite3.ErrReadonly && refusal.Code != sqlite3.ErrCantOpen {
		return nil, failure
	}
	file, err := os.Stat(resolved)
	if err != nil || !file.Mode().IsRegular() || hasLog(resolved) {
		return nil, failure
	}
	if file.Mode()&0o222 != 0 && !onReadOnlyFileSystem(resolved) {
		return nil, fmt.Errorf("%w; a reader must be able to write in the file's folder, "+
			"unless no one may write the file", failure)
	}
	options := url.Values{"mode": {"ro"}, "immutable": {"1"}, "_query_only": {"on"}}
	db, err := connect(readingDriver, path, options)
	if err != nil {
		return nil, failure
	}
	// Another mount of the folder may be writable.
	db.Usable = func() error {
		if now, err := os.Stat(resolved); err != nil || !now.ModTime().Equal(file.ModTime()) || hasLog(resolved) {
			return fmt.Errorf("%w: the read-only file %s has changed; start relrdf again", fault.ErrUnavailable, path)
		}
		return nil
	}
	return db, nil
}

func hasLog(path string) bool {
	log, err := os.Stat(path + "-wal")
	return !errors.Is(err, fs.ErrNotExist) && (err != nil || log.Size() > 0)
}

func onReadOnlyFileSystem(path string) bool {
	probe, err := os.MkdirTemp(filepath.Dir(path), "")
	if err == nil {
		_ = os.Remove(probe)
	}
	return errors.Is(err, syscall.EROFS)
}
