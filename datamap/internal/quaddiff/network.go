package quaddiff

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// node numbers the blank nodes of one side.
type node = int32

const none node = -1

// nodeBytes and quadBytes estimate what a node and a quad take in memory, with the work of pairing.
const nodeBytes, quadBytes = 150, 70

// network has the blank nodes of one side, and what its quads say about them.
type network struct {
	nodes  map[string]node
	labels []string
	quads  []blankQuad

	// These come from seal. Each node's links are together, and starts has the place of its first.
	links  []link
	starts []int32
	// partners has each node's partner on the other side.
	partners []node
}

// blankQuad is a quad whose subject or object is a blank node. Its digest leaves out the labels.
type blankQuad struct {
	spool.Mark
	ends [2]node
}

// link is a quad as one of its blank nodes sees it. The hash stands for the node's position and the other terms. If
// there is a second blank node, that is to.
type link struct {
	from, to node
	hash     uint64
}

// mix combines two hashes, and depends on their order.
func mix(a, b uint64) uint64 {
	x := a*0x9e3779b97f4a7c15 + b
	x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}

// take returns the number of a term that is a blank node, and erases its label. A new node takes some of the room.
func (n *network) take(t *rdf.Term, room *int) node {
	if t.Kind != rdf.Blank {
		return none
	}
	v, known := n.nodes[t.Value]
	if !known {
		if n.nodes == nil {
			n.nodes = map[string]node{}
		}
		label := strings.Clone(t.Value)
		v, n.labels = node(len(n.labels)), append(n.labels, label)
		n.nodes[label], *room = v, *room-nodeBytes-len(label)
	}
	t.Value = ""
	return v
}

// seal makes the links, without those of repeated quads.
func (n *network) seal() {
	ends := make([]int32, len(n.labels)+1)
	for _, q := range n.quads {
		for _, v := range q.ends {
			if v != none {
				ends[v+1]++
			}
		}
	}
	for v := range n.labels {
		ends[v+1] += ends[v]
	}
	links := make([]link, ends[len(n.labels)])
	for _, q := range n.quads {
		for i, v := range q.ends {
			if v != none {
				links[ends[v]] = link{v, q.ends[1-i], binary.BigEndian.Uint64(q.Digest[:]) + uint64(i)}
				ends[v]++
			}
		}
	}
	n.links, n.starts = links[:0], make([]int32, 1, len(ends))
	start := int32(0)
	for _, end := range ends[:len(n.labels)] {
		own := links[start:end]
		slices.SortFunc(own, func(a, b link) int {
			return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.to, b.to))
		})
		n.links = append(n.links, slices.Compact(own)...)
		n.starts, start = append(n.starts, int32(len(n.links))), end
	}
	n.partners = slices.Repeat([]node{none}, len(n.labels))
}

func (n *network) linksOf(v node) []link { return n.links[n.starts[v]:n.starts[v+1]] }

// refine returns new colours for the nodes, which tell apart those whose links, or whose neighbours' colours, differ.
func (n *network) refine(colours []uint64) []uint64 {
	refined := make([]uint64, len(colours))
	for _, l := range n.links {
		neighbour := uint64(0)
		if l.to != none {
			neighbour = colours[l.to]
		}
		refined[l.from] += mix(mix(l.hash, neighbour), colours[l.from])
	}
	return refined
}

// components returns, for each node, one that stands for all the nodes that links connect it with.
func (n *network) components() []node {
	roots := slices.Repeat([]node{none}, len(n.labels))
	var stack []node
	for root := range node(len(roots)) {
		if roots[root] == none {
			roots[root], stack = root, append(stack, root)
		}
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, l := range n.linksOf(v) {
				if l.to != none && roots[l.to] == none {
					roots[l.to], stack = root, append(stack, l.to)
				}
			}
		}
	}
	return roots
}

func (n *network) partnerOf(label string) node {
	if v, known := n.nodes[label]; known && n.partners != nil {
		return n.partners[v]
	}
	return none
}

func (n *network) pairedLabels() (labels []string) {
	for v, partner := range n.partners {
		if partner != none {
			labels = append(labels, n.labels[v])
		}
	}
	return labels
}

// release parts a node from its partner in the other network.
func (n *network) release(label string, other *network) {
	if partner := n.partnerOf(label); partner != none {
		n.partners[n.nodes[label]], other.partners[partner] = none, none
	}
}
