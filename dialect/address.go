package dialect

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	// connectionString matches what is surely meant for a server, wherever it stands.
	connectionString = regexp.MustCompile(`(?i)://|(^|[\s;'"])(password|passwd|pwd)\s*=`)
	explicitPath     = regexp.MustCompile(`^\.{0,2}[/\\]`)

	// errNotAnAddress quotes nothing, since the address may hold a password.
	errNotAnAddress = errors.New("the database URL is malformed; write it as postgres://user@host:port/database, " +
		"or the same with mysql:// or sqlserver://; start a file's path with ./ if it has :, = or @")
)

// IsFilePath reports whether an address is the path of a file. Other programs' connection strings, such as
// host=db, jdbc:postgresql:db and user@tcp(db)/name, are not: a file of that name would keep the data, and show the
// password. So a relative path that has their punctuation must start with a dot, unless its file exists.
func IsFilePath(address string) bool {
	switch {
	case address == "" || address == ":memory:" || isDuckDB(address) || connectionString.MatchString(address):
		return false
	case filepath.IsAbs(address) || explicitPath.MatchString(address) || !strings.ContainsAny(address, ":=@"):
		return true
	}
	_, err := os.Stat(address)
	return err == nil
}

// checkFilePath refuses an address that is taken for a file only for want of a scheme.
func checkFilePath(address string) error {
	if address == "" || address == ":memory:" || IsFilePath(address) {
		return nil // the driver says what the first two lack
	}
	return errNotAnAddress
}
