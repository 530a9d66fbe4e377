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

// creating keeps the process from opening a database while CreatePrivate still has
// it open, since closing a file releases all of the process's locks on it.
var creating sync.Mutex

// CreatePrivate makes an empty file that only its owner can read, unless there is one. SQLite gives
// its log and its journal the mode of that file. A failure is left for the database to report.
func CreatePrivate(path string) {
	creating.Lock()
	defer creating.Unlock()
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, ownerOnly); err == nil {
			_ = file.Close()
		}
	}
}

// CreateBeside creates an empty file at path, unless there is one, for everyone who may write to a database. Like
// SQLite's log, the file gets the mode and the group of the database's file. If root creates it, it gets the same owner
// too.
func CreateBeside(database, path string) error {
	model, err := os.Stat(database)
	if err != nil {
		return err
	}
	creating.Lock()
	defer creating.Unlock()
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, ownerOnly)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	user, group := ownerOf(model)
	if os.Geteuid() != 0 {
		user = -1
	}
	if file.Chown(user, group) == nil { // otherwise the group's rights would go to another group
		_ = file.Chmod(model.Mode().Perm() &^ allUsers) // not every file system has modes
	}
	return file.Close()
}

// MakePrivate restricts a database's file, and those with the given suffixes, to their owner if all users have access.
// A mode that admits only a group stays, since someone chose it. Files of other owners are left alone, even by root.
func MakePrivate(path string, suffixes ...string) {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return
	}
	for _, suffix := range append(suffixes, "") {
		info, err := os.Stat(path + suffix)
		if err != nil || !info.Mode().IsRegular() || info.Mode()&allUsers == 0 {
			continue
		}
		if user, _ := ownerOf(info); user == os.Geteuid() {
			_ = os.Chmod(path+suffix, info.Mode()&ownerOnly)
		}
	}
}
