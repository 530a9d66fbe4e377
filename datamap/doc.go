// Package datamap moves quads into and out of the SQL tables of a store. A quad is an RDF triple (a subject, a
// predicate and an object) together with the graph that it is in.
//
// # How a store is laid out
//
// The logical schema lists relations, each of which says which triples it takes. The physical schema says which tables
// exist for them. A narrow table has one row for each quad. A clustered, or wide, table has one row for each subject
// and graph, and one column for each predicate. A quad that fits no table goes to the remainder, which is a narrow
// table that can hold any quad. A column holds either native SQL values or integer ids from the dictionary, which is
// the table of RDF terms.
//
// # Reading and writing
//
// A [Store] is a handle from which transactions start. A [Snapshot] reads one state of the store, together with the
// physical schema of that state. A [Writer] changes the store and a draft of its physical schema, and commits both
// at once.
//
// A writer gathers quads in batches of bounded size. Its pipeline takes each batch of new quads through these steps:
//
//  1. The tableSet finds the quads that the store already has, and they are left out.
//  2. The grower creates the tables that the new quads call for. Stored quads that belong in those tables are removed
//     from their old places, and are written again with the batch.
//  3. The router assigns each quad to its tables, or to the remainder.
//  4. The dictionary gives ids to the terms that need them.
//  5. The narrowWriter and the wideWriter turn the quads into sorted rows.
//  6. The sqlQueue sends the rows to the database in the background, while the caller fills the next batch.
//
// Because the first step keeps each quad from being stored twice, the tables need no unique constraints, and a new
// table can get its indexes after its rows.
//
// Package check looks for damage in a store's tables, package upkeep measures and compacts them, and package sqlview
// defines the SQL views that show their quads.
package datamap
