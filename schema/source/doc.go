// Package source describes tables to the query translator, which sees stores and views only through these types.
//
// The translator is given a [Set], which returns a [Source] for each table that may hold matches for a triple
// pattern. A source has a [TermMap] for each position, which says how a row gives that term. A term map's profile
// summarises the terms that it can give. Package physical makes the sources of a store, and package view those of
// an existing database.
package source
