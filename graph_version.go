package relrdf

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// smallGraphBytes is the memory that the quads of a graph may take for its version to be a digest of them. A larger
// graph would have to be read twice, so it shares the version of its store.
const (
	smallGraphBytes = 8 << 20
	quadBytes       = 256 // without its text
)

// Guarded returns a cheap handle on which each write first calls check with a graph's version, under the store's lock.
// An error from check refuses the write. The graph is an IRI, DefaultGraph, or "" for all graphs together.
//
// The version is empty if the graph does not exist, and is otherwise the one that [Store.ExportVersioned] gives. It
// changes whenever the graph does. For a graph of more than about 20,000 quads it also changes with any other write
// to the store.
func (s *Store) Guarded(graph string, check func(version string) error) *Store {
	guarded := *s
	guarded.guard = &graphGuard{graph, check}
	return &guarded
}

// graphGuard holds the arguments of Guarded.
type graphGuard struct {
	graph string
	check func(version string) error
}

func (g *graphGuard) admit(ctx context.Context, writer *datamap.Writer) error {
	state, err := writer.Snapshot(ctx)
	if err != nil {
		return err
	}
	if exists, err := state.HasGraph(ctx, graphTerm(g.graph)); err != nil {
		return err
	} else if !exists && g.graph != "" {
		return g.check("")
	}
	var small smallGraph
	err = readGraph(ctx, state, g.graph, small.add)
	if errors.Is(err, errLargeGraph) {
		return g.check(storeVersion(state, writer.BaseVersion()))
	} else if err != nil {
		return err
	}
	return g.check(small.version())
}

// readGraph visits the quads of a graph, or of all graphs if its name is empty.
func readGraph(ctx context.Context, state snapshot, graph string, visit func(rdf.Quad) error) error {
	return readLast(ctx, state, func(ctx context.Context, visit func(rdf.Quad) error) error {
		if graph == "" {
			return state.Export(ctx, visit)
		}
		return state.ExportGraph(ctx, graphTerm(graph), visit)
	}, visit)
}

// readVersionedGraph is readGraph, but calls onVersion before the first quad. It reads the graph only once.
func readVersionedGraph(
	ctx context.Context, state snapshot, graph string, onVersion func(string) error, visit func(rdf.Quad) error,
) error {
	var small smallGraph
	release := func(version string) error {
		err := onVersion(version)
		for i := 0; i < len(small.quads) && err == nil; i++ {
			err = visit(small.quads[i])
		}
		small.quads = nil
		return err
	}
	large := false
	err := readGraph(ctx, state, graph, func(q rdf.Quad) error {
		if large {
			return visit(q)
		} else if large = small.add(q) != nil; !large {
			return nil
		}
		// A view's source has no version, and a store's would tell a restricted reader of other graphs' writes.
		if tables, ok := state.(*datamap.Snapshot); ok && tables.Grant() == nil {
			return release(storeVersion(tables, tables.Schema().Version))
		}
		return release(rand.Text())
	})
	if err != nil || large {
		return err
	}
	return release(small.version())
}

func storeVersion(state *datamap.Snapshot, version int64) string {
	digest := sha256.Sum256(fmt.Appendf(nil, "%s %d", state.Schema().Instance, version))
	return hex.EncodeToString(digest[:16])
}

var errLargeGraph = errors.New("the graph is too large for a digest")

// smallGraph holds the quads of a graph while they are few.
type smallGraph struct {
	quads []rdf.Quad
	bytes int
}

func (g *smallGraph) add(q rdf.Quad) error {
	g.quads = append(g.quads, q)
	g.bytes += quadBytes + len(q.Subject.Value) + len(q.Predicate.Value) + len(q.Object.Value)
	if g.bytes > smallGraphBytes {
		return errLargeGraph
	}
	return nil
}

// version does not depend on the order of the quads.
func (g *smallGraph) version() string {
	var bag spool.Bag
	for _, q := range g.quads {
		bag.Add(spool.RowOf(q)...)
	}
	return bag.Hex()
}
