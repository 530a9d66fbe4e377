// Package jsonld turns JSON-LD 1.1 into statements, by the W3C's "JSON-LD 1.1 Processing Algorithms and API". Its
// error messages start with that standard's error codes. Package rdf parses the JSON and checks the terms.
//
// No expanded document is built. An object's keywords are read first, since they
// may come in any order, and its properties are expanded only as their statements
// are emitted. Large arrays and objects wait in a temporary file meanwhile, so
// memory does not grow with the document.
package jsonld
