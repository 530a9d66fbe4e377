package rdf

import (
	"errors"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/jsonld"
	"github.com/relrdf/relrdf/internal/lexical"
)

// maxDroppedKeys bounds the different keys that are named.
const maxDroppedKeys = 1000

// jsonLDParser feeds a document's JSON to the processor, and checks the terms that come back.
type jsonLDParser struct {
	doc       *document
	processor *jsonld.Processor
}

func parseJSONLD(doc *document) {
	var spool, contextSpool jsonld.Spool
	defer spool.Close()
	defer contextSpool.Close()
	p := &jsonLDParser{doc: doc}
	loader := &contextLoader{
		options: doc.options, limits: doc.limits, spool: &contextSpool, loaded: map[string]loadedContext{},
	}
	p.processor = jsonld.NewProcessor(jsonld.Options{
		Base: doc.options.Base, Load: loader.load, Emit: p.emit, Drop: p.drop, Declare: p.declare,
	})
	text := newJSONParser(doc.input, &spool, doc.limits)
	switch text.peek() {
	case -1:
	case '[':
		text.members(']', func() { p.read(text.value(), false) })
		text.requireEnd()
	case '{':
		whole := text.value()
		text.requireEnd()
		p.read(whole, true)
	default:
		text.expected("a JSON-LD document, which is an object or an array")
	}
	doc.hasContent = p.processor.SawNode() || len(doc.dropped) > 0
}

func (p *jsonLDParser) read(v jsonld.Value, whole bool) {
	err := p.processor.Read(v, whole)
	if fault, ok := errors.AsType[*jsonld.Fault](err); ok {
		syntax := jsonLDError(fault.At, fmt.Sprintf("%.1000s", fault.Cause))
		if missing, ok := errors.AsType[missingContext](fault.Err); ok {
			syntax.MissingContext = string(missing)
		}
		err = syntax
	}
	if err != nil {
		panic(abandon{err})
	}
}

func (p *jsonLDParser) declare(prefix, namespace string) {
	if lexical.PrefixLength(prefix) == len(prefix) && iri.Check(namespace) == nil &&
		strings.ContainsAny(namespace[len(namespace)-1:], "/#:") {
		p.doc.declare(prefix, namespace)
	}
}

func (p *jsonLDParser) drop(key string) {
	if len(key) > 200 {
		key = fmt.Sprintf("%.200s", key)
	}
	if p.doc.dropped == nil {
		p.doc.dropped = map[string]int64{}
	} else if len(p.doc.dropped) >= maxDroppedKeys && p.doc.dropped[key] == 0 {
		key = ""
	}
	p.doc.dropped[strings.Clone(key)]++
}

// emit reports a statement with an invalid term, which the standard would drop silently.
func (p *jsonLDParser) emit(subject, predicate, object, graph jsonld.Term) {
	if predicate.Kind != jsonld.IRI {
		predicate.Flaw = fmt.Sprintf("blank node _:%.200s cannot be a predicate", predicate.Value)
	}
	var fault *SyntaxError
	convert := func(from *jsonld.Term) Term {
		term, cause := jsonLDTerm(from), from.Flaw
		if err := checkTerm(&term); err != nil {
			cause = err.Error()
		}
		if cause != "" && fault == nil {
			fault = jsonLDError(from.At, cause)
		}
		return term
	}
	if q := (Quad{convert(&subject), convert(&predicate), convert(&object), convert(&graph)}); fault != nil {
		p.doc.rejectQuad(q, fault)
	} else {
		p.doc.emit(q.Subject, q.Predicate, q.Object, q.Graph)
	}
}

func jsonLDTerm(t *jsonld.Term) Term {
	switch {
	case t.Kind == jsonld.IRI:
		return NewIRI(t.Value)
	case t.Kind == jsonld.Labelled:
		return labelled(t.Value)
	case t.Kind == jsonld.Anonymous:
		return NewBlank(anonymousPrefix + t.Value)
	case t.Language != "":
		if lexical.CheckLangTag(t.Language) != nil { // its message shows it as it was written
			return Term{Kind: Literal, Value: t.Value, Datatype: RDFLangString, Lang: t.Language}
		}
		return NewLangString(t.Value, t.Language)
	case t.Kind == jsonld.Literal:
		return NewLiteral(t.Value, t.Datatype)
	}
	return Term{}
}

func jsonLDError(at jsonld.Place, cause string) *SyntaxError {
	return &SyntaxError{Line: at.Line, Column: at.Column, Cause: cause}
}
