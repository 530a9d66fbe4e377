// Package contain decides whether the solutions of one query are always among
// those of another, and removes the parts of a query that the rest implies.
//
// Both rest on one test. A conjunctive query is contained in another if the
// other maps homomorphically into its chase: its triple patterns, read as data,
// with all that the ontology entails from them. The package knows no SQL.
package contain
