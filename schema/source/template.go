package source

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// Template builds terms by putting the values of key columns into fixed text, as in
// http://example.org/person/{id}. Within a view, equal templates are the same pointer.
type Template struct {
	// Kind is the kind of term that is built. In an IRI, the keys are percent-encoded.
	Kind rdf.Kind
	// Texts has the text before each key, and then the text after the last.
	Texts []string
}

// Invertible reports whether the keys can be recovered from a term. For that, they must be separated by text
// that no encoded key can contain.
func (t *Template) Invertible() bool {
	between := t.Texts[1 : len(t.Texts)-1]
	if t.Kind != rdf.IRI {
		return t.Kind == rdf.Blank && len(between) == 0
	}
	return !slices.ContainsFunc(between, func(text string) bool { return firstDelimiter(text) < 0 })
}

func firstDelimiter(text string) int {
	return strings.IndexFunc(text, func(r rune) bool { return r != '%' && !iri.IsSafe(r) })
}

// Build returns the text of the term with the given keys.
func (t *Template) Build(keys []string) string {
	var text strings.Builder
	text.Grow(len(t.Texts[0]) + 16*len(keys))
	for i, key := range keys {
		if t.Kind == rdf.IRI {
			key = iri.Safe(key)
		}
		text.WriteString(t.Texts[i])
		text.WriteString(key)
	}
	text.WriteString(t.Texts[len(keys)])
	return text.String()
}

// Invert returns the keys from which an invertible template builds a term.
func (t *Template) Invert(term rdf.Term) (keys []string, ok bool) {
	rest, ok := strings.CutPrefix(term.Value, t.Texts[0])
	if !ok || term.Kind != t.Kind {
		return nil, false
	}
	for i, text := range t.Texts[1:] {
		end := len(rest) - len(text)
		if i < len(t.Texts)-2 {
			end = firstDelimiter(rest) - firstDelimiter(text)
		}
		if end < 0 || !strings.HasPrefix(rest[end:], text) {
			return nil, false
		}
		key := rest[:end]
		if t.Kind == rdf.IRI {
			if key, ok = iri.FromSafe(key); !ok {
				return nil, false
			}
		}
		keys, rest = append(keys, key), rest[end+len(text):]
	}
	return keys, true
}

// Admits reports whether the template may build a term.
func (t *Template) Admits(term rdf.Term) bool {
	if t.Invertible() {
		_, ok := t.Invert(term)
		return ok
	}
	first, last := t.Texts[0], t.Texts[len(t.Texts)-1]
	return term.Kind == t.Kind && strings.HasPrefix(term.Value, first) && strings.HasSuffix(term.Value, last)
}

// Overlaps reports whether two templates may build the same term.
func (t *Template) Overlaps(other *Template) bool {
	if t == other || t.Kind != other.Kind {
		return t == other
	}
	if !mayAgree(t.Texts, other.Texts) {
		return false
	}
	if t.Kind != rdf.IRI {
		return true
	}
	// Keys hold no delimiter, so the pieces between delimiters must agree one by one.
	pieces, delimiters := t.pieces()
	otherPieces, otherDelimiters := other.pieces()
	return delimiters == otherDelimiters && slices.EqualFunc(pieces, otherPieces, mayAgree)
}

// mayAgree compares what two lists of texts, with any keys between, start and end with.
func mayAgree(a, b []string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	lastA, lastB := a[len(a)-1], b[len(b)-1]
	switch {
	case len(b) == 1:
		return a[0] == b[0]
	case len(a) == 1:
		return strings.HasPrefix(a[0], b[0]) && strings.HasSuffix(a[0], lastB)
	}
	return (strings.HasPrefix(a[0], b[0]) || strings.HasPrefix(b[0], a[0])) &&
		(strings.HasSuffix(lastA, lastB) || strings.HasSuffix(lastB, lastA))
}

// pieces cuts the template at its delimiters.
func (t *Template) pieces() (pieces [][]string, delimiters string) {
	var piece []string
	for _, text := range t.Texts {
		for at := firstDelimiter(text); at >= 0; at = firstDelimiter(text) {
			pieces, delimiters = append(pieces, append(piece, text[:at])), delimiters+text[at:at+1]
			piece, text = nil, text[at+1:]
		}
		piece = append(piece, text)
	}
	return append(pieces, piece), delimiters
}
