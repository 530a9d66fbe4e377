package quaddiff

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"
)

// depth is the distance up to which a node's surroundings decide its colour.
const depth = 16

// both has something for the old side and for the new one.
type both[T any] [2]T

// colouring has a hash for each node. Nodes with equal hashes look alike.
type colouring = both[[]uint64]

// candidate is a node that may be paired with one of the other side that has the same key. Rank breaks ties.
type candidate struct {
	key        uint64
	rank, node node
}

// pairing goes from the surest evidence to the weakest, and each step takes only nodes that have no partner yet.
type pairing struct {
	sides both[*network]
	roots both[[]node]
	// trail has the old nodes in the order in which they were paired.
	trail []node
}

func pair(old, new *network) {
	old.seal()
	new.seal()
	p := &pairing{sides: both[*network]{old, new}, roots: both[[]node]{old.components(), new.components()}}
	named := p.colour(func(label string) uint64 { return maphash.String(seeds[0], nameIn(label)) })
	plain := p.colour(nil)

	// A component that has kept its shape and its names is found however symmetric it is.
	p.pairComponents(p.refine(named, 1))
	if len(p.trail) == min(len(old.labels), len(new.labels)) {
		return
	}
	// So is one that has kept its shape alone, if it is a tree or its nodes can be told apart.
	p.pairComponents(p.refine(plain, depth))

	// In what has changed, nodes are known by all their links, by one link to other terms, or by their neighbours.
	first, near := len(p.trail), p.refine(plain, 1)
	p.pairUnique(func(side int, v node, add func(uint64)) { add(near[side][v]) })
	p.pairUnique(func(side int, v node, add func(uint64)) {
		for _, l := range p.sides[side].linksOf(v) {
			if l.to == none {
				add(l.hash)
			}
		}
	})
	p.spread(first, near)
	p.spread(first, plain)
}

// nameIn takes from a label the letter and the number that stand for its load.
func nameIn(label string) string {
	return strings.TrimLeft(strings.TrimPrefix(label, "b"), "0123456789")
}

// colour gives each node the hash of its label, or 0 if hash is nil.
func (p *pairing) colour(hash func(label string) uint64) (colours colouring) {
	for side, n := range p.sides {
		colours[side] = make([]uint64, len(n.labels))
		for v := 0; v < len(n.labels) && hash != nil; v++ {
			colours[side][v] = hash(n.labels[v])
		}
	}
	return colours
}

func (p *pairing) refine(colours colouring, rounds int) colouring {
	for side, n := range p.sides {
		for range rounds {
			colours[side] = n.refine(colours[side])
		}
	}
	return colours
}

func (p *pairing) free(side int, v node) bool { return p.sides[side].partners[v] == none }

// candidates lists the free nodes, each with the keys that it is given.
func (p *pairing) candidates(keys func(side int, v node, add func(key uint64))) (lists both[[]candidate]) {
	for side, n := range p.sides {
		var v node
		add := func(key uint64) { lists[side] = append(lists[side], candidate{key, p.roots[side][v], v}) }
		for v = range node(len(n.labels)) {
			if p.free(side, v) {
				keys(side, v, add)
			}
		}
	}
	return lists
}

// eachGroup sorts two lists, and visits their candidates for each key that both have.
func eachGroup(lists both[[]candidate], visit func(both[[]candidate])) {
	for _, list := range lists {
		slices.SortFunc(list, func(a, b candidate) int {
			if a.key != b.key {
				return cmp.Compare(a.key, b.key)
			}
			return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.node, b.node))
		})
	}
	for len(lists[0]) > 0 && len(lists[1]) > 0 {
		key := min(lists[0][0].key, lists[1][0].key)
		var group both[[]candidate]
		for side, list := range lists {
			size := 0
			for size < len(list) && list[size].key == key {
				size++
			}
			group[side], lists[side] = list[:size], list[size:]
		}
		if len(group[0]) > 0 && len(group[1]) > 0 {
			visit(group)
		}
	}
}

// pairInOrder pairs the free nodes of a group. If then is not nil, it is called after each pair.
func (p *pairing) pairInOrder(group both[[]candidate], then func()) {
	for olds, news := group[0], group[1]; len(olds) > 0 && len(news) > 0; {
		switch old, new := olds[0].node, news[0].node; {
		case !p.free(0, old):
			olds = olds[1:]
		case !p.free(1, new):
			news = news[1:]
		default:
			p.sides[0].partners[old], p.sides[1].partners[new], p.trail = new, old, append(p.trail, old)
			if then != nil {
				then()
			}
		}
	}
}

// pairComponents pairs the components whose nodes have the same colours. It starts each from its rarest colour, and
// follows the links from there, so that the choices among nodes that look alike agree with each other.
func (p *pairing) pairComponents(colours colouring) {
	var sums colouring
	for side, roots := range p.roots {
		sums[side] = make([]uint64, len(roots))
		for v, root := range roots {
			sums[side][root] += mix(colours[side][v], 1)
		}
	}
	follow := func() { p.spread(len(p.trail)-1, colours) }
	var ambiguous []both[[]candidate]
	eachGroup(p.candidates(func(side int, v node, add func(uint64)) {
		add(mix(sums[side][p.roots[side][v]], colours[side][v]))
	}), func(group both[[]candidate]) {
		if len(group[0]) == 1 {
			p.pairInOrder(group, follow)
		} else {
			ambiguous = append(ambiguous, group)
		}
	})
	slices.SortStableFunc(ambiguous, func(a, b both[[]candidate]) int { return cmp.Compare(len(a[0]), len(b[0])) })
	for _, group := range ambiguous {
		p.pairInOrder(group, follow)
	}
}

// pairUnique pairs two nodes if no other free node has one of their keys.
func (p *pairing) pairUnique(keys func(side int, v node, add func(key uint64))) {
	eachGroup(p.candidates(keys), func(group both[[]candidate]) {
		if len(group[0]) == 1 && len(group[1]) == 1 {
			p.pairInOrder(group, nil)
		}
	})
}

// spread pairs those neighbours of paired nodes that have the same link and colour, and then theirs. It starts at a
// place in the trail.
func (p *pairing) spread(from int, colours colouring) {
	var lists both[[]candidate]
	for ; from < len(p.trail); from++ {
		for side, v := range [...]node{p.trail[from], p.sides[0].partners[p.trail[from]]} {
			lists[side] = lists[side][:0]
			for _, l := range p.sides[side].linksOf(v) {
				if l.to != none && p.free(side, l.to) {
					lists[side] = append(lists[side], candidate{key: mix(l.hash, colours[side][l.to]), node: l.to})
				}
			}
		}
		eachGroup(lists, func(group both[[]candidate]) { p.pairInOrder(group, nil) })
	}
}
