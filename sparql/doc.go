// Package sparql parses SPARQL 1.1 queries and updates into the algebra of
// section 18 of the standard. It knows nothing of SQL.
//
// The parser is recursive descent with one token of look-ahead, and builds the
// algebra as it goes. What it returns has passed the standard's static checks:
// variable scope, blank node labels, grouping, and the place and arity of
// functions. Literals keep their spelling, and IRIs are absolute.
//
// A request that passes one of the limits ([MaxLength], [MaxNesting],
// [MaxDepth]) is refused, so code that walks the algebra may recurse freely.
package sparql
