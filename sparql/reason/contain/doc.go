// Package contain decides whether the solutions of one query are always among those of another, and removes the
// parts of a query that the rest implies.
//
// Both use the classic test for conjunctive queries, which are joins of triple patterns. To test whether A is
// contained in B, treat the patterns of A as data, and add everything that the ontology entails from them. The
// result is called the chase of A. A is contained in B if there is a homomorphism from B into that chase: a
// substitution for the variables of B, fixing those in the result, that turns each of its patterns into a
// triple there.
package contain
