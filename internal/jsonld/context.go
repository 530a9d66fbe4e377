package jsonld

import (
	"maps"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

// context is an active context. It does not change once it is made.
type context struct {
	terms                 *layer
	base, vocab, language string
	protected             int      // the number of protected terms
	previous              *context // what nested nodes go back to, if this one does not propagate
}

// layer holds the terms of one local context, so that a small context on top of a
// large one, which each node of a document may have, copies nothing.
type layer struct {
	terms map[string]*definition
	below *layer
}

// settle merges layers of like size, which keeps look-ups short.
func (l *layer) settle() {
	for l.below != nil && len(l.below.terms) <= 2*len(l.terms) {
		merged := maps.Clone(l.below.terms)
		maps.Copy(merged, l.terms)
		l.terms, l.below = merged, l.below.below
	}
}

// undefined is the definition of a term that has none.
var undefined = &definition{}

func (c *context) term(name string) *definition {
	for l := c.terms; l != nil; l = l.below {
		if found, ok := l.terms[name]; ok {
			return found
		}
	}
	return undefined
}

// unmapped is the IRI of a term that a context maps to null. No document can spell it.
const unmapped = "\xFF"

func isKeyword(s string) bool {
	switch s {
	case "@base", "@container", "@context", "@direction", "@graph", "@id", "@import", "@included", "@index", "@json",
		"@language", "@list", "@nest", "@none", "@prefix", "@propagate", "@protected", "@reverse", "@set", "@type",
		"@value", "@version", "@vocab":
		return true
	}
	return false
}

// looksLikeKeyword reports whether s has the syntax that is reserved for keywords.
func looksLikeKeyword(s string) bool {
	return len(s) > 1 && s[0] == '@' && !strings.ContainsFunc(s[1:], func(r rune) bool { return !lexical.IsLetter(r) })
}

func isBlank(s string) bool { return strings.HasPrefix(s, "_:") }

func isIdentifier(s string) bool { return iri.IsAbsolute(s) || isBlank(s) }

// keyword returns the keyword that a key is or stands for, or "".
func (c *context) keyword(key string) string {
	if isKeyword(key) {
		return key
	} else if alias := c.term(key).iri; isKeyword(alias) {
		return alias
	}
	return ""
}

// relativeTo says what may complete an IRI.
type relativeTo uint8

const (
	toVocab relativeTo = 1 << iota
	toBase
)

// expandIRI returns the value itself if nothing completes it.
func (c *context) expandIRI(value string, relative relativeTo) string {
	if looksLikeKeyword(value) {
		return value
	}
	if term := c.term(value); term != undefined && (relative&toVocab != 0 || isKeyword(term.iri)) {
		return term.iri
	}
	if prefix, suffix, ok := splitCompact(value); ok {
		if term := c.term(prefix); term.prefix && term.iri != unmapped {
			return term.iri + suffix
		}
	}
	switch {
	case isIdentifier(value):
	case relative&toVocab != 0 && c.vocab != "":
		return c.vocab + value
	case relative&toBase != 0:
		if resolved, err := iri.Resolve(c.base, value); err == nil {
			return resolved
		}
	}
	return value
}

// splitCompact splits what may be a compact IRI.
func splitCompact(value string) (prefix, suffix string, ok bool) {
	prefix, suffix, ok = strings.Cut(value, ":")
	return prefix, suffix, ok && prefix != "" && prefix != "_" && !strings.HasPrefix(suffix, "//")
}
