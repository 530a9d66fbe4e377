package rdf

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

// ParseTerm reads one term as Turtle spells it without prefixes: <iri>, _:label, "text", "text"@en, "text"^^<iri>, a
// number, true or false. It reads all that [Term.String] writes.
func ParseTerm(text string) (Term, error) {
	term, err := spelledTerm(strings.TrimSpace(text))
	if err != nil {
		return Term{}, fmt.Errorf("%.80q is not an RDF term: %w", text, err)
	}
	return term, term.Validate()
}

func spelledTerm(text string) (Term, error) {
	switch {
	case strings.HasPrefix(text, "<"):
		value, err := bracketedIRI(text)
		return NewIRI(value), err
	case strings.HasPrefix(text, "_:"):
		return NewBlank(text[2:]), nil
	case strings.HasPrefix(text, `"`), strings.HasPrefix(text, "'"):
		return quotedLiteral(text)
	case lexical.BareDatatype(text) != "":
		return NewLiteral(text, lexical.BareDatatype(text)), nil
	}
	return Term{}, errors.New("an IRI needs angle brackets, and a string needs quotes")
}

func bracketedIRI(text string) (string, error) {
	if !strings.HasPrefix(text, "<") || !strings.HasSuffix(text, ">") {
		return "", errors.New("an IRI starts with < and ends with >")
	}
	value, _, err := lexical.Unescape(text[1 : len(text)-1])
	return value, err
}

func quotedLiteral(text string) (Term, error) {
	quote := lexical.OpeningQuote(text)
	body := text[len(quote):]
	end := lexical.ClosingQuote(body, quote)
	if end < 0 {
		return Term{}, errors.New("its closing quote is missing")
	}
	value, _, err := lexical.Unescape(body[:end])
	switch rest := body[end+len(quote):]; {
	case err != nil, rest == "":
		return NewString(value), err
	case strings.HasPrefix(rest, "@"):
		return NewLangString(value, rest[1:]), lexical.CheckLangTag(rest[1:])
	case strings.HasPrefix(rest, "^^"):
		datatype, err := bracketedIRI(rest[2:])
		return NewLiteral(value, datatype), err
	}
	return Term{}, errors.New("only @language or ^^<datatype> may follow the closing quote")
}

// Validate returns an error unless t is a term that a document could hold. It does not check that a literal's text
// suits its datatype, since RDF allows that it does not. The zero Term is not valid.
func (t Term) Validate() error {
	switch {
	case t.Kind == None || t.Kind > Literal:
		return errors.New("the term is not an IRI, a blank node or a literal")
	case t.Kind != Literal && (t.Datatype != "" || t.Lang != ""):
		return fmt.Errorf("%.80q has a datatype or a language, but is not a literal", t.Value)
	case t.Kind == IRI:
		return iri.Check(t.Value)
	case !utf8.ValidString(t.Value):
		return fmt.Errorf("%.80q is not valid UTF-8", t.Value)
	case t.Kind == Blank && (t.Value == "" || lexical.BlankLabelLength(t.Value) != len(t.Value)):
		return fmt.Errorf("%.80q is not a valid label for a blank node", t.Value)
	case t.Kind == Blank:
		return nil
	case (t.Lang != "") != (t.Datatype == RDFLangString) || t.Lang != strings.ToLower(t.Lang):
		return fmt.Errorf("the literal %.80q must have a language, in lower case, exactly if it is an rdf:langString",
			t.Value)
	case t.Lang != "":
		return lexical.CheckLangTag(t.Lang)
	}
	if err := iri.Check(t.Datatype); err != nil {
		return fmt.Errorf("the datatype of the literal %.80q: %w", t.Value, err)
	}
	return nil
}
