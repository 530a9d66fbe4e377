package rdf

import "github.com/relrdf/relrdf/internal/lexical"

// maxJSONLDKeys bounds the memory for one node object's keys.
const maxJSONLDKeys = 1024

// jsonLDEncoder writes expanded JSON-LD, which needs no context. Keys cannot
// repeat, so a predicate that comes back starts a new object for its subject.
// N-Triples' quoting is also JSON's.
type jsonLDEncoder struct {
	graph, subject Term
	key            string
	keys           map[string]bool
}

func (e *jsonLDEncoder) begin(dst []byte) []byte { return append(dst, '[') }

func (e *jsonLDEncoder) quad(dst []byte, q Quad) ([]byte, error) {
	key := q.Predicate.Value
	if key == RDFType && q.Object.Kind == IRI {
		key = "@type"
	}
	sameNode := q.Graph == e.graph && q.Subject == e.subject
	if sameNode && key == e.key {
		dst = append(dst, ", "...)
	} else {
		if sameNode && !e.keys[key] && len(e.keys) < maxJSONLDKeys {
			dst = append(dst, ']')
		} else {
			dst = e.openNode(dst, q)
		}
		dst = append(append(append(dst, ",\n"...), e.margin()...), "  "...)
		dst = append(lexical.AppendQuoted(dst, key), ": ["...)
		e.key, e.keys[key] = key, true
	}
	if key == "@type" {
		return lexical.AppendQuoted(dst, q.Object.Value), nil
	}
	return append(appendJSONLDMembers(append(dst, '{'), q.Object), '}'), nil
}

func (e *jsonLDEncoder) margin() string {
	if e.graph.IsZero() {
		return "  "
	}
	return "    "
}

func (e *jsonLDEncoder) openNode(dst []byte, q Quad) []byte {
	if !e.subject.IsZero() {
		dst = append(e.closeNode(dst, q.Graph), ',')
	}
	if q.Graph != e.graph && !q.Graph.IsZero() {
		dst = append(appendJSONLDMembers(append(dst, "\n  {"...), q.Graph), `, "@graph": [`...)
	}
	e.graph, e.subject = q.Graph, q.Subject
	clear(e.keys)
	return appendJSONLDMembers(append(dst, "\n"+e.margin()+"{\n"+e.margin()+"  "...), q.Subject)
}

// closeNode also closes the node's graph, unless the next node shares it.
func (e *jsonLDEncoder) closeNode(dst []byte, nextGraph Term) []byte {
	dst = append(dst, "]\n"+e.margin()+"}"...)
	if nextGraph != e.graph && !e.graph.IsZero() {
		dst = append(dst, "\n  ]}"...)
	}
	return dst
}

func (e *jsonLDEncoder) end(dst []byte) []byte {
	if !e.subject.IsZero() {
		dst = append(e.closeNode(dst, Term{}), '\n')
	}
	return append(dst, "]\n"...)
}

func appendJSONLDMembers(dst []byte, t Term) []byte {
	switch t.Kind {
	case IRI:
		return lexical.AppendQuoted(append(dst, `"@id": `...), t.Value)
	case Blank:
		return lexical.AppendQuoted(append(dst, `"@id": `...), "_:"+t.Value)
	}
	dst = lexical.AppendQuoted(append(dst, `"@value": `...), t.Value)
	if t.Lang != "" {
		return lexical.AppendQuoted(append(dst, `, "@language": `...), t.Lang)
	}
	if t.Datatype != XSDString {
		return lexical.AppendQuoted(append(dst, `, "@type": `...), t.Datatype)
	}
	return dst
}
