// Package remote fetches the results of SPARQL's SERVICE and the documents of its LOAD. It contacts only the hosts, and
// opens only the folders, that a [Policy] allows.
package remote

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// ErrNotAllowed matches the error for a URL that the policy does not allow.
var ErrNotAllowed = errors.New("it is not among the allowed hosts and folders")

var (
	errFile  = errors.New("the URL of an allowed folder must have an absolute path and no host, as in file:///data")
	errEntry = errors.New("an allowed place must be a folder, or a URL that starts with http://, https:// or file://")
)

// Policy is a list of allowed places. The zero value allows none.
type Policy struct {
	prefixes []*url.URL
	folders  []string
}

// NewPolicy returns a policy that allows the listed places. Each is an HTTP URL, which allows itself and the URLs below
// it, or a folder, given as a path or as a file URL.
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
			if !isLocalFile(u) {
				return Policy{}, errFile
			}
			entry = filepath.FromSlash(u.Path)
		case isURL || entry == "":
			return Policy{}, errEntry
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

func isLocalFile(u *url.URL) bool { return (u.Host == "" || u.Host == "localhost") && u.Path != "" }

// pathOf decodes a URL's path. It keeps escaped slashes, which do not separate segments.
func pathOf(u *url.URL) string {
	segments := strings.Split(strings.TrimPrefix(u.EscapedPath(), "/"), "/")
	for i, segment := range segments {
		if decoded, err := url.PathUnescape(segment); err == nil {
			segments[i] = strings.ReplaceAll(decoded, "/", "%2F")
		}
	}
	return "/" + strings.Join(segments, "/")
}

func origin(u *url.URL) string {
	port := u.Port()
	if port == "" {
		port = map[string]string{"http": "80", "https": "443"}[u.Scheme]
	}
	return u.Scheme + "://" + strings.ToLower(u.Hostname()) + ":" + port
}

func (p Policy) checkURL(u *url.URL) error {
	// Servers differ on what dot segments, backslashes and parameters lead to.
	segments := strings.FieldsFunc(u.Path, func(r rune) bool { return r == '/' || r == '\\' || r == ';' })
	target, climbs := pathOf(u), slices.Contains(segments, "..")
	for _, prefix := range p.prefixes {
		folder := strings.TrimSuffix(path.Clean(pathOf(prefix)), "/")
		below := folder == "" || !climbs && (target == folder || strings.HasPrefix(target, folder+"/"))
		if isHTTP(u) && origin(u) == origin(prefix) && below {
			return nil
		}
	}
	return ErrNotAllowed
}

// openFile opens a file in an allowed folder, following no link out of it.
func (p Policy) openFile(u *url.URL) (*os.File, error) {
	if !isLocalFile(u) {
		return nil, ErrNotAllowed
	}
	refusal := ErrNotAllowed
	for _, folder := range p.folders {
		name, err := filepath.Rel(folder, filepath.FromSlash(u.Path))
		if err != nil || !filepath.IsLocal(name) {
			continue
		}
		file, err := os.OpenInRoot(folder, name)
		if err == nil {
			return file, nil
		}
		if cause := syscall.Errno(0); errors.As(err, &cause) {
			return nil, fmt.Errorf("cannot open the file: %w", cause)
		}
		// Not the system's refusal, but the root's. Another folder may hold the link's target.
		refusal = fmt.Errorf("a link on its path is absolute or leads out of the folder, so %w", ErrNotAllowed)
	}
	return nil, refusal
}
