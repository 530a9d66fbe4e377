package backup

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/relrdf/relrdf/internal/fault"
)

// Everything is private to its owner: the catalog has hashes and passwords, and the stores are under grants.
const (
	fileMode   = 0o600
	folderMode = 0o700
)

// sink takes the files of a backup, one at a time. Their names have slashes.
type sink interface {
	put(name string, write func(io.Writer) error) error
}

// folderSink writes to a folder. It overwrites nothing, so of two backups into one folder at most one goes on.
type folderSink struct {
	root string
	// made lists the files and folders that the sink has created, in order.
	made []string
}

// newFolderSink creates the folder, or accepts one that is empty.
func newFolderSink(root string) (*folderSink, error) {
	s := &folderSink{root: root}
	switch entries, err := os.ReadDir(root); {
	case errors.Is(err, fs.ErrNotExist):
		if err := os.MkdirAll(root, folderMode); err != nil {
			return nil, err
		}
		s.made = append(s.made, root)
	case err != nil:
		return nil, fault.Invalidf("a backup needs a new or empty folder: %w", err)
	case len(entries) > 0:
		return nil, fault.Invalidf("the folder %s is not empty, and a backup overwrites nothing", root)
	}
	if err := s.makeFolder(storesFolder); err != nil {
		s.discard()
		return nil, err
	}
	return s, nil
}

func (s *folderSink) pathOf(name string) string {
	return filepath.Join(s.root, filepath.FromSlash(name))
}

func (s *folderSink) makeFolder(name string) error {
	if name == "." || slices.Contains(s.made, s.pathOf(name)) {
		return nil
	}
	err := os.Mkdir(s.pathOf(name), folderMode)
	if err == nil {
		s.made = append(s.made, s.pathOf(name))
	}
	return err
}

func (s *folderSink) put(name string, write func(io.Writer) error) error {
	if err := s.makeFolder(path.Dir(name)); err != nil {
		return err
	}
	file, err := os.OpenFile(s.pathOf(name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return err
	}
	s.made = append(s.made, file.Name())
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		syncFolder(filepath.Dir(file.Name()))
	}
	return err
}

// finish makes the names of the folders durable.
func (s *folderSink) finish() {
	syncFolder(s.pathOf(storesFolder))
	syncFolder(filepath.Dir(filepath.Clean(s.root)))
}

func syncFolder(name string) {
	if folder, err := os.Open(name); err == nil {
		_, _ = folder.Sync(), folder.Close() // Not every system can.
	}
}

// discard removes what the sink has made, and nothing else.
func (s *folderSink) discard() {
	for _, name := range slices.Backward(s.made) {
		_ = os.Remove(name)
	}
}

// zipSink streams a zip file. Unlike tar, that needs no size in advance, and cannot be read if it is cut short.
type zipSink struct{ *zip.Writer }

func (s zipSink) put(name string, write func(io.Writer) error) error {
	// The large files are compressed already.
	header := &zip.FileHeader{Name: name, Method: zip.Store, Modified: time.Now()}
	header.SetMode(fileMode)
	file, err := s.CreateHeader(header)
	if err != nil {
		return err
	}
	return write(file)
}
