// Package xsd parses and formats the XML Schema values that SPARQL computes with: integers, decimals, floats,
// doubles, booleans, dateTimes and dates.
//
// It accepts exactly the lexical forms of XSD 1.1, so surrounding white space is an error. Numbers, years and
// fractions of a second may have any length.
package xsd

// Namespace starts the IRI of every XSD datatype.
const Namespace = "http://www.w3.org/2001/XMLSchema#"

// ParseBoolean reads an xsd:boolean.
func ParseBoolean(text string) (value, ok bool) {
	switch text {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	}
	return false, false
}
