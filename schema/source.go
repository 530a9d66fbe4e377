package schema

import (
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

// Source describes the quads that the rows of one table hold. It is all that
// the translator knows of a layout. No two rows give the same quad.
type Source struct {
	Table string
	// Where picks the rows that belong to the source.
	Where []Condition
	// Graph is a Constant with the zero term if all rows are in the default
	// graph, and else a Dictionary column that holds 0 for the default graph.
	Graph                      TermMap
	Subject, Predicate, Object TermMap
	// SubjectKey is set if the graph and the subject identify a row.
	SubjectKey bool
	// Rows estimates the number of quads.
	Rows float64
}

// Condition requires an integer column to hold one of Values.
type Condition struct {
	Column string
	Values []int64
}

// Form is the way in which a term map makes its terms.
type Form uint8

// The forms of a term map.
const (
	// Constant is the same term in every row.
	Constant Form = iota
	// Dictionary is a column of dictionary ids.
	Dictionary
	// Native is a column of values of one datatype.
	Native
)

// TermMap says how a row gives the term of one position.
type TermMap struct {
	Form Form

	// Term is a Constant's, and ID its dictionary id, or 0 if it has none.
	Term rdf.Term
	ID   int64

	Column string
	// Nullable is set if rows without a quad hold NULL in Column.
	Nullable bool

	// Datatype is a Native column's. xsd:anyURI stands for IRIs.
	Datatype string
	// Companion is the text column beside a Native one. It holds the language
	// of an rdf:langString; for a number, boolean or time it holds the lexical
	// form, or '' where that is canonical. Strings and IRIs have none.
	Companion string
	// Scale is set where decimals are held as integers: the column holds the
	// value times 10^Scale.
	Scale int

	// Profile covers every term of the source at this position.
	Profile termcode.Profile
	// Distinct estimates the number of different terms, and Common the rows of
	// the most frequent dictionary ids.
	Distinct float64
	Common   map[int64]float64
	// Indexed is set if an index finds rows by this position, once the constant
	// positions of the pattern are given. With an IndexPrefix, that index is on
	// substr(Column, 1, IndexPrefix).
	Indexed     bool
	IndexPrefix int
}

// Slot is one position of a pattern: a variable if Var is set, else Term.
type Slot struct {
	Var  string
	Term rdf.Term
}

// Pattern is a triple pattern: subject, predicate and object.
type Pattern [3]Slot

// Choice is alpha's answer for a pattern: together the sources hold every quad
// that matches it. They may hold others too, so the reader tests each constant
// and each repeated variable. Their profiles and estimates cover only the rows
// with the pattern's predicate, if that is a constant.
type Choice struct {
	Sources []Source
	// Overlap is set if one quad may come from two of the sources.
	Overlap bool
	// Reason says in a sentence why these tables were chosen.
	Reason string
}
