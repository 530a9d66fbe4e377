package eval

import (
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// makeIRI is an error unless the result is an IRI that can be written out.
func makeIRI(base string, t rdf.Term) rdf.Term {
	if !isString(t) {
		return when(t.Kind == rdf.IRI, t)
	}
	resolved, err := iri.Resolve(base, t.Value)
	return when(err == nil && iri.Check(resolved) == nil, rdf.NewIRI(resolved))
}

func makeBlank(args []node) node {
	if len(args) == 0 {
		return func(*Env, []rdf.Term) rdf.Term { return FreshBlank() }
	}
	return func(env *Env, row []rdf.Term) rdf.Term { return env.blankFor(args[0](env, row)) }
}

func makeTyped(text, datatype rdf.Term) rdf.Term {
	ok := isString(text) && datatype.Kind == rdf.IRI && datatype.Value != rdf.RDFLangString
	return when(ok, rdf.NewLiteral(text.Value, datatype.Value))
}

func makeTagged(text, tag rdf.Term) rdf.Term {
	ok := isString(text) && isString(tag) && tag.Value != "" && lexical.LangTagLength(tag.Value) == len(tag.Value)
	return when(ok, rdf.NewLangString(text.Value, tag.Value))
}
