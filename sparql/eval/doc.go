// Package eval defines what SPARQL's expressions mean: the operators, functions and casts, the order of ORDER BY,
// and the aggregates. Constant folding, the functions registered with SQLite and DuckDB, the part of a query that
// runs in Go and the reference evaluator all call it, and generated SQL must agree with it.
//
// The zero rdf.Term stands both for an unbound variable and for an expression
// error. A Go error is fatal to the whole query: a limit was passed, or the
// expression asks for something that cannot be done.
//
// Where SPARQL 1.1 leaves a choice:
//
//   - Computed numbers are spelled canonically. Integers and decimals are exact,
//     and division truncates towards zero at 18 fractional digits.
//   - xsd:date is compared by value, and has YEAR, MONTH, DAY, TIMEZONE and TZ.
//     A time with a zone and one without are not comparable within 14 hours.
//   - Well-formed literals of different families, such as a number and a string,
//     are unequal; an ill-formed or unknown one makes = an error.
//   - There are casts to xsd:date and to the types derived from xsd:integer, and
//     any literal casts to xsd:string.
//   - A function with an unknown IRI is an expression error.
package eval

import "fmt"

// These limits apply to computed values. Terms that are only read may be of any size.
const (
	// MaxDigits bounds the digits of a computed integer or decimal.
	MaxDigits = 100_000
	// MaxTextBytes bounds the result of CONCAT, REPLACE and GROUP_CONCAT.
	MaxTextBytes = 256 << 20
)

var (
	errTooManyDigits = fmt.Errorf("a computed number is longer than the limit of %d digits", MaxDigits)
	errTextTooLong   = fmt.Errorf("a computed string is longer than the limit of %d bytes", MaxTextBytes)
)
