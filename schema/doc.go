// Package schema describes how triples are to be laid out in SQL tables. Package physical turns such a
// description into the tables of a store.
//
// # Logical schemas
//
// A [Logical] schema is a design that is independent of any database. It is read from a file, taken from a
// built-in preset or generated from an ontology, and never changes afterwards. It is a list of relations. A
// [Relation] has triple patterns, which say which triples it holds, and attributes, which become its columns. A
// triple is stored in every relation that matches it.
//
// A plain relation becomes one table with a row for each triple. There are two other kinds:
//
//   - A data-driven relation has a placeholder such as %pre% in its name. It becomes one table for each term at
//     that position, and these tables are created as the data arrives.
//   - A clustered relation, also called a wide or property table, has one row for each subject and graph, and
//     one column for each of several predicates.
//
// # The five mappings
//
// The code and docs/schemas.md name five mappings by Greek letters. A logical schema states the first three,
// and a physical schema derives the other two:
//
//   - gamma gives each relation the triple patterns whose triples it holds;
//   - delta gives each attribute its position: subject, predicate or object;
//   - tau gives each attribute its type: a dictionary id or a native datatype;
//   - alpha finds the relations that hold a triple or answer a pattern;
//   - beta finds the attribute for a position of a relation.
package schema
