// Package schema describes how triples are laid out in SQL tables. It computes names and definitions, and
// leaves it to other packages to run SQL.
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
// # Physical schemas
//
// A [Physical] schema is a logical schema as it exists in one store: the tables created so far, their SQL types
// and their statistics. It is immutable. A writer changes a [Draft], and publishes that as the next version.
// Besides its data tables, every store has these:
//
//   - The dictionary gives terms integer ids. A column holds either such ids or, if it is a native column,
//     ordinary SQL values of one datatype. A companion column beside a native one keeps the language tag or the
//     original spelling, so that terms come back exactly as they were written.
//   - The remainder holds every quad that has no place in a data table: one that matches no relation, whose
//     table does not exist yet, or that does not fit its column. No triple is lost, unless the schema excludes
//     it.
//   - The layout table holds the physical schema itself.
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
//
// # What queries see
//
// The query translator, package querymap, uses neither kind of schema directly. It is given a [Layout], which
// returns a [Source] for each table that may hold matches for a pattern. A source has a [TermMap] for each
// position, which says how a row gives that term. A term map's profile summarises the terms that it can give.
// Package view describes the tables of an existing database with the same types.
package schema
