package dialect

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

const (
	ownerOnly = 0o600
	allUsers  = 0o007
)

// creating keeps the process from opening a database while createPrivate still has
// it open, since closing a file releases all of the process's locks on it.
var creating sync.Mutex

// createPrivate makes an empty file that only its owner can read, unless there is one. SQLite gives
// its log and its journal the mode of that file. A failure is left for the database to report.
func createPrivate(path string) {
	creating.Lock()
	defer creating.Unlock()
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, ownerOnly); err == nil {
			_ = file.Close()
		}
	}
}

// makePrivate leaves a database, and its files with the given suffixes, to the owner if all users have
// access. A mode that admits only a group was chosen by someone, and stays. Only the owner can change one.
func makePrivate(path string, suffixes ...string) {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return
	}
	for _, suffix := range append(suffixes, "") {
		if info, err := os.Stat(path + suffix); err == nil && info.Mode().IsRegular() && info.Mode()&allUsers != 0 {
			_ = os.Chmod(path+suffix, info.Mode()&ownerOnly)
		}
	}
}
