package relrdf

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"regexp"
	"strings"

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

// hidePasswords returns a database's URL in a form that is safe to show.
func hidePasswords(databaseURL string) string {
	const mask = "xxxxx"
	if isFilePath(databaseURL) {
		return databaseURL
	}
	parsed, err := url.Parse(databaseURL)
	if err != nil || parsed.Opaque != "" {
		return mask
	}
	options := parsed.Query()
	for key := range options {
		if strings.Contains(strings.ToLower(key), "password") {
			options.Set(key, mask)
		}
	}
	parsed.RawQuery, parsed.Fragment = options.Encode(), ""
	return parsed.Redacted()
}
