package relrdf

import (
	"errors"
	"io/fs"
	"os"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
)

func isFilePath(databaseURL string) bool { return dialect.IsFilePath(databaseURL) }

// fileOf returns the path in the URL of a SQLite or DuckDB file, and what comes before it.
func fileOf(databaseURL string) (prefix, path string, isFile bool) {
	if path, ok := dialect.CutDuckDBPrefix(databaseURL); ok {
		return dialect.DuckDBPrefix, path, isFilePath(path)
	}
	return "", databaseURL, isFilePath(databaseURL)
}

func checkFileExists(databaseURL string) error {
	if _, path, isFile := fileOf(databaseURL); isFile {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return catalog.NotFound("database", path)
		}
	}
	return nil
}
