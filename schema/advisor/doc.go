// Package advisor proposes a logical schema for some data and a workload of queries, and gives its reasons. It
// does not use a database.
//
// A [Census] of the quads finds the datatypes of each predicate, and which predicates occur on the same
// subjects. The queries show which stars are asked for, and how each is looked up. A star is a group of triple
// patterns with the same subject. From both, [Advise] chooses column types, then wide tables, then covering
// indexes, and last the other tables.
//
// The proposed schema never loses a triple, whatever is loaded later, because its last relation takes
// everything that the others do not match.
package advisor
