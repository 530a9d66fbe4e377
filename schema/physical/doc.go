// Package physical turns a logical schema into the tables of one store. It computes names, definitions and
// statistics, and leaves it to other packages to run SQL.
//
// A [Schema] is a logical schema as it exists in one store: the tables created so far, their SQL types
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
package physical
