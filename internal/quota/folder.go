package quota

import (
	"os"
	"path/filepath"
	"sync"
)

// Folder is a temporary one that only its owner can enter. SQLite reports the growth of the databases in it.
type Folder struct {
	Path string

	mutex sync.Mutex
	sizes map[string]int64
}

// folders has each by its name alone, since SQLite follows the links in a path.
var folders sync.Map

// MkdirTemp is os.MkdirTemp for a Folder.
func MkdirTemp(pattern string) (*Folder, error) {
	path, err := os.MkdirTemp("", pattern)
	if err != nil {
		return nil, fileError(err)
	}
	f := &Folder{Path: path, sizes: map[string]int64{}}
	folders.Store(filepath.Base(path), f)
	return f, nil
}

// FolderOf returns the Folder that a file is in, or nil.
func FolderOf(path string) *Folder {
	found, _ := folders.Load(filepath.Base(filepath.Dir(path)))
	f, _ := found.(*Folder)
	return f
}

// Grow charges Temp for a file, which counts at its largest until the folder is removed.
func (f *Folder) Grow(path string, size int64) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	more := max(size-f.sizes[path], 0)
	err := Temp.Take(more)
	if err == nil {
		f.sizes[path] += more
	}
	return err
}

// Remove deletes the folder with its files.
func (f *Folder) Remove() error {
	folders.Delete(filepath.Base(f.Path))
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for _, size := range f.sizes {
		Temp.Give(size)
	}
	clear(f.sizes)
	return os.RemoveAll(f.Path)
}
