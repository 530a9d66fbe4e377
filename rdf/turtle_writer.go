package rdf

import (
	"maps"
	"slices"

	"github.com/relrdf/relrdf/internal/lexical"
)

const indent = "    "

// turtleEncoder writes TriG, which is Turtle as long as no graph is named.
type turtleEncoder struct {
	prefixes map[string]string // by prefix
	prefixOf map[string]string // by namespace
	lengths  []int             // of the namespaces, longest first
	last     Quad              // the open statement
}

func newTurtleEncoder(prefixes map[string]string) *turtleEncoder {
	e := &turtleEncoder{prefixes: map[string]string{}, prefixOf: map[string]string{}}
	for _, prefix := range slices.Sorted(maps.Keys(prefixes)) {
		namespace := prefixes[prefix]
		if lexical.PrefixLength(prefix) != len(prefix) || checkIRI(namespace) != nil {
			continue
		}
		e.prefixes[prefix] = namespace
		if e.prefixOf[namespace] == "" { // a name says more than the empty prefix
			e.prefixOf[namespace] = prefix
		}
		e.lengths = append(e.lengths, len(namespace))
	}
	slices.Sort(e.lengths)
	e.lengths = slices.Compact(e.lengths)
	slices.Reverse(e.lengths)
	return e
}

func (e *turtleEncoder) begin(dst []byte) []byte {
	for _, prefix := range slices.Sorted(maps.Keys(e.prefixes)) {
		dst = append(dst, "@prefix "+prefix+": "...)
		dst = append(appendIRI(dst, e.prefixes[prefix]), " .\n"...)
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
	return append(e.iri(dst, predicate.Value), ' ')
}

func (e *turtleEncoder) term(dst []byte, t Term) []byte {
	switch {
	case t.Kind == IRI:
		return e.iri(dst, t.Value)
	case t.Kind == Blank || t.Lang != "" || t.Datatype == XSDString:
		return appendTerm(dst, t)
	case readsBackBare(t):
		return append(dst, t.Value...)
	}
	return e.iri(append(lexical.AppendQuoted(dst, t.Value), "^^"...), t.Datatype)
}

// readsBackBare reports whether a literal's own spelling, unquoted, is a token
// of its datatype.
func readsBackBare(t Term) bool {
	if t.Datatype == XSDBoolean {
		return t.Value == "true" || t.Value == "false"
	}
	kind, length := lexical.Number(t.Value)
	return length == len(t.Value) && numberDatatypes[kind] == t.Datatype
}

func (e *turtleEncoder) iri(dst []byte, s string) []byte {
	for _, length := range e.lengths {
		if length > len(s) {
			continue
		}
		prefix, ok := e.prefixOf[s[:length]]
		if !ok {
			continue
		}
		// A name that would need backslashes reads worse than the whole IRI.
		if local, _ := lexical.LocalName(s[length:]); local == s[length:] {
			return append(append(append(dst, prefix...), ':'), local...)
		}
	}
	return appendIRI(dst, s)
}
