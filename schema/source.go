package schema

import (
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

// Source describes the quads that the rows of one table hold. It is all that
// the translator knows of a layout, or of a view.
type Source struct {
	// Table is empty for the one quad of a source whose term maps are all constant.
	Table string
	// Relation is set for a table that is not ours. Table is then only a name for it.
	Relation *sqltree.Relation
	// Where picks the rows that belong to the source.
	Where []Condition
	// Graph is a Constant with the zero term if all rows are in the default
	// graph, and else a Dictionary column that holds 0 for the default graph.
	// A view's may be any term map.
	Graph                      TermMap
	Subject, Predicate, Object TermMap
	// SubjectKey is set if the graph and the subject identify a row.
	SubjectKey bool
	// RowSet, in a view, is the same for the sources that read the same rows with the
	// same subject map and graph map. It is never 0 for a source with a table.
	RowSet int
	// Repeats is set if two rows may give the same quad. Clash, unless 0, is shared
	// by sources of which two may.
	Repeats bool
	Clash   int
	// Rows estimates the number of quads.
	Rows float64
	// Tally, unless nil, counts the quads in all graphs exactly.
	Tally Tally
}

// Tally has a store's own counts for one source.
type Tally interface {
	Total() int64
	// ByPredicate reports false if there are too many predicates to count each.
	ByPredicate() (map[rdf.Term]int64, bool)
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
	// Spelled is a column whose Field reads the lexical forms of literals of one
	// datatype. SQL is not trusted with their values.
	Spelled
	// Built is a template over key columns.
	Built
)

// Key is a column whose text is a part of a built term.
type Key struct {
	Column string
	Field  sqltree.Field
	// Integer is set if Field reads a 64-bit integer. Otherwise it reads text.
	Integer, Nullable bool
}

// TermMap says how a row gives the term of one position.
type TermMap struct {
	Form Form

	// Term is a Constant's, and ID its dictionary id, or 0 if it has none.
	Term rdf.Term
	ID   int64

	Column string
	// Nullable is set if rows without a quad hold NULL in Column.
	Nullable bool
	// Field reads a column that is not ours, unless it is zero. Its text has no
	// escapes. Spelling, unless empty, is SQL over the column that stands for a Companion.
	Field    sqltree.Field
	Spelling string
	// Language is that of all the strings of a view's rdf:langString map.
	Language string
	// Origin names a view's columns in messages. If Checked is set, a literal whose
	// text is not of its Datatype is an error.
	Origin  string
	Checked bool

	// Template and Keys are a Built term's. A built literal has a Datatype.
	Template *Template
	Keys     []Key
	// References, unless 0, is a RowSet with a key, which the database guarantees
	// to have each of the terms as a subject.
	References int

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
