package source

import (
	"slices"

	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Source describes the quads that the rows of one table hold. The query translator sees the tables of both
// stores and views only as sources.
type Source struct {
	// Table is empty if all the term maps are constants. The source then has exactly one quad.
	Table string
	// Relation is set for a table or SQL query of a view. Table is then only a label.
	Relation *sqltree.Relation
	// Where picks the rows that belong to the source.
	Where []Condition
	// Graph is a Constant with the zero term if all rows are in the default
	// graph, and else a Dictionary column that holds 0 for the default graph.
	// A view's may be any term map.
	Graph                      TermMap
	Subject, Predicate, Object TermMap
	// SubjectKey is set if the graph and the subject together identify a row.
	SubjectKey bool
	// RowSet is a number that a view's sources share if they read the same rows with the same subject map and
	// graph map. In a view it is never 0 for a source with a table.
	RowSet int
	// Repeats is set if two rows may give the same quad. Clash, unless 0, is shared by sources that may give
	// the same quad as each other.
	Repeats bool
	Clash   int
	// Rows estimates the number of quads.
	Rows float64
	// Tally, unless nil, counts the quads in all graphs exactly.
	Tally Tally
}

// Triple returns the term maps of the subject, the predicate and the object.
func (s *Source) Triple() [3]*TermMap { return [3]*TermMap{&s.Subject, &s.Predicate, &s.Object} }

// Tally gives the exact counts that a store keeps for one source.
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

// Kind is the way in which a term map makes its terms.
type Kind uint8

// The kinds of term map.
const (
	// Constant is the same term in every row.
	Constant Kind = iota
	// Dictionary is a column of dictionary ids.
	Dictionary
	// Native is a column of values of one datatype.
	Native
	// Spelled is a column from which Field reads the lexical forms of literals of one datatype. It is used
	// where SQL might get their values wrong.
	Spelled
	// Built is a template over key columns.
	Built
)

// Key is a column whose value a Template puts into a term.
type Key struct {
	Column string
	Field  sqltree.Field
	// Integer is set if Field reads a 64-bit integer. Otherwise it reads text.
	Integer, Nullable bool
}

// TermMap says how a row gives the term of one position.
type TermMap struct {
	Kind Kind

	// Term is the term of a Constant map. ID is its dictionary id, or 0 if it has none.
	Term rdf.Term
	ID   int64

	Column string
	// Nullable is set if rows without a quad hold NULL in Column.
	Nullable bool
	// Field, unless zero, says how to read a view's column, whose text is not escaped. Spelling, unless empty,
	// is a SQL expression over that column that takes the place of a Companion.
	Field    sqltree.Field
	Spelling string
	// Language is the language tag of every string, in a view's rdf:langString map.
	Language string
	// Origin names a view's columns in messages. If Checked is set, a literal whose
	// text is not of its Datatype is an error.
	Origin  string
	Checked bool

	// Template and Keys are set for a Built map. If it builds literals, Datatype is set too.
	Template *Template
	Keys     []Key
	// References, unless 0, is the RowSet that an enforced foreign key points to. The database then guarantees
	// that each term is the subject of a row in that set.
	References int

	// Datatype is the datatype of a Native column. xsd:anyURI means that the column holds IRIs.
	Datatype string
	// Companion is the text column beside a Native one. It holds the language
	// of an rdf:langString; for a number, boolean or time it holds the
	// lexical form, or '' where that is canonical. Strings and IRIs have none.
	Companion string
	// Scale is set where decimals are held as integers: the column holds the
	// value times 10^Scale.
	Scale int

	// Profile covers every term of the source at this position.
	Profile termcode.Profile
	// Distinct estimates the number of different terms. Common estimates the number of rows for each of the
	// most frequent dictionary ids.
	Distinct float64
	Common   map[int64]float64
	// Indexed is set if an index finds rows by this position, once the constant
	// positions of the pattern are given. With an IndexPrefix, that index is on
	// substr(Column, 1, IndexPrefix).
	Indexed     bool
	IndexPrefix int
}

// Share estimates which share of a source's rows have one of the given dictionary ids, which must be sorted.
func (m *TermMap) Share(rows float64, ids ...int64) float64 {
	matching, rest, others := 0.0, rows, float64(len(ids))
	for id, count := range m.Common {
		if _, listed := slices.BinarySearch(ids, id); listed {
			matching, others = matching+count, others-1
		}
		rest -= count
	}
	rowsOfOther := max(1, rest/max(1, m.Distinct-float64(len(m.Common))))
	return min(1, (matching+others*rowsOfOther)/max(1, rows))
}

// Choice is the result of Alpha for a pattern. Together, the sources hold every quad that matches it. They may
// hold other quads too, so the reader must test each constant and each repeated variable. If the pattern's
// predicate is a constant, their profiles and estimates cover only the rows with that predicate.
type Choice struct {
	Sources []Source
	// Overlap is set if one quad may come from two of the sources.
	Overlap bool
	// Reason says in a sentence why these tables were chosen.
	Reason string
}

// Set describes one state of a store or view. It is all that the query translator knows about the tables.
type Set struct {
	// Instance and Version identify the state.
	Instance string
	Version  int64
	// Proofs is nil for a view, in which no plan can serve two states.
	Proofs Proofs
	Alpha  func(schema.Pattern) Choice
	// SingledOut returns a test for the subjects and objects that Alpha may treat specially, such as a class with its
	// own table. It treats other terms alike if they have the same profile, datatype and language, and come from the
	// same one of Templates. The result is nil if any term may be special.
	SingledOut func() func(rdf.Term) bool
	// Dictionary names the table of terms, and Graphs lists the named graphs. A
	// view has neither.
	Dictionary string
	Graphs     Source
	// Placement is nil unless the tables are sharded.
	Placement func(table string) sqltree.Placement
	// Templates has a Built term map for each of a view's invertible templates.
	Templates []*TermMap
	// Definitions change only with the version.
	Definitions schema.Definitions
}

// Uncommitted reports whether the state is that of a writer. It then comes after every committed one, but its new terms
// may yet lose their ids.
func (s *Set) Uncommitted() bool { return s.Version < 0 }

// Proofs stands for all that one state of a store guarantees to a plan: which tables there are and which of them are
// empty, what their profiles rule out, the definitions, and that a term which has an id keeps it. Most writes change
// none of that.
type Proofs interface {
	// Match reports whether another state has the same proofs, and estimates that are not far from these.
	Match(other Proofs) bool
	// Untouched reports whether a source of an earlier, matching state still has exactly the same rows.
	Untouched(Tally) bool
}
