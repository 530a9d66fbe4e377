package backends

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	serverScheme = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+)://`)
	// connectionString matches what is surely meant for a server, wherever it stands.
	connectionString = regexp.MustCompile(`(?i)://|(^|[\s;'"])(password|passwd|pwd)\s*=`)
	explicitPath     = regexp.MustCompile(`^\.{0,2}[/\\]`)

	// errMalformed quotes nothing, since the URL may hold a password.
	errMalformed = errors.New("the database URL is malformed; write it as postgres://user@host:port/database, " +
		"or the same with mysql:// or sqlserver://; start a file's path with ./ if it has :, = or @")
)

// inMemory is the name that embedded databases have for one without a file. Their backends refuse it.
const inMemory = ":memory:"

// location is a parsed URL.
type location struct {
	entry
	// address is what the backend opens: a server's URL, or the path of a file.
	address string
}

func (e entry) isServer() bool { return strings.HasSuffix(e.prefix, "://") }

// parse finds the backend of a URL. Schemes and prefixes may be in any case.
func parse(url string) (location, error) {
	backend, path := cutFilePrefix(url)
	match := serverScheme.FindStringSubmatch(url)
	if backend.prefix != "" || match == nil {
		found := location{backend, path}
		if !IsPath(path) && path != "" && path != inMemory {
			return found, errMalformed
		}
		return found, nil
	}
	scheme := canonical(match[1])
	for _, e := range slices.Backward(list) {
		if e.prefix == scheme+"://" {
			return location{e, e.prefix + url[len(match[0]):]}, nil
		}
	}
	if scheme == "mariadb" {
		return location{}, errors.New("the URL of a MariaDB database starts with mysql://")
	}
	var prefixes []string
	for _, e := range list {
		if e.isServer() && !slices.Contains(prefixes, e.prefix) {
			prefixes = append(prefixes, e.prefix)
		}
	}
	return location{}, fmt.Errorf("%s databases are not supported; give the path of a SQLite file, or a %s URL",
		scheme, alternatives(prefixes))
}

// Check refuses a URL that is of no backend. It does not connect.
func Check(url string) error {
	_, err := parse(url)
	return err
}

// cutFilePrefix returns the backend whose prefix a URL has, or else the default one, and the rest of the URL. Two
// slashes may follow the prefix.
func cutFilePrefix(url string) (backend entry, path string) {
	for _, e := range list {
		if n := len(e.prefix); n > 0 && !e.isServer() && len(url) >= n && strings.EqualFold(url[:n], e.prefix) {
			return e, strings.TrimPrefix(url[n:], "//")
		}
	}
	return list[0], url
}

// IsPath reports whether a URL is just the path of a file. Other programs' connection strings, such as host=db,
// jdbc:postgresql:db and user@tcp(db)/name, are not paths: a file of that name would keep the data and show the
// password. So a relative path that has their punctuation must start with a dot, unless its file exists.
func IsPath(url string) bool {
	switch backend, _ := cutFilePrefix(url); {
	case url == "" || url == inMemory || backend.prefix != "" || connectionString.MatchString(url):
		return false
	case filepath.IsAbs(url) || explicitPath.MatchString(url) || !strings.ContainsAny(url, ":=@"):
		return true
	}
	_, err := os.Stat(url)
	return err == nil
}

// File returns the path in a URL, and reports whether the database is a file at all.
func File(url string) (path string, isFile bool) {
	_, path = cutFilePrefix(url)
	return path, IsPath(path)
}

// Absolute returns a URL that means the same in every working directory.
func Absolute(url string) (string, error) {
	backend, path := cutFilePrefix(url)
	if !IsPath(path) {
		return url, nil
	}
	path, err := filepath.Abs(path)
	return backend.prefix + path, err
}

// Available reports whether this program has the driver that a URL needs. Some drivers must be imported.
func Available(url string) bool {
	found, _ := parse(url)
	optional, ok := found.Backend.(interface{ Linked() bool })
	return !ok || optional.Linked()
}
