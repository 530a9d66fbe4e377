package datamap

import (
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

// checkChanges checks that the log after a position leads from one model to another, with no change that is none.
func checkChanges(t *testing.T, snapshot *Snapshot, position int64, before, after *model) {
	t.Helper()
	m := before.clone()
	var dropped []rdf.Term
	check(t, snapshot.Changes(t.Context(), position, snapshot.Schema().Changes.Latest, func(c Change) error {
		var counts Summary
		switch c.Kind {
		case Committed:
			return nil
		case GraphCreated:
			m.graphs[c.Quad.Graph] = 1
			return nil
		case GraphDropped:
			dropped = append(dropped, c.Quad.Graph)
			return nil
		case QuadAdded:
			m.insert([]rdf.Quad{c.Quad}, &counts)
		case QuadRemoved:
			m.remove(func(q rdf.Quad) bool { return q == c.Quad }, &counts)
		}
		if counts.New+counts.Deleted != 1 {
			t.Errorf("the log has %+v, which changes nothing", c)
		}
		return nil
	}))
	for _, graph := range dropped {
		delete(m.graphs, graph)
	}
	checkBags(t, "the quads by the log", setOf(m.quads), setOf(after.quads))
	checkBags(t, "the graphs by the log", m.graphs, after.graphs)
}
