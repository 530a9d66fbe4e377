package rdf

import (
	"github.com/relrdf/relrdf/internal/lexical"
)

// String returns the term as N-Triples spells it, and "" for the zero Term.
func (t Term) String() string {
	var buffer [128]byte
	return string(appendTerm(buffer[:0], t))
}

// String returns the quad as an N-Quads statement, with its dot but no newline.
func (q Quad) String() string { return string(appendQuad(nil, q)) }

func appendQuad(dst []byte, q Quad) []byte {
	dst = append(appendTerm(dst, q.Subject), ' ')
	dst = append(appendTerm(dst, q.Predicate), ' ')
	dst = append(appendTerm(dst, q.Object), ' ')
	if !q.Graph.IsZero() {
		dst = append(appendTerm(dst, q.Graph), ' ')
	}
	return append(dst, '.')
}

func appendTerm(dst []byte, t Term) []byte {
	switch t.Kind {
	case IRI:
		return lexical.AppendIRI(dst, t.Value)
	case Blank:
		return append(append(dst, "_:"...), t.Value...)
	case Literal:
		dst = lexical.AppendQuoted(dst, t.Value)
		if t.Lang != "" {
			return append(append(dst, '@'), t.Lang...)
		}
		if t.Datatype != XSDString {
			return lexical.AppendIRI(append(dst, "^^"...), t.Datatype)
		}
	}
	return dst
}
