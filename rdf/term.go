package rdf

import "strings"

// Kind says whether a term is an IRI, a blank node or a literal.
type Kind uint8

// These are the kinds of term. None is the kind of the zero Term.
const (
	None Kind = iota
	Blank
	IRI
	Literal
)

// Term is an RDF term. Two terms are the same term exactly when they are ==.
// The zero Term stands for an unbound variable, or for the default graph.
type Term struct {
	Kind Kind
	// Value is the IRI, the blank node's label or the literal's lexical form.
	Value string
	// Datatype is a literal's datatype IRI. Every literal has one.
	Datatype string
	// Lang is the lower-case language tag of an rdf:langString.
	Lang string
}

// Quad is a triple and its graph. A zero Graph is the default graph.
type Quad struct {
	Subject, Predicate, Object, Graph Term
}

// NewIRI returns the IRI term for iri.
func NewIRI(iri string) Term { return Term{Kind: IRI, Value: iri} }

// NewBlank returns the blank node with the given label.
func NewBlank(label string) Term { return Term{Kind: Blank, Value: label} }

// NewString returns an xsd:string literal.
func NewString(text string) Term { return NewLiteral(text, XSDString) }

// NewLiteral returns a literal of the given datatype, spelled as given.
func NewLiteral(lexical, datatype string) Term {
	return Term{Kind: Literal, Value: lexical, Datatype: datatype}
}

// NewLangString returns a language-tagged string. The tag is lower-cased.
func NewLangString(text, lang string) Term {
	return Term{Kind: Literal, Value: text, Datatype: RDFLangString, Lang: strings.ToLower(lang)}
}

// IsZero reports whether t is the zero Term.
func (t Term) IsZero() bool { return t.Kind == None }
