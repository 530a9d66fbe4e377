package sqlprint

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
)

// unsafeInIRI matches at least the characters that iri.Safe encodes.
const unsafeInIRI = "'[^-.0-9A-Z_a-z~]'"

// replacer writes the templates that are chains of REPLACE.
type replacer struct {
	// control spells text of characters that a literal should not show.
	control func(text string) string
	// prefix goes before a literal.
	prefix   string
	holdsNUL bool
}

var (
	postgresReplacer = replacer{control: func(text string) string {
		return "E'" + spellEach(text, `\u%04X`, "") + "'"
	}}
	mysqlReplacer = replacer{holdsNUL: true, control: func(text string) string {
		// Not a literal: MySQL prints a condition that it pushes into a subquery with
		// backslash escapes, and then reads it back without them.
		return "CHAR(" + strings.ReplaceAll(strings.Trim(fmt.Sprintf("%d", []byte(text)), "[]"), " ", ", ") + " USING utf8mb4)"
	}}
	serverReplacer = replacer{prefix: "N", control: func(text string) string { return spellEach(text, "NCHAR(%d)", " + ") }}
)

func spellEach(text, format, separator string) string {
	var parts []string
	for _, r := range text {
		parts = append(parts, fmt.Sprintf(format, r))
	}
	return strings.Join(parts, separator)
}

func (r replacer) literal(text string) string {
	// $ and # would be placeholders, and a backslash depends on settings.
	if strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' || strings.ContainsRune(`$#\'`, c) }) {
		return r.control(text)
	}
	return r.prefix + "'" + text + "'"
}

func (r replacer) replace(text, old, replacement string) string {
	return "REPLACE(" + text + ", " + r.literal(old) + ", " + r.literal(replacement) + ")"
}

func (r replacer) iriSafe(text string) string {
	text = r.replace(text, "%", "%25")
	for c := range rune(0xA0) {
		if !iri.IsSafe(c) && c != '%' && (c != 0 || r.holdsNUL) {
			text = r.replace(text, string(c), iri.Safe(string(c)))
		}
	}
	return text
}

func (r replacer) escape(text string) string {
	if text = r.replace(text, "\x01", "\x01\x02"); r.holdsNUL {
		return r.replace(text, "\x00", "\x01\x01")
	}
	return text
}

// unescape gives the noncharacter U+FFFF for a NUL that the backend cannot hold.
func (r replacer) unescape(text string) string {
	nul := "\uFFFF"
	if r.holdsNUL {
		nul = "\x00"
	}
	return r.replace(r.replace(text, "\x01\x01", nul), "\x01\x02", "\x01")
}
