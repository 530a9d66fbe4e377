// Package jsonld turns JSON-LD 1.1 into statements, by the algorithms of the W3C's
// "JSON-LD 1.1 Processing Algorithms and API". The causes of its faults start with
// that standard's error codes.
//
// No expanded document is built. An object's keywords are read first, since they
// may come in any order, and its properties are expanded only as their statements
// are emitted. Large arrays and objects wait in a temporary file meanwhile, so
// memory does not grow with the document.
package jsonld
