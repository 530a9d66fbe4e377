package dialect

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
)

// DuckDBPrefix comes before the path in the URL of a DuckDB file.
const DuckDBPrefix = "duckdb:"

// CutDuckDBPrefix returns the path in the URL of a DuckDB file. Like other schemes
// the prefix may be in any case, and be followed by two slashes.
func CutDuckDBPrefix(url string) (path string, found bool) {
	if len(url) < len(DuckDBPrefix) || !strings.EqualFold(url[:len(DuckDBPrefix)], DuckDBPrefix) {
		return url, false
	}
	return strings.TrimPrefix(url[len(DuckDBPrefix):], "//"), true
}

func isDuckDB(url string) bool {
	_, found := CutDuckDBPrefix(url)
	return found
}

var errDuckDBRole = errors.New("a DuckDB file can only hold stores, as a backend: add it with \"backend create\", and keep the catalog in another database")

// The suffixes of what DuckDB keeps beside a file.
const duckSpill = ".tmp"

var duckLogs = []string{".wal", ".wal.checkpoint"}

// duckFile is an open file. One process has it at a time, so all handles of
// that process share it, and its writers' locks need not be in the database.
type duckFile struct {
	path    string
	info    os.FileInfo
	pool    *sql.DB
	handles int
	// writers has a channel of capacity 1 for each store.
	writers sync.Map
}

var duckFiles struct {
	sync.Mutex
	open []*duckFile
}

func openDuckDB(path string) (*DB, error) {
	if path == "" || path == ":memory:" {
		return nil, errors.New("a DuckDB database needs the path of a file, as in duckdb:rdf.duckdb")
	}
	if err := checkFilePath(path); err != nil {
		return nil, err
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if strings.ContainsAny(path, "?#%") {
		return nil, fmt.Errorf("the path %s has ?, # or %%, which DuckDB's driver takes for parts of a URL", path)
	}
	duckFiles.Lock()
	defer duckFiles.Unlock()
	file, err := findDuckFile(path)
	if err != nil {
		return nil, err
	}
	file.handles++
	return &DB{pool: file.pool, dialect: duckdb{file}, close: sync.OnceValue(file.release)}, nil
}

func findDuckFile(path string) (*duckFile, error) {
	info, _ := os.Stat(path)
	for _, file := range duckFiles.open {
		if os.SameFile(file.info, info) {
			return file, nil
		} else if file.path == path {
			return nil, fmt.Errorf("the file %s was deleted or replaced while it was open; start the program again", path)
		}
	}
	if info != nil && !isDuckFile(path) {
		return nil, fmt.Errorf("%s is not a DuckDB database; give the path of one, or of a file that does not exist yet", path)
	}
	if !HasDuckDB() {
		return nil, errNoDuckDB
	}
	pool, err := duckDriver(path, func() {
		// DuckDB removes its log at each checkpoint, and would make the next one for all to read.
		createPrivate(path + ".wal")
		makePrivate(path, duckLogs...)
	})
	switch {
	case err != nil && strings.Contains(err.Error(), "Could not set lock"):
		return nil, fmt.Errorf("the file %s is open in another process, and DuckDB allows only one; if that is a server, go through it", path)
	case err != nil:
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	if info, err = os.Stat(path); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	makePrivate(path, duckLogs...)
	// DuckDB would make the folder that it spills into for all to read.
	_ = syscall.Rmdir(path + duckSpill)
	_ = os.Mkdir(path+duckSpill, 0o700)
	pool.SetMaxIdleConns(idleConnections)
	file := &duckFile{path: path, info: info, pool: pool}
	duckFiles.open = append(duckFiles.open, file)
	return file, nil
}

// isDuckFile matters since DuckDB opens a data file, such as CSV, as a database in
// memory, whose tables vanish with the process.
func isDuckFile(path string) bool {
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

func (f *duckFile) release() error {
	duckFiles.Lock()
	defer duckFiles.Unlock()
	if f.handles--; f.handles > 0 {
		return nil
	}
	duckFiles.open = slices.DeleteFunc(duckFiles.open, func(other *duckFile) bool { return other == f })
	defer func() { _ = syscall.Rmdir(f.path + duckSpill) }()
	return f.pool.Close()
}

// lock waits for a store's other writers.
func (f *duckFile) lock(ctx context.Context, store string) (unlock func(), err error) {
	entry, _ := f.writers.LoadOrStore(store, make(chan struct{}, 1))
	turn := entry.(chan struct{})
	select {
	case turn <- struct{}{}:
		return sync.OnceFunc(func() { <-turn }), nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
