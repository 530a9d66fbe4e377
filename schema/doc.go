// Package schema describes how triples are laid out in tables.
//
// A [Logical] schema is a template that knows no backend. It is a list of
// relations and three mappings:
//
//   - gamma gives each relation the triple patterns whose triples it holds;
//   - delta gives each attribute its position: subject, predicate or object;
//   - tau gives each attribute its type: a dictionary id or a native column.
//
// A logical schema is read from a file, taken from a preset or generated from
// an ontology, and never changes afterwards.
//
// A physical schema is a logical one instantiated in a store. It adds the
// tables created so far, their statistics, and two derived mappings:
//
//   - alpha finds the relations that hold a triple or answer a pattern;
//   - beta finds the attribute for a position of a relation.
//
// The query translator sees neither. It is given a [Source] for each table.
package schema
