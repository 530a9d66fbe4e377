package rdf

import (
	"net/url"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

// A store may hold terms that are not valid RDF, such as an IRI with a space that came from a SERVICE. A patch must
// carry them exactly, or a follower could never get past them. So it spells their faulty part as an IRI of our own.
const (
	maskStart      = "urn:x-relrdf:"
	maskedIRI      = maskStart + "iri:"
	maskedLanguage = maskStart + "language:"
)

// masked returns a valid term, from which unmask gets the given one back.
func masked(t Term) Term {
	switch {
	case t.Kind == IRI:
		t.Value = maskIRI(t.Value)
	case t.Kind != Literal || t.Datatype == XSDString:
	case t.Datatype != RDFLangString:
		t.Datatype = maskIRI(t.Datatype)
	case t.Lang == "" || lexical.CheckLangTag(t.Lang) != nil:
		t.Datatype, t.Lang = maskedLanguage+url.QueryEscape(t.Lang), ""
	}
	return t
}

func maskIRI(text string) string {
	if iri.Check(text) == nil && !strings.HasPrefix(text, maskStart) {
		return text
	}
	return maskedIRI + url.QueryEscape(text)
}

func unmask(t *Term) {
	if t.Kind == IRI {
		t.Value, _ = cutMask(t.Value, maskedIRI)
	} else if language, found := cutMask(t.Datatype, maskedLanguage); found {
		t.Datatype, t.Lang = RDFLangString, strings.ToLower(language)
	} else {
		t.Datatype, _ = cutMask(t.Datatype, maskedIRI)
	}
}

// cutMask returns the text as it is, unless it has the mask.
func cutMask(text, mask string) (string, bool) {
	if escaped, found := strings.CutPrefix(text, mask); found {
		if plain, err := url.QueryUnescape(escaped); err == nil {
			return plain, true
		}
	}
	return text, false
}
