package input

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

var (
	xmlRootName = regexp.MustCompile(`^<([^\s/>]+)`)
	// RDF/XML may have the root owl:Ontology too, but has none of these in it.
	owlXML = regexp.MustCompile(`^<(?:[^\s:]+:)?Ontology\s(?:[^>]*\sontologyIRI\s*=|ontologyIRI\s*=|` +
		`[^>]*>\s*<(?:[^\s:]+:)?(?:Prefix|Import|Annotation|Declaration)[\s>])`)
	owlText = regexp.MustCompile(turtleSpace + `(?:(?:Prefix|Ontology)\s*\(|Prefix:\s+[^\s:]*:\s*<|Ontology:\s+<)`)
)

// vacuous is the error for a document that has data, but gives no triple.
func vacuous(dropped DroppedKeys) error {
	if len(dropped) == 0 {
		return fmt.Errorf("%w: it is not empty, but gives no triple", ErrUnrelated)
	}
	return fmt.Errorf("%w: it gives no triple, as no @context maps its keys: %s", ErrUnrelated, dropped.list())
}

// unrelated returns an error for a document that shares only its syntax or its extension with the format. Much XML
// would otherwise parse as RDF/XML and give nonsense. This applies even if the user named the format, because a client
// names one for whatever it has downloaded.
func (s sample) unrelated(format rdf.Format) error {
	switch {
	case owlText.MatchString(s.text) && !s.try(rdf.TriG, anyBase).readsWell():
		return fmt.Errorf("it is in OWL's functional or Manchester syntax, which is not RDF; %s", saveAsRDF)
	case format == rdf.RDFXML && xmlStart.MatchString(s.text):
		return s.unrelatedXML()
	}
	return nil
}

const saveAsRDF = "save it as RDF/XML or Turtle"

func (s sample) unrelatedXML() error {
	text := xmlComment.ReplaceAllString(s.text, "")
	at := xmlTag.FindStringIndex(text)
	if at == nil || at[1] == len(text) ||
		strings.Contains(text[:at[0]], "<!--") || strings.Contains(text[:at[0]], "<!ENTITY") {
		return nil // the root may be out of sight, or hide its namespace
	}
	root := text[at[0]:]
	if owlXML.MatchString(root) {
		return fmt.Errorf("it is OWL/XML, which is not RDF; %s", saveAsRDF)
	}
	name := xmlRootName.FindStringSubmatch(root)
	if name != nil && !rdfRoot.MatchString(text[at[0]:at[1]]) && !strings.Contains(text, "22-rdf-syntax-ns") {
		return fmt.Errorf("%w: it is XML with the root <%.60s>, and without RDF's namespace", ErrUnrelated, name[1])
	}
	return nil
}
