// Package termcode says how a term is held in SQL columns: its class, its
// native value, its packed text and its hash. The loader writes by these rules
// and the translator reads by them, so they are part of the storage format.
package termcode

import "github.com/relrdf/relrdf/rdf"

// Class sorts terms by how SPARQL compares them. The numbers are stored in the
// dictionary, and rise in the order of ORDER BY.
type Class uint8

// The classes. A literal has a numeric, boolean or time class only if it is
// well formed.
const (
	Blank          Class = 1
	IRI            Class = 2
	DerivedInteger Class = 3 // xsd:int, xsd:unsignedByte and their kin
	Integer        Class = 4
	Decimal        Class = 5
	Float          Class = 6
	Double         Class = 7
	Boolean        Class = 8
	DateTime       Class = 9  // with a time zone
	LocalDateTime  Class = 10 // without one
	Date           Class = 11 // with a time zone
	LocalDate      Class = 12 // without one
	String         Class = 13
	LangString     Class = 14
	Malformed      Class = 15 // an ill-formed number or boolean, which is false in a FILTER
	Other          Class = 16 // any other datatype, or an ill-formed time
)

// Datatype returns the datatype that the class implies, or "" for none. Terms
// of the classes DerivedInteger, Malformed and Other carry theirs as a tag.
func (c Class) Datatype() string {
	switch c {
	case Integer:
		return rdf.XSDInteger
	case Decimal:
		return rdf.XSDDecimal
	case Float:
		return rdf.XSDFloat
	case Double:
		return rdf.XSDDouble
	case Boolean:
		return rdf.XSDBoolean
	case DateTime, LocalDateTime:
		return rdf.XSDDateTime
	case Date, LocalDate:
		return rdf.XSDDate
	case String:
		return rdf.XSDString
	case LangString:
		return rdf.RDFLangString
	default:
		return ""
	}
}

// Set returns the set of c alone.
func (c Class) Set() Classes { return 1 << c }

// Classes is a set of classes.
type Classes uint32

// Sets of classes that behave alike.
const (
	Resources Classes = 1<<Blank | 1<<IRI
	Integers  Classes = 1<<DerivedInteger | 1<<Integer
	Exacts    Classes = Integers | 1<<Decimal
	Floats    Classes = 1<<Float | 1<<Double
	Numbers   Classes = Exacts | Floats
	DateTimes Classes = 1<<DateTime | 1<<LocalDateTime
	Dates     Classes = 1<<Date | 1<<LocalDate
	Strings   Classes = 1<<String | 1<<LangString
	Opaques   Classes = 1<<Malformed | 1<<Other
	Literals  Classes = Numbers | 1<<Boolean | DateTimes | Dates | Strings | Opaques
	Any       Classes = Resources | Literals
	// Tagged are the classes whose terms have a tag: a language or a datatype.
	Tagged Classes = 1<<DerivedInteger | 1<<LangString | Opaques
)

// Has reports whether c is in the set.
func (s Classes) Has(c Class) bool { return s&c.Set() != 0 }

// Meets reports whether the sets share a class.
func (s Classes) Meets(other Classes) bool { return s&other != 0 }

// Within reports whether every class of s is in other.
func (s Classes) Within(other Classes) bool { return s&^other == 0 }

// List returns the classes in rising order.
func (s Classes) List() []Class {
	var list []Class
	for c := Blank; c <= Other; c++ {
		if s.Has(c) {
			list = append(list, c)
		}
	}
	return list
}
