package rdf

import "github.com/relrdf/relrdf/internal/lexical"

// PatchMediaType is the media type of RDF Patch, the format for changes to a dataset that Apache Jena and RDF Delta
// use.
const PatchMediaType = "application/rdf-patch"

// PatchOperation is the code with which a row of a patch starts.
type PatchOperation string

// These are the operations of RDF Patch.
const (
	PatchHeader       PatchOperation = "H"
	PatchBegin        PatchOperation = "TX"
	PatchCommit       PatchOperation = "TC"
	PatchAbort        PatchOperation = "TA"
	PatchAdd          PatchOperation = "A"
	PatchDelete       PatchOperation = "D"
	PatchAddPrefix    PatchOperation = "PA"
	PatchDeletePrefix PatchOperation = "PD"
)

// PatchRow is one row of a patch. The label of a blank node is not local to the patch: it is the label that the node
// has in the dataset.
type PatchRow struct {
	Operation PatchOperation
	// Quad is what PatchAdd or PatchDelete adds or deletes.
	Quad Quad
	// Name is a header's key or a prefix. Value is the header's value, or the namespace as a string.
	Name  string
	Value Term
}

// Append appends the row as one line. An IRI or a language tag that is not valid becomes an IRI that starts with
// "urn:x-relrdf:", which a PatchReader turns back.
func (r PatchRow) Append(dst []byte) []byte {
	dst = append(append(dst, r.Operation...), ' ')
	switch r.Operation {
	case PatchHeader:
		if r.Name != "" && lexical.PrefixLength(r.Name) == len(r.Name) {
			dst = append(dst, r.Name...)
		} else {
			dst = lexical.AppendQuoted(dst, r.Name)
		}
		dst = appendPatchTerms(append(dst, ' '), r.Value)
	case PatchAddPrefix, PatchDeletePrefix:
		if dst = append(lexical.AppendQuoted(dst, r.Name), ' '); r.Operation == PatchAddPrefix {
			dst = appendPatchTerms(dst, r.Value)
		}
	case PatchAdd, PatchDelete:
		dst = appendPatchTerms(dst, r.Quad.Subject, r.Quad.Predicate, r.Quad.Object, r.Quad.Graph)
	}
	return append(dst, ".\n"...)
}

// appendPatchTerms writes a blank node as <_:label>, the form whose label Jena keeps whole.
func appendPatchTerms(dst []byte, terms ...Term) []byte {
	for _, t := range terms {
		if t.Kind == Blank {
			dst = append(lexical.AppendIRI(dst, "_:"+t.Value), ' ')
		} else if !t.IsZero() {
			dst = append(appendTerm(dst, masked(t)), ' ')
		}
	}
	return dst
}
