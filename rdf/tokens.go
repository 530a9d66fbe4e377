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

// scanIRI reads the IRIREF that s starts with. The offset is its length, or the place of the error if there is one.
func scanIRI(s string) (value string, offset int, err error) {
	if end := strings.IndexByte(s, '>'); end > 0 && iri.IsPlain(s[1:end]) {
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
