package rdf

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

const untaggedLangString = "a literal of type rdf:langString needs a language tag"

// notInIRI is 1 for the bytes that cannot stand between angle brackets.
var notInIRI = func() (table [256]uint8) {
	for c := range table {
		if iri.Forbidden(rune(c)) {
			table[c] = 1
		}
	}
	return table
}()

// plainIRI reports whether s has no forbidden character, and so no escape.
// Most bytes of most files pass through here, hence the unrolling.
func plainIRI(s string) bool {
	var bad uint8
	t := &notInIRI
	for ; len(s) >= 8; s = s[8:] {
		bad |= t[s[0]] | t[s[1]] | t[s[2]] | t[s[3]] | t[s[4]] | t[s[5]] | t[s[6]] | t[s[7]]
	}
	for i := 0; i < len(s); i++ {
		bad |= t[s[i]]
	}
	return bad == 0
}

// scanIRI reads the IRIREF that s starts with. It returns its length or, with
// an error, the offset of the fault.
func scanIRI(s string) (value string, offset int, err error) {
	if end := strings.IndexByte(s, '>'); end > 0 && plainIRI(s[1:end]) {
		return s[1:end], end + 1, nil
	}
	var out strings.Builder
	for i := 1; i < len(s) && s[i] != '\n' && s[i] != '\r'; {
		r, size := utf8.DecodeRuneInString(s[i:])
		switch r {
		case '>':
			return out.String(), i + 1, nil
		case '\\':
			if r, size, err = lexical.UChar(s[i:]); err != nil {
				return "", i, err
			}
		}
		if iri.Forbidden(r) {
			return "", i, fmt.Errorf("character %q is not allowed in an IRI", r)
		}
		out.WriteRune(r)
		i += size
	}
	return "", 0, errors.New("the IRI has no closing '>'")
}

// closingQuote returns the offset of the first unescaped quote in body, or -1.
func closingQuote(body, quote string) int {
	for from := 0; ; {
		i := strings.Index(body[from:], quote)
		if i < 0 {
			return -1
		}
		i += from
		backslashes := 0
		for backslashes < i && body[i-backslashes-1] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return i
		}
		from = i + 1
	}
}

// excerpt quotes the start of s for an error message.
func excerpt(s string) string {
	if end := strings.IndexAny(s, " \t\r\n"); end > 0 {
		s = s[:end]
	}
	if end := strings.IndexByte(s, '>'); end >= 0 { // where a chunk may end
		s = s[:end+1]
	}
	return fmt.Sprintf("%.40q", s)
}
