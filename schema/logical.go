package schema

import (
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// Logical is a logical schema with every IRI written in full and every default filled in.
type Logical struct {
	Name string
	// Prefixes are those that the file declares. They serve only for printing.
	Prefixes map[string]string
	// Exclude matches the triples that are never stored.
	Exclude   []Pattern
	Relations []Relation
}

// Relation is a table, or a family of tables if it is data-driven.
type Relation struct {
	// Name may hold the placeholders %sub%, %pre% and %obj%.
	Name string
	// Patterns selects the triples that the relation holds (gamma). A clustered relation has "?s P ?o" for the
	// predicate P of each object attribute, in the order of the attributes.
	Patterns []Pattern
	// Objects, unless empty, admits only objects of these datatypes and kinds
	// (ObjectIRI, ObjectBlank, ObjectLiteral). Here xsd:anyURI means literals
	// of that datatype.
	Objects []string
	// Otherwise admits only the triples that no earlier relation matches.
	Otherwise bool
	// AutoCluster makes the relation a family of clustered tables, whose
	// predicates are found in the data. Its pattern is "?s ?p ?o", but it matches
	// only the predicates that have been given a column. It has one subject
	// attribute, and one object attribute that gives the type of those columns.
	AutoCluster bool
	// Attributes lists the columns in order, each with its position and type (delta and tau).
	Attributes []Attribute
	// Indexes lists further indexes, each by the names of its attributes.
	Indexes [][]string
	// MinRows is the least number of triples for which a data-driven table is
	// created; with AutoCluster, the least number of subjects. It is at least 1.
	MinRows int
	// MaxTables caps the tables of the relation. It is at least 1.
	MaxTables int
}

// Attribute is a column of a relation.
type Attribute struct {
	Name     string
	Position Position
	// Type is TypeTerm, TypeAuto or a datatype for which HasNativeColumn is true. A subject or predicate can
	// only be TypeTerm or xsd:anyURI.
	Type string
	// Predicate is set on the object attributes of a clustered relation.
	Predicate string
}

// Position is a place in a triple, and an index into a Pattern.
type Position uint8

// The positions of a triple.
const (
	Sub Position = iota
	Pre
	Obj
)

// String returns the position as schema files spell it.
func (p Position) String() string { return [...]string{"sub", "pre", "obj"}[p] }

// Placeholder returns the text, such as %pre%, that stands for the position's term in a relation's name.
func (p Position) Placeholder() string { return "%" + p.String() + "%" }

// The types of an attribute that are not datatypes.
const (
	// TypeTerm is a dictionary id, which can stand for any term.
	TypeTerm = "term"
	// TypeAuto takes the type from the data.
	TypeAuto = "auto"
)

// The kinds of term that Relation.Objects can name.
const (
	ObjectIRI     = "iri"
	ObjectBlank   = "blank"
	ObjectLiteral = "literal"
)

// DefaultMaxTables caps a data-driven relation that sets no cap of its own.
const DefaultMaxTables = 500

var nativeXSDTypes = []string{
	"string", "anyURI", "boolean", "decimal", "double", "float", "dateTime", "date",
	"integer", "long", "int", "short", "byte",
	"nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger",
	"unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte",
}

// HasNativeColumn reports whether an attribute can have the datatype as its type.
func HasNativeColumn(datatype string) bool {
	local, isXSD := strings.CutPrefix(datatype, rdf.XSDNamespace)
	return datatype == rdf.RDFLangString || isXSD && slices.Contains(nativeXSDTypes, local)
}

// Equal reports whether two schemas have the same name, prefixes and layout.
func (l *Logical) Equal(other *Logical) bool {
	return l.Name == other.Name && maps.Equal(l.Prefixes, other.Prefixes) && l.SameLayout(other)
}

// SameLayout reports whether two schemas put all triples in the same tables,
// whatever their own names and their prefixes.
func (l *Logical) SameLayout(other *Logical) bool {
	return slices.EqualFunc(l.Exclude, other.Exclude, Pattern.equivalent) &&
		slices.EqualFunc(l.Relations, other.Relations, sameRelation)
}

func sameRelation(a, b Relation) bool {
	return a.Name == b.Name && a.Otherwise == b.Otherwise && a.AutoCluster == b.AutoCluster &&
		a.MinRows == b.MinRows && a.MaxTables == b.MaxTables &&
		slices.EqualFunc(a.Patterns, b.Patterns, Pattern.equivalent) && slices.Equal(a.Objects, b.Objects) &&
		slices.Equal(a.Attributes, b.Attributes) && slices.EqualFunc(a.Indexes, b.Indexes, slices.Equal)
}

// Clustered reports whether the relation lists predicates that share one row
// for each subject. It is false of an AutoCluster relation.
func (r *Relation) Clustered() bool {
	return slices.ContainsFunc(r.Attributes, func(a Attribute) bool { return a.Predicate != "" })
}

// DataDriven reports whether the relation's name holds a placeholder.
func (r *Relation) DataDriven() bool { return r.NamedBy(Sub) || r.NamedBy(Pre) || r.NamedBy(Obj) }

// AwaitsData reports whether a relation's tables or column types depend on the data, so that they cannot be
// created together with the store.
func (r *Relation) AwaitsData() bool {
	return r.DataDriven() || r.AutoCluster ||
		slices.ContainsFunc(r.Attributes, func(a Attribute) bool { return a.Type == TypeAuto })
}

// NamedBy reports whether the relation has a table for each term at a position.
// Such a position has no attribute. A pattern may have a constant there.
func (r *Relation) NamedBy(p Position) bool { return strings.Contains(r.Name, p.Placeholder()) }

// AttributeAt returns the first attribute for a position, if there is one.
func (r *Relation) AttributeAt(p Position) (Attribute, bool) {
	for _, a := range r.Attributes {
		if a.Position == p {
			return a, true
		}
	}
	return Attribute{}, false
}

// ConstantAt returns the term that all patterns have at a position, if any.
func (r *Relation) ConstantAt(p Position) (rdf.Term, bool) {
	if len(r.Patterns) == 0 {
		return rdf.Term{}, false
	}
	first := r.Patterns[0][p]
	for _, pattern := range r.Patterns {
		if pattern[p].Var != "" || pattern[p].Term != first.Term {
			return rdf.Term{}, false
		}
	}
	return first.Term, true
}

// AdmitsObject reports whether the relation's Objects list allows the term.
func (r *Relation) AdmitsObject(object rdf.Term) bool {
	if len(r.Objects) == 0 {
		return true
	}
	switch object.Kind {
	case rdf.IRI:
		return slices.Contains(r.Objects, ObjectIRI)
	case rdf.Blank:
		return slices.Contains(r.Objects, ObjectBlank)
	default:
		return slices.Contains(r.Objects, ObjectLiteral) || slices.Contains(r.Objects, object.Datatype)
	}
}

// Matches reports whether the triple of q matches a pattern and Objects.
// Otherwise and AutoCluster narrow this further, and are left to the caller.
func (r *Relation) Matches(q rdf.Quad) bool {
	return r.AdmitsObject(q.Object) && slices.ContainsFunc(r.Patterns, func(p Pattern) bool { return p.Matches(q) })
}

// impliedPatterns returns the patterns that follow from being clustered.
func (r *Relation) impliedPatterns() []Pattern {
	if r.AutoCluster {
		return []Pattern{anyTriple}
	}
	var patterns []Pattern
	for _, a := range r.Attributes {
		if a.Predicate != "" {
			patterns = append(patterns, WithPredicate(a.Predicate))
		}
	}
	return patterns
}
