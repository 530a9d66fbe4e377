// Package iri checks IRIs and resolves relative references. It does not use net/url, which changes case and
// percent-encoding, because RDF compares IRIs as text.
package iri

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// IsAbsolute reports whether s starts with a scheme. A fragment is allowed.
func IsAbsolute(s string) bool { return schemeLength(s) > 0 }

// schemeLength returns the length of the scheme and its colon, or 0.
func schemeLength(s string) int {
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z':
		case i == 0:
			return 0
		case c == ':':
			return i + 1
		case '0' <= c && c <= '9', c == '+', c == '-', c == '.':
		default:
			return 0
		}
	}
	return 0
}

// Forbidden reports whether r may never appear in an IRI, even escaped.
func Forbidden(r rune) bool {
	switch r {
	case '<', '>', '"', '{', '}', '|', '^', '`', '\\':
		return true
	}
	return r <= ' '
}

// forbidden is 1 for each byte that is Forbidden.
var forbidden = func() (table [256]uint8) {
	for c := range table {
		if Forbidden(rune(c)) {
			table[c] = 1
		}
	}
	return table
}()

// IsPlain reports whether s has no Forbidden character, and so can stand between angle brackets as it is.
func IsPlain(s string) bool {
	var bad uint8
	t := &forbidden
	for ; len(s) >= 8; s = s[8:] { // unrolled, because most bytes of most files pass through here
		bad |= t[s[0]] | t[s[1]] | t[s[2]] | t[s[3]] | t[s[4]] | t[s[5]] | t[s[6]] | t[s[7]]
	}
	for i := 0; i < len(s); i++ {
		bad |= t[s[i]]
	}
	return bad == 0
}

// Check returns an error unless s is an absolute IRI that every RDF syntax can write. It is laxer than RFC 3987,
// which much real data breaks.
func Check(s string) error {
	switch {
	case !utf8.ValidString(s):
		return fmt.Errorf("IRI %.200q is not valid UTF-8", s)
	case !IsPlain(s):
		return fmt.Errorf("character %q is not allowed in IRI %.200q", s[strings.IndexFunc(s, Forbidden)], s)
	case !IsAbsolute(s):
		return fmt.Errorf("IRI %.200q is not absolute", s)
	}
	return nil
}

// Resolve resolves ref against base as in RFC 3986, section 5.2. An absolute
// ref is returned as written, dot segments included. A relative one needs an
// absolute base. Resolve does not check characters; see Check.
func Resolve(base, ref string) (string, error) {
	if IsAbsolute(ref) {
		return ref, nil
	}
	if base == "" {
		return "", fmt.Errorf("relative IRI %.200q needs a base IRI", ref)
	}
	n := schemeLength(base)
	if n == 0 {
		return "", fmt.Errorf("base IRI %.200q is not absolute", base)
	}
	b, r := split(base[n:]), split(ref)
	switch {
	case r.authority != "":
		b.authority, b.path = r.authority, removeDots(r.path)
	case r.path == "":
		if r.query == "" {
			r.query = b.query
		}
	case r.path[0] == '/':
		b.path = removeDots(r.path)
	case b.authority != "" && b.path == "":
		b.path = removeDots("/" + r.path)
	default:
		b.path = removeDots(b.path[:strings.LastIndexByte(b.path, '/')+1] + r.path)
	}
	return base[:n] + b.authority + b.path + r.query + r.fragment, nil
}

// parts holds the components of an IRI after its scheme. Each keeps its delimiter, so that an empty component differs
// from a missing one.
type parts struct{ authority, path, query, fragment string }

func split(s string) (p parts) {
	if i := strings.IndexByte(s, '#'); i >= 0 {
		s, p.fragment = s[:i], s[i:]
	}
	if i := strings.IndexByte(s, '?'); i >= 0 {
		s, p.query = s[:i], s[i:]
	}
	if strings.HasPrefix(s, "//") {
		end := len(s)
		if i := strings.IndexByte(s[2:], '/'); i >= 0 {
			end = i + 2
		}
		p.authority, s = s[:end], s[end:]
	}
	p.path = s
	return p
}

// removeDots is RFC 3986, section 5.2.4.
func removeDots(path string) string {
	if !strings.HasPrefix(path, ".") && !strings.Contains(path, "/.") {
		return path
	}
	var segments []string
	for path != "" {
		end := len(path)
		if i := strings.IndexByte(path[1:], '/'); i >= 0 {
			end = i + 1
		}
		segment, rest := path[:end], path[end:]
		switch segment {
		case ".", "..":
			rest = strings.TrimPrefix(rest, "/")
		case "/.", "/..":
			if segment == "/.." && len(segments) > 0 {
				segments = segments[:len(segments)-1]
			}
			if rest == "" {
				rest = "/"
			}
		default:
			segments = append(segments, segment)
		}
		path = rest
	}
	return strings.Join(segments, "")
}
