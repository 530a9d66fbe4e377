package plan

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
)

// Placeholder returns the term that stands for a parameter in a plan that several queries share. It is an IRI that no
// query can spell, whatever the kind of the constant that it stands for. Its datatype tells it from any other.
func Placeholder(number int) rdf.Term {
	return rdf.Term{Kind: rdf.IRI, Value: "{" + strconv.Itoa(number) + "}", Datatype: "parameter"}
}

// IsPlaceholder reports whether a term stands for a parameter.
func IsPlaceholder(term rdf.Term) bool { return term.Kind == rdf.IRI && term.Datatype != "" }

// ReadsByPlaceholder reports whether the rows that n reads depend on a parameter.
func ReadsByPlaceholder(n Node) bool {
	for read := range Reads(n) {
		if slices.ContainsFunc(read.Bindings, func(b Binding) bool { return IsPlaceholder(b.Node.Term) }) {
			return true
		}
	}
	return false
}

// GivesPlaceholder reports whether inline data in n has a placeholder, which would be taken for a term.
func GivesPlaceholder(n Node) (gives bool) {
	hasOne := func(row []rdf.Term) bool { return slices.ContainsFunc(row, IsPlaceholder) }
	Walk(n, func(n Node) {
		if values, ok := n.(*Values); ok && slices.ContainsFunc(values.Rows, hasOne) {
			gives = true
		}
	})
	return gives
}
