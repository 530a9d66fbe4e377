package results

import (
	"encoding/hex"
	"errors"
	"strings"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// appendTurtle appends a term as Turtle spells it, and nothing if it is unbound.
func appendTurtle(out []byte, term *rdf.Term, names *lexical.Abbreviator) []byte {
	switch term.Kind {
	case rdf.None:
		return out
	case rdf.IRI:
		return names.AppendIRI(out, term.Value)
	case rdf.Blank:
		return appendBlank(out, term.Value)
	}
	return names.AppendLiteral(out, term.Value, term.Datatype, term.Lang)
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
	case lexical.BareDatatype(text) != "":
		return rdf.NewLiteral(text, lexical.BareDatatype(text)), nil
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
	end := 1 + lexical.ClosingQuote(text[1:], text[:1])
	if end == 0 {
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
