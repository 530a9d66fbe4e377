package results

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// appendTurtle appends a term as Turtle spells it, and nothing if it is unbound.
func appendTurtle(out []byte, term *rdf.Term, appendIRI func([]byte, string) []byte) []byte {
	switch {
	case term.Kind == rdf.None:
		return out
	case term.Kind == rdf.IRI:
		return appendIRI(out, term.Value)
	case term.Kind == rdf.Blank:
		return appendBlank(out, term.Value)
	case term.Lang != "":
		return append(append(lexical.AppendQuoted(out, term.Value), '@'), term.Lang...)
	case term.Datatype == rdf.XSDString:
		return lexical.AppendQuoted(out, term.Value)
	case term.Datatype != "" && term.Datatype == bareDatatype(term.Value):
		return append(out, term.Value...)
	}
	return appendIRI(append(lexical.AppendQuoted(out, term.Value), "^^"...), term.Datatype)
}

// bareDatatype returns the datatype of text as a literal without quotes, or "".
func bareDatatype(text string) string {
	if text == "true" || text == "false" {
		return rdf.XSDBoolean
	}
	switch kind, length := lexical.Number(text); {
	case length != len(text):
	case kind == lexical.Integer:
		return rdf.XSDInteger
	case kind == lexical.Decimal:
		return rdf.XSDDecimal
	case kind == lexical.Double:
		return rdf.XSDDouble
	}
	return ""
}

var forbiddenInIRI = func() (table [256]bool) {
	for c := range table {
		table[c] = iri.Forbidden(rune(c))
	}
	return table
}()

func appendFullIRI(out []byte, value string) []byte {
	out = append(out, '<')
	start := 0
	for i := range len(value) {
		if forbiddenInIRI[value[i]] {
			out = fmt.Appendf(append(out, value[start:i]...), `\u%04X`, value[i])
			start = i + 1
		}
	}
	return append(append(out, value[start:]...), '>')
}

func appendBlank(out []byte, label string) []byte {
	return append(append(out, "_:"...), writableLabel(label)...)
}

// writableLabel renames a label that Turtle cannot spell, and any label that
// could be taken for such a new name. A view's labels may be any text.
func writableLabel(label string) string {
	const renamed = "hex-"
	if label != "" && lexical.BlankLabelLength(label) == len(label) && !strings.HasPrefix(label, renamed) {
		return label
	}
	return renamed + hex.EncodeToString([]byte(label))
}

var errNotATerm = errors.New("expected an IRI in angle brackets, a literal or a blank node")

// parseTurtle reads a term that needs no prefixes.
func parseTurtle(text string) (rdf.Term, error) {
	switch {
	case text == "":
		return rdf.Term{}, nil
	case text[0] == '<':
		value, err := parseIRI(text)
		return rdf.NewIRI(value), err
	case text[0] == '"' || text[0] == '\'':
		return parseQuoted(text)
	case strings.HasPrefix(text, "_:") && len(text) > 2:
		return rdf.NewBlank(text[2:]), nil
	case bareDatatype(text) != "":
		return rdf.NewLiteral(text, bareDatatype(text)), nil
	}
	return rdf.Term{}, errNotATerm
}

func parseIRI(text string) (string, error) {
	if len(text) < 2 || text[0] != '<' || strings.IndexByte(text, '>') != len(text)-1 {
		return "", errNotATerm
	}
	value, _, err := lexical.Unescape(text[1 : len(text)-1])
	return value, err
}

func parseQuoted(text string) (rdf.Term, error) {
	end := 1
	for ; end < len(text) && text[end] != text[0]; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	if end >= len(text) {
		return rdf.Term{}, errors.New("the string is not closed")
	}
	value, _, err := lexical.Unescape(text[1:end])
	switch suffix := text[end+1:]; {
	case err != nil || suffix == "":
		return rdf.NewString(value), err
	case strings.HasPrefix(suffix, "^^"):
		datatype, err := parseIRI(suffix[2:])
		return rdf.NewLiteral(value, datatype), err
	case len(suffix) > 1 && suffix[0] == '@' && lexical.LangTagLength(suffix[1:]) == len(suffix)-1:
		return rdf.NewLangString(value, suffix[1:]), nil
	}
	return rdf.Term{}, errors.New("expected a language tag or a datatype after the string")
}
