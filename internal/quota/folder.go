package quota

import (
	"os"
	"path/filepath"
	"sync"
)

// Folder is a temporary folder that only its owner can enter. The SQLite databases in it count in Temp, because
// SQLite's file system calls Grow.
type Folder struct {
	Path string

	mutex sync.Mutex
	sizes map[string]int64
}

// folders holds each Folder under its base name, because SQLite resolves the links in a path.
var folders sync.Map

// MkdirTemp creates a Folder, as os.MkdirTemp does in the default place.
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

// Grow records that a file in the folder has reached a size, and charges Temp for the growth. A file counts at its
// largest size until the folder is removed.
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
