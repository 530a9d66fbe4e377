// Package datamap moves quads into and out of a store's tables.
//
// A [Writer] gathers quads in batches of bounded size. Each batch goes through
// these steps:
//
//  1. Quads that the store has are found, by looking in each one's home table.
//  2. The layout grows: clusters are chosen and data-driven tables created.
//     Stored quads whose place changes are removed and join the batch.
//  3. Alpha routes each quad to its tables, or to the remainder.
//  4. The dictionary gives ids to the terms that need them.
//  5. Rows are sorted and written, while the caller fills the next batch.
//
// Since the first step keeps each quad once, tables need no unique constraints,
// and new tables get their indexes last. A [Snapshot] reads one state of the
// store, with the physical schema of that state.
package datamap
