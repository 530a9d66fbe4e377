// Package backends lists the supported backends, and opens a database by its URL.
package backends

import (
	"errors"
	"path/filepath"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/redact"
)

// Default names the backend that is used when none is given.
const Default = "sqlite"

// Names returns the names that ByName accepts.
func Names() []string { return append(ScriptNames(), "citus", "duckdb") }

// ScriptNames returns the names of the backends for which a SQL script can be written.
func ScriptNames() []string { return []string{"sqlite", "postgres", "mysql", "mariadb", "sqlserver"} }

// ByName returns a backend's dialect.
func ByName(name string) (dialect.Dialect, error) { return dialect.ByName(name) }

// NameAt returns the name of the dialect of the database at a URL.
func NameAt(url string) (string, error) { return dialect.NameAt(url) }

// Classify marks the error of any backend with a kind of package fault.
func Classify(err error) error { return dialect.Classify(err) }

// Open connects to a database that may hold a catalog.
func Open(url string) (*dialect.DB, error) { return dialect.Open(url) }

// OpenForStores connects to a database that is only to hold stores.
func OpenForStores(url string) (*dialect.DB, error) { return open(url, dialect.OpenBackend) }

// OpenReadOnly connects to a database that a view reads.
func OpenReadOnly(url string) (*dialect.DB, error) { return open(url, dialect.OpenSource) }

// OpenToInspect is OpenForStores for a caller that only reads.
func OpenToInspect(url string) (*dialect.DB, error) {
	if IsPath(url) {
		return OpenReadOnly(url)
	}
	return OpenForStores(url)
}

// OpenForRestore connects to a database that gets tables which are not ours.
func OpenForRestore(url string) (*dialect.DB, error) { return dialect.OpenForRestore(url) }

// OpenScratch creates a temporary database.
func OpenScratch() (*dialect.DB, error) { return dialect.OpenScratch() }

// IsPath reports whether a URL is only the path of a file.
func IsPath(url string) bool { return dialect.IsFilePath(url) }

// File returns the path in the URL of a database that is a file.
func File(url string) (path string, isFile bool) {
	path, _ = dialect.CutDuckDBPrefix(url)
	return path, IsPath(path)
}

// Absolute makes the path in a URL absolute.
func Absolute(url string) (string, error) {
	path, isFile := File(url)
	if !isFile {
		return url, nil
	}
	absolute, err := filepath.Abs(path)
	if path != url {
		absolute = dialect.DuckDBPrefix + absolute
	}
	return absolute, err
}

// Available reports whether this program has the driver for a URL.
func Available(url string) bool {
	_, isDuckDB := dialect.CutDuckDBPrefix(url)
	return !isDuckDB || dialect.HasDuckDB()
}

func open(url string, connect func(string) (*dialect.DB, error)) (*dialect.DB, error) {
	resolved, err := resolvePasswords(url)
	if err != nil {
		return nil, err
	}
	db, err := connect(resolved)
	if err != nil {
		redacted := errors.New(redact.Passwords(err.Error()))
		if errors.Is(err, fault.ErrUnavailable) {
			redacted = fault.Mark(redacted, fault.ErrUnavailable)
		}
		return nil, redacted
	}
	return db, nil
}
