package relrdf

import (
	"errors"
	"io/fs"
	"os"
	"regexp"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
)

// connectionString matches the URLs of servers, mistyped ones included: those
// may hold a password, and must not be quoted as the path of a file.
var connectionString = regexp.MustCompile(`(?i)^[a-z][a-z0-9+.-]+://|^(postgres|postgresql|mysql|mariadb|sqlserver|jdbc|duckdb):|(^|[ ;])password=`)

func isFilePath(databaseURL string) bool {
	return databaseURL != "" && databaseURL != ":memory:" && !connectionString.MatchString(databaseURL)
}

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
