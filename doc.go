// Package relrdf keeps RDF in a SQL database, in tables that you may design,
// and answers SPARQL by translating it to SQL.
//
// [Open] connects to a SQLite file or a database server. The [DB] holds a catalog and any number of stores. A [Store]
// is a set of graphs laid out by a [Schema]; whatever the schema, every term comes back exactly as it was written.
// [DB.Load] creates a store on first use.
//
// Every write is all or nothing. Several goroutines and processes may use one
// store: writers take turns, and each reader sees one snapshot.
//
// This package and package rdf keep their API from release to release. The
// module's other packages serve them, and may change.
package relrdf
