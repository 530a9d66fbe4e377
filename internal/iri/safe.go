package iri

import (
	"fmt"
	"net/url"
	"strings"
	"unicode/utf8"
)

// IsSafe reports whether Safe leaves a character as it is. That holds for every character from U+00A0 on, so SQL can
// do the same encoding with a short list of replacements.
func IsSafe(r rune) bool {
	return r >= 0xA0 || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' ||
		r == '-' || r == '.' || r == '_' || r == '~'
}

// Safe percent-encodes the characters of text for which IsSafe is false, as R2RML does with the values that it puts in
// an IRI template.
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

// FromSafe is the inverse of Safe. It reports false if Safe could not have returned the text.
func FromSafe(safe string) (string, bool) {
	text, err := url.PathUnescape(safe)
	return text, err == nil && utf8.ValidString(text) && Safe(text) == safe
}
