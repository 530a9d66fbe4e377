// Package remote reaches the hosts and folders that an operator has allowed, and
// no others, for SPARQL's SERVICE and LOAD.
package remote

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// ErrNotAllowed is the cause of every refusal.
var ErrNotAllowed = errors.New("it is not among the allowed hosts and folders")

// Policy is a list of allowed places. The zero value allows none.
type Policy struct {
	prefixes []*url.URL
	folders  []string
}

// NewPolicy reads a list of HTTP URLs, each of which allows itself and what lies
// below it, and of folders, given as paths or as file URLs.
func NewPolicy(allowed []string) (Policy, error) {
	var p Policy
	for _, entry := range allowed {
		u, err := url.Parse(entry)
		isURL := strings.Contains(entry, "://")
		switch {
		case err == nil && isHTTP(u):
			p.prefixes = append(p.prefixes, u)
			continue
		case err == nil && u.Scheme == "file":
			entry = filepath.FromSlash(u.Path)
		case isURL || entry == "":
			return Policy{}, errors.New("an allowed place must be a folder, or a URL that starts with http://, https:// or file://")
		}
		folder, err := filepath.Abs(entry)
		if err != nil {
			return Policy{}, err
		}
		p.folders = append(p.folders, folder)
	}
	return p, nil
}

func isHTTP(u *url.URL) bool { return (u.Scheme == "http" || u.Scheme == "https") && u.Host != "" }

func origin(u *url.URL) string {
	port := u.Port()
	if port == "" {
		port = map[string]string{"http": "80", "https": "443"}[u.Scheme]
	}
	return u.Scheme + "://" + strings.ToLower(u.Hostname()) + ":" + port
}

func (p Policy) checkURL(u *url.URL) error {
	// Servers differ on what dot segments, backslashes and parameters lead to.
	target := "/" + strings.TrimPrefix(u.Path, "/")
	climbs := false
	for segment := range strings.FieldsFuncSeq(target, func(r rune) bool { return r == '/' || r == '\\' || r == ';' }) {
		climbs = climbs || segment == ".."
	}
	for _, prefix := range p.prefixes {
		folder := strings.TrimSuffix(path.Clean("/"+prefix.Path), "/")
		below := folder == "" || !climbs && (target == folder || strings.HasPrefix(target, folder+"/"))
		if isHTTP(u) && origin(u) == origin(prefix) && below {
			return nil
		}
	}
	return ErrNotAllowed
}

// openFile opens a file in an allowed folder, following no link out of it.
func (p Policy) openFile(u *url.URL) (*os.File, error) {
	if u.Host != "" && u.Host != "localhost" {
		return nil, ErrNotAllowed
	}
	for _, folder := range p.folders {
		name, err := filepath.Rel(folder, filepath.FromSlash(u.Path))
		if err != nil || !filepath.IsLocal(name) {
			continue
		}
		file, err := os.OpenInRoot(folder, name)
		if err != nil {
			return nil, fmt.Errorf("cannot open the file: %w", errors.Unwrap(err))
		}
		return file, nil
	}
	return nil, ErrNotAllowed
}
