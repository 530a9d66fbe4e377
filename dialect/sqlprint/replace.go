package sqlprint

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
)

// UnsafeInIRI is a pattern in SQL that matches at least the characters that iri.Safe encodes.
const UnsafeInIRI = "'[^-.0-9A-Z_a-z~]'"

// Replacer writes the templates that are chains of REPLACE.
type Replacer struct {
	// Control spells text whose characters should not stand in a literal.
	Control func(text string) string
	// Prefix goes before a literal.
	Prefix string
	// HoldsNUL is set if the backend's text can hold a NUL.
	HoldsNUL bool
}

// SpellEach spells each character of text by a format, and joins the results.
func SpellEach(text, format, separator string) string {
	var parts []string
	for _, r := range text {
		parts = append(parts, fmt.Sprintf(format, r))
	}
	return strings.Join(parts, separator)
}

func (r Replacer) literal(text string) string {
	// $ and # would be placeholders, and a backslash depends on settings.
	if strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' || strings.ContainsRune(`$#\'`, c) }) {
		return r.Control(text)
	}
	return r.Prefix + "'" + text + "'"
}

func (r Replacer) replace(text, old, replacement string) string {
	return "REPLACE(" + text + ", " + r.literal(old) + ", " + r.literal(replacement) + ")"
}

// IRISafe returns the template for sqltree.IRISafe over some text.
func (r Replacer) IRISafe(text string) string {
	text = r.replace(text, "%", "%25")
	for c := range rune(0xA0) {
		if !iri.IsSafe(c) && c != '%' && (c != 0 || r.HoldsNUL) {
			text = r.replace(text, string(c), iri.Safe(string(c)))
		}
	}
	return text
}

// Escape returns the template for sqltree.Escape over some text.
func (r Replacer) Escape(text string) string {
	if text = r.replace(text, "\x01", "\x01\x02"); r.HoldsNUL {
		return r.replace(text, "\x00", "\x01\x01")
	}
	return text
}

// Unescape returns the template for sqltree.Unescape. A NUL that the backend cannot hold becomes U+FFFF.
func (r Replacer) Unescape(text string) string {
	nul := "\uFFFF"
	if r.HoldsNUL {
		nul = "\x00"
	}
	return r.replace(r.replace(text, "\x01\x01", nul), "\x01\x02", "\x01")
}
