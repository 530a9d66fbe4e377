package rdf

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

type rdfXMLEncoder struct {
	prefixes map[string]string // by prefix
	prefixOf map[string]string // by namespace
	subject  Term              // of the open rdf:Description
}

func newRDFXMLEncoder(prefixes map[string]string) *rdfXMLEncoder {
	e := &rdfXMLEncoder{
		prefixes: map[string]string{"rdf": RDFNamespace},
		prefixOf: map[string]string{RDFNamespace: "rdf"},
	}
	for _, prefix := range slices.Sorted(maps.Keys(prefixes)) {
		namespace := prefixes[prefix]
		reserved := prefix == "rdf" || strings.HasPrefix(strings.ToLower(prefix), "xml") ||
			namespace == xmlNamespace || namespace == xmlnsNamespace
		isName := utf8.ValidString(prefix) && isNCName(prefix)
		isIRI := iri.Check(namespace) == nil && indexNonXML(namespace) < 0
		if isName && isIRI && !reserved && e.prefixOf[namespace] == "" {
			e.prefixes[prefix], e.prefixOf[namespace] = namespace, prefix
		}
	}
	return e
}

func (e *rdfXMLEncoder) begin(dst []byte) []byte {
	dst = append(dst, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF"...)
	for _, prefix := range slices.Sorted(maps.Keys(e.prefixes)) {
		dst = appendXMLAttribute(append(dst, "\n   "...), "xmlns:"+prefix, e.prefixes[prefix])
	}
	return append(dst, ">\n"...)
}

func (e *rdfXMLEncoder) quad(dst []byte, q Quad) ([]byte, error) {
	namespace, name, err := splitPredicate(q.Predicate.Value)
	if err != nil {
		return nil, err
	}
	for _, s := range [...]string{q.Subject.Value, q.Predicate.Value, q.Object.Value, q.Object.Datatype} {
		if i := indexNonXML(s); i >= 0 {
			r, _ := utf8.DecodeRuneInString(s[i:])
			return nil, fmt.Errorf("XML cannot hold the character %U", r)
		}
	}
	if q.Subject != e.subject {
		dst = append(e.closeDescription(dst), "  <rdf:Description"...)
		dst = append(appendXMLNode(dst, "rdf:about", q.Subject), ">\n"...)
		e.subject = q.Subject
	}
	if prefix, ok := e.prefixOf[namespace]; ok {
		name = prefix + ":" + name
		dst = append(append(dst, "    <"...), name...)
	} else {
		dst = appendXMLAttribute(append(append(dst, "    <"...), name...), "xmlns", namespace)
	}
	switch object := q.Object; {
	case object.Kind != Literal:
		return append(appendXMLNode(dst, "rdf:resource", object), "/>\n"...), nil
	case object.Lang != "":
		dst = appendXMLAttribute(dst, "xml:lang", object.Lang)
	case object.Datatype != XSDString:
		dst = appendXMLAttribute(dst, "rdf:datatype", object.Datatype)
	}
	dst = append(append(dst, '>'), xmlTextEscapes.Replace(q.Object.Value)...)
	return append(append(append(dst, "</"...), name...), ">\n"...), nil
}

func (e *rdfXMLEncoder) closeDescription(dst []byte) []byte {
	if e.subject.IsZero() {
		return dst
	}
	return append(dst, "  </rdf:Description>\n"...)
}

func (e *rdfXMLEncoder) end(dst []byte) []byte {
	return append(e.closeDescription(dst), "</rdf:RDF>\n"...)
}

func appendXMLNode(dst []byte, attribute string, node Term) []byte {
	if node.Kind == IRI {
		return appendXMLAttribute(dst, attribute, node.Value)
	}
	label := node.Value
	if label[0] == '_' || lexical.IsDigit(rune(label[0])) { // an XML name cannot start with a digit
		label = "_" + label
	}
	return appendXMLAttribute(dst, "rdf:nodeID", label)
}

// splitPredicate cuts an IRI before the longest XML name that ends it.
func splitPredicate(predicate string) (namespace, name string, err error) {
	if name := rdfName(predicate); isSyntaxName(name) || name == "li" || name == "Description" {
		return "", "", fmt.Errorf("RDF/XML reserves rdf:%s", name)
	}
	cut := len(predicate)
	for i := cut; i > 0; {
		r, size := utf8.DecodeLastRuneInString(predicate[:i])
		if r != '.' && !lexical.IsPNChars(r) {
			break
		}
		if i -= size; lexical.IsPNCharsU(r) && predicate[:i] != xmlnsNamespace {
			cut = i
		}
	}
	if cut == len(predicate) {
		return "", "", errors.New("RDF/XML needs a predicate that ends in an XML name")
	}
	return predicate[:cut], predicate[cut:], nil
}
