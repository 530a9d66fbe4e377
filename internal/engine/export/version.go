package export

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// The version of a small graph is a digest of its quads. A larger graph would have to be read twice for that, so it
// shares the version of its store.
const (
	smallGraphBytes = 8 << 20
	quadBytes       = 256 // This is the memory of a quad without its text.
)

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

// eachVersioned is like Each, but calls onVersion before the first quad. It reads the scope only once.
func (s Scope) eachVersioned(
	ctx context.Context, snapshot engine.Snapshot, onVersion func(string) error, visit func(rdf.Quad) error,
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
	err := s.Each(ctx, snapshot, func(q rdf.Quad) error {
		if large {
			return visit(q)
		} else if large = small.add(q) != nil; !large {
			return nil
		}
		return release(cmp.Or(snapshot.Version(), rand.Text()))
	})
	if err != nil || large {
		return err
	}
	return release(small.version())
}

// Guard returns a guard that passes the scope's version to check. A graph that does not exist has the empty version.
func (s Scope) Guard(check func(version string) error) engine.Guard {
	return func(ctx context.Context, writer *datamap.Writer) error {
		snapshot, err := engine.Pending(ctx, writer)
		if err != nil {
			return err
		}
		if exists, err := snapshot.HasGraph(ctx, s.Graph); err != nil {
			return err
		} else if !exists {
			return check("")
		}
		var small smallGraph
		if err := s.Each(ctx, snapshot, small.add); errors.Is(err, errLargeGraph) {
			return check(engine.VersionOf(writer.Base()))
		} else if err != nil {
			return err
		}
		return check(small.version())
	}
}
