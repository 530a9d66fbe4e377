// Package advisor proposes a logical schema for some data and the queries that
// are asked of it, and gives its reasons. It touches no database.
//
//	quads   -> Census: each predicate's types, and which predicates share subjects
//	queries -> demand: the stars that they match, and how each star is entered
//	both    -> column types -> wide tables -> covering indexes -> the other tables
//
// The advice never loses a triple, whatever is loaded later: its last relation
// takes all that the others do not match.
package advisor
