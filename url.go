package relrdf

import (
	"errors"
	"io/fs"
	"os"
	"regexp"

	"github.com/relrdf/relrdf/internal/catalog"
)

// connectionString matches the URLs of servers, mistyped ones included: those
// may hold a password, and must not be quoted as the path of a file.
var connectionString = regexp.MustCompile(`(?i)^[a-z][a-z0-9+.-]+://|^(postgres|postgresql|mysql|mariadb|sqlserver|jdbc|duckdb):|(^|[ ;])password=`)

func isFilePath(databaseURL string) bool {
	return databaseURL != "" && databaseURL != ":memory:" && !connectionString.MatchString(databaseURL)
}

func checkFileExists(databaseURL string) error {
	if isFilePath(databaseURL) {
		if _, err := os.Stat(databaseURL); errors.Is(err, fs.ErrNotExist) {
			return catalog.NotFound("database", databaseURL)
		}
	}
	return nil
}
