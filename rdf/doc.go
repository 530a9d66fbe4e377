// Package rdf holds RDF terms and quads, and reads and writes them as streams
// of N-Triples, N-Quads, Turtle, TriG, RDF/XML and JSON-LD.
//
// Terms are kept as written: the integers "01" and "1" are two terms with one
// value. Only language tags change, to lower case.
package rdf
