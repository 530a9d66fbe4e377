package rdf

import (
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/iri"
)

// json-gold resolves relative IRIs with net/url. It percent-encodes what is not
// ASCII, and drops empty fragments and path segments; each makes a different
// IRI. So it is shown such text as maskMark, hexadecimal digits and "z".
var maskMark = "zzz" + strings.ToLower(rand.Text()[:12])

func mask(s string) string {
	empty := maskMark + "z"
	if masked, ok := maskUnparsable(s); ok {
		return masked
	}
	s = maskNonASCII(s)
	if strings.HasSuffix(s, "#") && !strings.Contains(s, ":") {
		s += empty
	}
	path := 0
	if i := strings.Index(s, "//"); i == 0 || i > 0 && i == strings.IndexByte(s, ':')+1 {
		path = i + 2 // past the slashes before an authority
	}
	for strings.Contains(s[path:], "//") {
		s = s[:path] + strings.ReplaceAll(s[path:], "//", "/"+empty+"/")
	}
	return s
}

// maskUnparsable hides the body of an IRI that net/url rejects, such as one with
// a stray percent sign. It keeps the ends that JSON-LD gives a meaning.
func maskUnparsable(s string) (string, bool) {
	if !iri.IsAbsolute(s) {
		return "", false
	}
	if _, err := url.Parse(maskNonASCII(s)); err == nil {
		return "", false
	}
	_, body, _ := strings.Cut(s, ":")
	body = strings.TrimPrefix(body, "//")
	start, body := s[:len(s)-len(body)], strings.TrimRight(body, "/#")
	end := s[len(start)+len(body):]
	return start + maskMark + hex.EncodeToString([]byte(body)) + "z" + end, true
}

func maskNonASCII(s string) string {
	var out []byte
	for {
		start := strings.IndexFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
		if start < 0 {
			return string(out) + s
		}
		end := start
		for end < len(s) && s[end] >= utf8.RuneSelf {
			end++
		}
		out = append(append(out, s[:start]...), maskMark...)
		out = append(hex.AppendEncode(out, []byte(s[start:end])), 'z')
		s = s[end:]
	}
}

func unmask(s string) string {
	var out []byte
	for {
		plain, masked, found := strings.Cut(s, maskMark)
		if !found {
			return string(out) + s
		}
		var digits string
		digits, s, _ = strings.Cut(masked, "z")
		out, _ = hex.AppendDecode(append(out, plain...), []byte(digits))
	}
}

// pitfalls finds the features for which json-gold gives wrong quads without an
// error, so that a document that uses them is refused instead.
type pitfalls struct {
	terms   map[string]string // to the feature that each needs
	keys    map[string]bool   // used outside contexts
	schemes map[string]bool   // of bases without an authority, such as "urn:"
}

func findPitfalls(base string, document any, contexts map[string]any) *pitfalls {
	p := &pitfalls{terms: map[string]string{}, keys: map[string]bool{}, schemes: map[string]bool{}}
	p.noteBase(base)
	p.walk(document, false)
	for _, context := range contexts {
		p.walk(context, true)
	}
	return p
}

func (p *pitfalls) noteBase(base string) {
	if scheme, rest, _ := strings.Cut(base, ":"); iri.IsAbsolute(base) && !strings.HasPrefix(rest, "//") {
		p.schemes[strings.ToLower(scheme)] = true
	}
}

func (p *pitfalls) walk(value any, inContext bool) {
	switch value := value.(type) {
	case []any:
		for _, member := range value {
			p.walk(member, inContext)
		}
	case map[string]any:
		for key, member := range value {
			if inContext {
				p.noteDefinition(key, member)
			} else {
				p.keys[key] = true
			}
			p.walk(member, inContext || key == "@context")
		}
	}
}

func (p *pitfalls) noteDefinition(term string, value any) {
	if base, ok := value.(string); ok && term == "@base" {
		p.noteBase(base)
	}
	definition, _ := value.(map[string]any)
	switch context, scoped := definition["@context"]; {
	case !scoped:
	case definition["@id"] == "@nest":
		p.terms[term] = "a context of its own on an alias of @nest"
	case definition["@container"] != nil && definition["@container"] != "@set" &&
		(context == nil || slices.Contains(members(context), nil)):
		p.terms[term] = "a null context together with @container"
	}
}

func (p *pitfalls) checkTerms() error {
	for _, term := range slices.Sorted(maps.Keys(p.terms)) {
		if p.keys[term] {
			return fmt.Errorf("term %q has %s, which is not supported", unmask(term), p.terms[term])
		}
	}
	return nil
}

// checkIRI refuses the "urn:///a" that comes of resolving "a" against "urn:b".
func (p *pitfalls) checkIRI(value string) error {
	if scheme, _, found := strings.Cut(value, ":///"); found && p.schemes[scheme] {
		return fmt.Errorf("relative IRIs are not supported with a %s: base that has no \"//\"", scheme)
	}
	return nil
}
