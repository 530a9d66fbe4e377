// Package querymap answers SPARQL queries and updates on a store, and queries on a view.
//
// A query passes through these packages, which are internal to this one:
//
//	plan     the algebra, with each pattern replaced by the sources that alpha gives
//	rules    rewrites that drop and merge reads
//	lower    join order, and the plan as a SQL tree
//	sqlexpr  expressions and aggregates in that tree
//	sqlterm  how terms are held in it, and how they compare
//	execute  the statement, and whatever SQL could not do exactly
//
// None of them asks which preset made a source, or which backend is in use: they
// ask the source's term maps what it holds, and the dialect what it can compute.
package querymap
