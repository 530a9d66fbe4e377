package duckdialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/relrdf/relrdf/dialect"
)

// The suffixes of what DuckDB keeps beside a file.
const spillSuffix = ".tmp"

var logSuffixes = []string{".wal", ".wal.checkpoint"}

// openFile is an open file. One process has it at a time, so all handles of
// that process share it, and its writers' locks need not be in the database.
type openFile struct {
	path    string
	info    os.FileInfo
	pool    *sql.DB
	handles int
	// writers has a channel of capacity 1 for each store.
	writers sync.Map
}

var files struct {
	sync.Mutex
	open []*openFile
}

// Open implements dialect.Backend.
func (Backend) Open(path string, _ dialect.Mode) (*dialect.DB, error) {
	if path == "" || path == ":memory:" {
		return nil, errors.New("a DuckDB database needs the path of a file, as in duckdb:rdf.duckdb")
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if strings.ContainsAny(path, "?#%") {
		return nil, fmt.Errorf("the path %s has ?, # or %%, which DuckDB's driver takes for parts of a URL", path)
	}
	files.Lock()
	defer files.Unlock()
	file, err := findFile(path)
	if err != nil {
		return nil, err
	}
	file.handles++
	db := dialect.NewDB(file.pool, Dialect{file: file})
	db.OnClose = sync.OnceValue(file.release)
	return db, nil
}

func findFile(path string) (*openFile, error) {
	info, _ := os.Stat(path)
	for _, file := range files.open {
		if os.SameFile(file.info, info) {
			return file, nil
		} else if file.path == path {
			return nil, fmt.Errorf(
				"the file %s was deleted or replaced while it was open; start the program again", path)
		}
	}
	if info != nil && !isDatabase(path) {
		return nil, fmt.Errorf(
			"%s is not a DuckDB database; give the path of one, or of a file that does not exist yet", path)
	}
	if driver == nil {
		return nil, errNoDriver
	}
	pool, err := driver(path, func() {
		// DuckDB removes its log at each checkpoint, and would make the next one for all to read.
		dialect.CreatePrivate(path + ".wal")
		dialect.MakePrivate(path, logSuffixes...)
	})
	switch {
	case err != nil && strings.Contains(err.Error(), "Could not set lock"):
		return nil, fmt.Errorf("the file %s is open in another process, and DuckDB allows only one; "+
			"if that is a server, go through it", path)
	case err != nil:
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	if info, err = os.Stat(path); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	dialect.MakePrivate(path, logSuffixes...)
	// DuckDB would make the folder that it spills into for all to read.
	_ = syscall.Rmdir(path + spillSuffix)
	_ = os.Mkdir(path+spillSuffix, 0o700)
	file := &openFile{path: path, info: info, pool: pool}
	files.open = append(files.open, file)
	return file, nil
}

// isDatabase matters since DuckDB opens a data file, such as CSV, as a database in
// memory, whose tables vanish with the process.
func isDatabase(path string) bool {
	const magic, offset = "DUCK", 8
	// Closing a SQLite file that this process has open would release its locks.
	if _, err := os.Stat(path + "-shm"); err == nil {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true // DuckDB will name the cause
	}
	defer func() { _ = file.Close() }()
	found := make([]byte, len(magic))
	_, _ = file.ReadAt(found, offset)
	return string(found) == magic
}

func (f *openFile) release() error {
	files.Lock()
	defer files.Unlock()
	if f.handles--; f.handles > 0 {
		return nil
	}
	files.open = slices.DeleteFunc(files.open, func(other *openFile) bool { return other == f })
	defer func() { _ = syscall.Rmdir(f.path + spillSuffix) }()
	return f.pool.Close()
}

// lock waits for a store's other writers.
func (f *openFile) lock(ctx context.Context, store string) (unlock func(), err error) {
	entry, _ := f.writers.LoadOrStore(store, make(chan struct{}, 1))
	turn := entry.(chan struct{})
	select {
	case turn <- struct{}{}:
		return sync.OnceFunc(func() { <-turn }), nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
