package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Folder lists the files in a folder and in all folders below it, in order of name and without hidden files.
type Folder struct {
	Files []string
	// Size is the total size of Files in bytes.
	Size int64
	// Skipped are the entries that must not or cannot be opened.
	Skipped []string
}

// ListFolder lists the folder at path. It follows links, and enters no folder twice.
func ListFolder(path string) (Folder, error) {
	var f Folder
	err := f.add(path, map[string]bool{})
	return f, err
}

func (f *Folder) add(folder string, entered map[string]bool) error {
	resolved, err := filepath.Abs(folder)
	if err == nil {
		resolved, err = filepath.EvalSymlinks(resolved)
	}
	if err != nil || entered[resolved] {
		return FileError(folder, err)
	}
	entered[resolved] = true
	entries, err := os.ReadDir(folder)
	if err != nil {
		return FileError(folder, err)
	}
	for _, entry := range entries {
		if isHidden(entry.Name()) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		switch info, err := os.Stat(path); {
		case err != nil && (namedRDF(path) || namedPacked(path)):
			return FileError(path, err)
		case err == nil && info.IsDir():
			if err := f.add(path, entered); err != nil {
				return err
			}
		case err != nil, !info.Mode().IsRegular(), extension(path) == RejectsExtension,
			isOpenDatabase(entry.Name(), entries):
			f.Skipped = append(f.Skipped, path)
		default:
			f.Files, f.Size = append(f.Files, path), f.Size+info.Size()
		}
	}
	return nil
}

// isOpenDatabase reports whether a file is part of a SQLite database that is in use. That may be the database being
// loaded, and closing any handle on it would drop the process's locks.
func isOpenDatabase(name string, sorted []fs.DirEntry) bool {
	byName := func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) }
	has := func(name string) bool {
		_, found := slices.BinarySearchFunc(sorted, name, byName)
		return found
	}
	return slices.ContainsFunc([]string{"-wal", "-shm", "-journal"}, func(suffix string) bool {
		database, isCompanion := strings.CutSuffix(name, suffix)
		return isCompanion && has(database) || has(name+suffix)
	})
}

// FileError returns "name: cause" for an error of package os, and nil for nil.
func FileError(name string, err error) error {
	if err == nil {
		return nil
	}
	if failure, ok := err.(*fs.PathError); ok && failure.Path == name { //nolint:errorlint // a wrapper has more to say
		err = errors.Unwrap(failure)
	}
	return fmt.Errorf("%s: %w", name, err)
}
