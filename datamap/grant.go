package datamap

import (
	"crypto/sha256"
	"slices"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// Grant is a set of graphs, in which the zero term is the default graph. It
// never changes. A nil Grant allows all graphs.
type Grant struct {
	graphs  []rdf.Term
	allowed map[rdf.Term]bool
	digest  [sha256.Size]byte
}

// Narrowed returns a grant of those of the graphs that g allows.
func (g *Grant) Narrowed(graphs []rdf.Term) *Grant {
	grant := &Grant{allowed: map[rdf.Term]bool{}}
	for _, graph := range g.Filter(graphs) {
		if !grant.allowed[graph] {
			grant.allowed[graph], grant.graphs = true, append(grant.graphs, graph)
		}
	}
	grant.digest = sha256.Sum256(spool.AppendRow(nil, grant.graphs))
	return grant
}

// Allows reports whether a graph may be read.
func (g *Grant) Allows(graph rdf.Term) bool { return g == nil || g.allowed[graph] }

// Filter returns those of the graphs that may be read.
func (g *Grant) Filter(graphs []rdf.Term) []rdf.Term {
	return slices.DeleteFunc(slices.Clone(graphs), func(graph rdf.Term) bool { return !g.Allows(graph) })
}

// Graphs lists the graphs of a Grant that is not nil. They need not exist.
func (g *Grant) Graphs() []rdf.Term { return slices.Clone(g.graphs) }

// Digest differs between grants that allow different graphs.
func (g *Grant) Digest() (digest [sha256.Size]byte) {
	if g != nil {
		digest = g.digest
	}
	return digest
}

// Grant returns what the snapshot's reader may see. HasGraph, Graphs, Prefixes
// and the exports keep to it; whoever uses Tx or Schema must do so too.
func (s *Snapshot) Grant() *Grant { return s.grant }

// Prefixes returns the prefixes of the loaded files. Under a grant there are none, since they may have come with any
// graph.
func (s *Snapshot) Prefixes() map[string]string {
	if s.grant != nil {
		return nil
	}
	return s.physical.Prefixes
}
