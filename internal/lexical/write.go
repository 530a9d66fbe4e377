package lexical

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/iri"
)

// Escaper holds the escape for each byte that needs one.
type Escaper [256]string

// NewEscaper returns an Escaper that writes the characters in short as a backslash and one character, such as \n.
// It writes the other ASCII characters for which numeric is true with format, such as `\u%04X`.
func NewEscaper(short, format string, numeric func(rune) bool) *Escaper {
	var e Escaper
	for c := range rune(utf8.RuneSelf) {
		if strings.ContainsRune(short, c) {
			e[c] = `\` + string(echarLetters[strings.IndexRune(echars, c)])
		} else if numeric(c) {
			e[c] = fmt.Sprintf(format, c)
		}
	}
	return &e
}

// Append appends s with its escapes, between two delimiters.
func (e *Escaper) Append(dst []byte, opening byte, s string, closing byte) []byte {
	dst = append(dst, opening)
	start := 0
	for i := range len(s) {
		if e[s[i]] != "" {
			dst = append(append(dst, s[start:i]...), e[s[i]]...)
			start = i + 1
		}
	}
	return append(append(dst, s[start:]...), closing)
}

var (
	stringEscaper = NewEscaper("\t\b\n\r\f\"\\", `\u%04X`, func(r rune) bool { return r < ' ' || r == 0x7F })
	iriEscaper    = NewEscaper("", `\u%04X`, iri.Forbidden)
)

// AppendQuoted appends s in double quotes, with quotes, backslashes and control characters escaped.
func AppendQuoted(dst []byte, s string) []byte { return stringEscaper.Append(dst, '"', s, '"') }

// AppendIRI appends s in angle brackets. It escapes what no valid IRI holds, so that a bad one is still one token.
func AppendIRI(dst []byte, s string) []byte {
	if iri.IsPlain(s) {
		return append(append(append(dst, '<'), s...), '>')
	}
	return iriEscaper.Append(dst, '<', s, '>')
}

// Abbreviator writes IRIs and literals as briefly as Turtle allows. The zero value knows no prefixes.
type Abbreviator struct {
	prefixOf map[string]string
	lengths  []int // of the namespaces, ascending
}

// Declare lets prefix stand for namespace, in place of any prefix that was declared for it before.
func (a *Abbreviator) Declare(prefix, namespace string) {
	if a.prefixOf == nil {
		a.prefixOf = map[string]string{}
	}
	a.prefixOf[namespace] = prefix
	if i, found := slices.BinarySearch(a.lengths, len(namespace)); !found {
		a.lengths = slices.Insert(a.lengths, i, len(namespace))
	}
}

// AppendIRI appends s as a prefixed name with the longest namespace that fits, or else in angle brackets.
func (a *Abbreviator) AppendIRI(dst []byte, s string) []byte {
	for _, length := range slices.Backward(a.lengths) {
		if length > len(s) {
			continue
		}
		if prefix, ok := a.prefixOf[s[:length]]; ok {
			// A name that would need backslashes reads worse than the whole IRI.
			if local, _ := LocalName(s[length:]); local == s[length:] {
				return append(append(append(dst, prefix...), ':'), local...)
			}
		}
	}
	return AppendIRI(dst, s)
}

// AppendLiteral appends a literal. It leaves out the quotes of a number or a boolean that reads back the same.
func (a *Abbreviator) AppendLiteral(dst []byte, text, datatype, lang string) []byte {
	switch {
	case lang != "":
		return append(append(AppendQuoted(dst, text), '@'), lang...)
	case datatype == xsd+"string":
		return AppendQuoted(dst, text)
	case datatype != "" && datatype == BareDatatype(text):
		return append(dst, text...)
	}
	return a.AppendIRI(append(AppendQuoted(dst, text), "^^"...), datatype)
}
