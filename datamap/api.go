// Package datamap moves quads into and out of a store's tables.
package datamap

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Errors about a store as a whole, to be tested with errors.Is.
var (
	ErrNoStore     = errors.New("the store does not exist")
	ErrStoreExists = errors.New("the store already exists")
)

var errUnfinished = errors.New("datamap is not finished")

// Store is a handle on a store. It is safe for concurrent use.
type Store struct{}

// Open returns an existing store, or ErrNoStore.
func Open(ctx context.Context, db *dialect.DB, name string) (*Store, error) {
	return nil, errUnfinished
}

// Create starts the transaction that creates a store, or returns ErrStoreExists.
// The store exists once the writer commits.
func Create(ctx context.Context, db *dialect.DB, name string, logical *schema.Logical) (*Store, *Writer, error) {
	return nil, nil, errUnfinished
}

// Drop removes a store's tables, in a transaction from DB.BeginWrite(ctx, name)
// that the caller commits.
func Drop(ctx context.Context, tx *dialect.Tx, name string) error { return errUnfinished }

// Read opens a snapshot, which the caller must close.
func (s *Store) Read(ctx context.Context) (*Snapshot, error) { return nil, errUnfinished }

// Write waits for the store's lock and starts a transaction.
func (s *Store) Write(ctx context.Context) (*Writer, error) { return nil, errUnfinished }

// Snapshot is one state of a store. It is not safe for concurrent use.
type Snapshot struct{}

// Schema returns the physical schema of this state.
func (s *Snapshot) Schema() *schema.Physical { return nil }

// Tx returns the transaction in which to read the tables.
func (s *Snapshot) Tx() *dialect.Tx { return nil }

// Lookup returns the dictionary id of each term, or 0 where it has none.
func (s *Snapshot) Lookup(ctx context.Context, terms []rdf.Term) ([]int64, error) {
	return nil, errUnfinished
}

// HasGraph reports whether a graph exists. The default graph always does.
func (s *Snapshot) HasGraph(ctx context.Context, graph rdf.Term) (bool, error) {
	return false, errUnfinished
}

// Graphs calls visit with the name of each named graph.
func (s *Snapshot) Graphs(ctx context.Context, visit func(rdf.Term) error) error {
	return errUnfinished
}

// Export calls visit once with each quad of the store.
func (s *Snapshot) Export(ctx context.Context, visit func(rdf.Quad) error) error {
	return errUnfinished
}

// ExportGraph calls visit once with each quad of a graph; the zero term is the
// default graph.
func (s *Snapshot) ExportGraph(ctx context.Context, graph rdf.Term, visit func(rdf.Quad) error) error {
	return errUnfinished
}

// Close ends the snapshot. For a writer's snapshot it does nothing.
func (s *Snapshot) Close() error { return nil }

// Summary counts what a writer has done. Read = New + Duplicate + Excluded.
type Summary struct {
	Read, New, Duplicate, Excluded int64
	// Remainder counts the new quads that are held in the remainder table.
	Remainder     int64
	Deleted       int64
	TablesCreated int
}

// Writer is a transaction that changes a store. It is not safe for concurrent use.
type Writer struct{}

// Load returns the function that takes the batches of one file, whose blank
// nodes are its own. The function keeps no reference to a batch.
func (w *Writer) Load(ctx context.Context) func([]rdf.Quad) error {
	return func([]rdf.Quad) error { return errUnfinished }
}

// Insert adds quads, and the named graphs that they mention. Blank-node labels
// are stored as given: they must come from the store, or from NewBlank.
func (w *Writer) Insert(ctx context.Context, quads []rdf.Quad) error { return errUnfinished }

// Delete removes those of the quads that the store has.
func (w *Writer) Delete(ctx context.Context, quads []rdf.Quad) error { return errUnfinished }

// NewBlank returns a blank node that the store has never held.
func (w *Writer) NewBlank() rdf.Term { return rdf.Term{} }

// HasGraph reports whether a graph exists. The default graph always does.
func (w *Writer) HasGraph(ctx context.Context, graph rdf.Term) (bool, error) {
	return false, errUnfinished
}

// CreateGraph adds an empty named graph, unless it exists.
func (w *Writer) CreateGraph(ctx context.Context, graph rdf.Term) error { return errUnfinished }

// ClearGraph empties a graph, if it exists; the zero term is the default graph.
func (w *Writer) ClearGraph(ctx context.Context, graph rdf.Term) error { return errUnfinished }

// DropGraph empties a graph and, if it is a named one, removes it.
func (w *Writer) DropGraph(ctx context.Context, graph rdf.Term) error { return errUnfinished }

// ClearNamed empties all named graphs.
func (w *Writer) ClearNamed(ctx context.Context) error { return errUnfinished }

// DropNamed removes all named graphs.
func (w *Writer) DropNamed(ctx context.Context) error { return errUnfinished }

// ClearAll empties all graphs.
func (w *Writer) ClearAll(ctx context.Context) error { return errUnfinished }

// DropAll empties the default graph and removes all others.
func (w *Writer) DropAll(ctx context.Context) error { return errUnfinished }

// AddPrefixes records prefixes. One that the store has already keeps its IRI.
func (w *Writer) AddPrefixes(prefixes map[string]string) {}

// Logical returns the store's logical schema.
func (w *Writer) Logical() *schema.Logical { return nil }

// Flush writes what is buffered, and returns the counts so far.
func (w *Writer) Flush(ctx context.Context) (Summary, error) { return Summary{}, errUnfinished }

// Snapshot flushes, and returns the uncommitted state. It is valid until the
// writer's next change, and its rows must be closed before that change.
func (w *Writer) Snapshot(ctx context.Context) (*Snapshot, error) { return nil, errUnfinished }

// Tx returns the transaction, once the statements under way have ended.
func (w *Writer) Tx() *dialect.Tx { return nil }

// Commit flushes and commits. If it fails, nothing has changed.
func (w *Writer) Commit(ctx context.Context) error { return errUnfinished }

// Rollback undoes all changes. After Commit it does nothing.
func (w *Writer) Rollback() error { return nil }
