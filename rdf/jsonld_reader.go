package rdf

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/relrdf/relrdf/internal/lexical"
)

const rdfJSON = RDFNamespace + "JSON"

// jsonLDParser turns a document that json-gold has expanded into quads. The
// library's own conversion rounds large integers and silently drops statements
// with bad IRIs.
type jsonLDParser struct {
	doc      *document
	pitfalls *pitfalls
}

func parseJSONLD(doc *document) {
	value, err := readJSON(doc.input, doc.limits)
	if err != nil {
		panic(abandon{err})
	}
	p := jsonLDParser{doc: doc}
	switch value := value.(type) {
	case nil:
		return
	case map[string]any:
		p.declarePrefixes(value["@context"])
	case []any:
	default:
		p.fail("a JSON-LD document is an object or an array")
	}
	loader := &contextLoader{allowed: doc.options.AllowedContexts, limits: doc.limits, loaded: map[string]any{}}
	nodes, err := expandJSONLD(value, doc.options.Base, loader)
	if err != nil {
		p.fail("%s", unmask(err.Error()))
	}
	p.pitfalls = findPitfalls(doc.options.Base, value, loader.loaded)
	if err := p.pitfalls.checkTerms(); err != nil {
		p.fail("%v", err)
	}
	p.nodes(nodes, Term{})
}

func expandJSONLD(value any, base string, loader *contextLoader) (nodes []any, err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("the JSON-LD cannot be processed: %v", recovered)
		}
		err = cmp.Or(loader.err, err) // the library's wrapping would print a URL's password
	}()
	options := ld.NewJsonLdOptions(mask(base))
	options.DocumentLoader = loader
	return ld.NewJsonLdProcessor().Expand(value, options)
}

func (p jsonLDParser) fail(format string, args ...any) {
	panic(abandon{&SyntaxError{Cause: fmt.Sprintf("%.600s", fmt.Sprintf(format, args...))}})
}

func (p jsonLDParser) declarePrefixes(context any) {
	for _, member := range members(context) {
		terms, _ := member.(map[string]any)
		for term, definition := range terms {
			namespace, _ := definition.(string)
			prefix, namespace := unmask(term), unmask(namespace)
			if lexical.PrefixLength(prefix) == len(prefix) && checkIRI(namespace) == nil &&
				strings.ContainsAny(namespace[len(namespace)-1:], "/#:") {
				p.doc.declare(prefix, namespace)
			}
		}
	}
}

// members returns an array's members, none for null, and any other value alone.
func members(value any) []any {
	if array, ok := value.([]any); ok || value == nil {
		return array
	}
	return []any{value}
}

func (p jsonLDParser) nodes(values any, graph Term) {
	for _, value := range members(values) {
		if object, ok := value.(map[string]any); ok && !ld.IsValue(object) && !ld.IsList(object) {
			p.value(object, graph, func(Term) {})
		}
	}
}

// value calls link with the term for an expanded value, and then emits what is
// nested in it.
func (p jsonLDParser) value(value any, graph Term, link func(Term)) {
	object, _ := value.(map[string]any)
	switch {
	case object == nil:
	case ld.IsValue(object):
		link(p.literal(object))
	case ld.IsList(object):
		for _, member := range members(object["@list"]) {
			p.value(member, graph, func(first Term) {
				cell := p.doc.anonymous()
				link(cell)
				p.doc.emit(cell, firstTerm, first, graph)
				link = func(rest Term) { p.doc.emit(cell, restTerm, rest, graph) }
			})
		}
		link(nilTerm)
	default:
		var node Term
		if id, ok := object["@id"]; ok {
			node = p.identifier(id)
		} else {
			node = p.doc.anonymous()
		}
		link(node)
		p.properties(node, object, graph)
	}
}

func (p jsonLDParser) properties(node Term, object map[string]any, graph Term) {
	for _, key := range slices.Sorted(maps.Keys(object)) {
		switch values := object[key]; {
		case key == "@type":
			for _, class := range members(values) {
				p.doc.emit(node, typeTerm, p.identifier(class), graph)
			}
		case key == "@graph":
			p.nodes(values, node)
		case key == "@included":
			p.nodes(values, graph)
		case key == "@reverse":
			reverse, _ := values.(map[string]any)
			for _, key := range slices.Sorted(maps.Keys(reverse)) {
				predicate := p.predicate(key)
				for _, value := range members(reverse[key]) {
					p.value(value, graph, func(subject Term) {
						if subject.Kind == Literal {
							p.fail("reverse property %s has a literal as its value", predicate)
						}
						p.doc.emit(subject, predicate, node, graph)
					})
				}
			}
		case !ld.IsKeyword(key):
			predicate := p.predicate(key)
			for _, value := range members(values) {
				p.value(value, graph, func(object Term) { p.doc.emit(node, predicate, object, graph) })
			}
		}
	}
}

func (p jsonLDParser) predicate(key string) Term {
	predicate := p.identifier(key)
	if predicate.Kind != IRI {
		p.fail("blank node %s cannot be a predicate", predicate)
	}
	return predicate
}

func (p jsonLDParser) identifier(value any) Term {
	id, _ := value.(string)
	id = unmask(id)
	if label, ok := strings.CutPrefix(id, "_:"); ok {
		return labelled(label)
	}
	if err := cmp.Or(checkIRI(id), p.pitfalls.checkIRI(id)); err != nil {
		p.fail("%v", err)
	}
	return NewIRI(id)
}

func (p jsonLDParser) literal(object map[string]any) Term {
	datatype, _ := object["@type"].(string)
	lang, _ := object["@language"].(string)
	literal, err := jsonLiteral(object["@value"], unmask(datatype), unmask(lang))
	if err == nil {
		err = cmp.Or(checkTerm(&literal), p.pitfalls.checkIRI(literal.Datatype))
	}
	if err != nil {
		p.fail("%v", err)
	}
	return literal
}

func jsonLiteral(value any, datatype, lang string) (Term, error) {
	if datatype == "@json" {
		text, err := appendCanonicalJSON(nil, value)
		return NewLiteral(string(text), rdfJSON), err
	}
	switch value := value.(type) {
	case bool:
		return NewLiteral(strconv.FormatBool(value), cmp.Or(datatype, XSDBoolean)), nil
	case json.Number:
		return jsonNumberLiteral(value, datatype)
	case string:
		if lang != "" {
			return NewLangString(unmask(value), lang), nil
		}
		return NewLiteral(unmask(value), cmp.Or(datatype, XSDString)), nil
	}
	return Term{}, errors.New("@value must be a string, a number or a boolean")
}
