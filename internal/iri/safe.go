package iri

import (
	"fmt"
	"net/url"
	"strings"
	"unicode/utf8"
)

// IsSafe reports whether a character stands for itself in a part of an IRI. All
// from U+00A0 on do, so that SQL can encode with a short list of replacements.
func IsSafe(r rune) bool {
	return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '-' || r == '.' || r == '_' || r == '~' || r >= 0xA0
}

// Safe percent-encodes the other characters, as R2RML does with a template's values.
func Safe(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return !IsSafe(r) }) {
		return text
	}
	var safe strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if IsSafe(r) {
			safe.WriteString(text[:size])
		} else {
			for i := range size {
				fmt.Fprintf(&safe, "%%%02X", text[i])
			}
		}
		text = text[size:]
	}
	return safe.String()
}

// FromSafe undoes Safe. It fails for what Safe would spell in another way.
func FromSafe(safe string) (string, bool) {
	text, err := url.PathUnescape(safe)
	return text, err == nil && utf8.ValidString(text) && Safe(text) == safe
}
