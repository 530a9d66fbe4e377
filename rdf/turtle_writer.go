package rdf

import (
	"maps"
	"slices"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

const indent = "    "

// turtleEncoder writes TriG, which is Turtle as long as no graph is named.
type turtleEncoder struct {
	lexical.Abbreviator
	prefixes map[string]string // by prefix
	last     Quad              // the open statement
}

func newTurtleEncoder(prefixes map[string]string) *turtleEncoder {
	e := &turtleEncoder{prefixes: maps.Clone(prefixes)}
	maps.DeleteFunc(e.prefixes, func(prefix, namespace string) bool {
		return lexical.PrefixLength(prefix) != len(prefix) || iri.Check(namespace) != nil
	})
	// Of several prefixes for a namespace, the first in order wins. But a name says more than the empty prefix.
	if namespace, ok := e.prefixes[""]; ok {
		e.Declare("", namespace)
	}
	for _, prefix := range slices.Backward(slices.Sorted(maps.Keys(e.prefixes))) {
		if prefix != "" {
			e.Declare(prefix, e.prefixes[prefix])
		}
	}
	return e
}

func (e *turtleEncoder) begin(dst []byte) []byte {
	for _, prefix := range slices.Sorted(maps.Keys(e.prefixes)) {
		dst = append(dst, "@prefix "+prefix+": "...)
		dst = append(lexical.AppendIRI(dst, e.prefixes[prefix]), " .\n"...)
	}
	return dst
}

func (e *turtleEncoder) quad(dst []byte, q Quad) ([]byte, error) {
	margin := ""
	if !q.Graph.IsZero() {
		margin = indent
	}
	switch {
	case q.Graph != e.last.Graph || q.Subject != e.last.Subject:
		dst = append(e.separate(dst, q.Graph), margin...)
		dst = append(e.term(dst, q.Subject), ' ')
		dst = e.verb(dst, q.Predicate)
	case q.Predicate != e.last.Predicate:
		dst = append(append(dst, " ;\n"+indent...), margin...)
		dst = e.verb(dst, q.Predicate)
	default:
		dst = append(append(dst, " ,\n"+indent+indent...), margin...)
	}
	e.last = q
	return e.term(dst, q.Object), nil
}

// separate ends the open statement and prepares for a new subject in graph.
func (e *turtleEncoder) separate(dst []byte, graph Term) []byte {
	started := !e.last.Subject.IsZero()
	if started && graph == e.last.Graph {
		return append(dst, " .\n\n"...)
	}
	dst = e.end(dst)
	if started || len(e.prefixes) > 0 {
		dst = append(dst, '\n')
	}
	if !graph.IsZero() {
		dst = append(e.term(dst, graph), " {\n"...)
	}
	return dst
}

func (e *turtleEncoder) end(dst []byte) []byte {
	if !e.last.Subject.IsZero() {
		dst = append(dst, " .\n"...)
	}
	if !e.last.Graph.IsZero() {
		dst = append(dst, "}\n"...)
	}
	return dst
}

func (e *turtleEncoder) verb(dst []byte, predicate Term) []byte {
	if predicate.Value == RDFType {
		return append(dst, "a "...)
	}
	return append(e.AppendIRI(dst, predicate.Value), ' ')
}

func (e *turtleEncoder) term(dst []byte, t Term) []byte {
	switch t.Kind {
	case IRI:
		return e.AppendIRI(dst, t.Value)
	case Literal:
		return e.AppendLiteral(dst, t.Value, t.Datatype, t.Lang)
	}
	return appendTerm(dst, t)
}
