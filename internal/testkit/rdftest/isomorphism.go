package rdftest

import (
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

// AssertIsomorphic fails the test unless got and want are Isomorphic.
func AssertIsomorphic(t testing.TB, got, want []rdf.Quad) {
	t.Helper()
	if difference := Diff(got, want); difference != "" {
		t.Error(difference)
	}
}

// Isomorphic reports whether a and b are the same set of quads, but for the
// labels of blank nodes.
func Isomorphic(a, b []rdf.Quad) bool { return Diff(a, b) == "" }

// Diff returns "" if got and want are Isomorphic, and else says how they differ.
func Diff(got, want []rdf.Quad) string {
	got, want = distinct(got), distinct(want)
	extra, missing := unmatched(got, want), unmatched(want, got)
	if len(extra)+len(missing) == 0 {
		extra, missing = unmatchedComponents(got, want)
	}
	if len(extra)+len(missing) == 0 {
		return ""
	}
	return fmt.Sprintf("the graphs differ: got %d quads, want %d", len(got), len(want)) +
		listing("unexpected", extra) + listing("missing", missing)
}

func listing(title string, quads []rdf.Quad) string {
	const shown = 15
	if len(quads) == 0 {
		return ""
	}
	var out strings.Builder
	fmt.Fprintf(&out, "\n%s (%d):", title, len(quads))
	for _, q := range quads[:min(shown, len(quads))] {
		fmt.Fprintf(&out, "\n  %.400s", q)
	}
	if len(quads) > shown {
		out.WriteString("\n  ...")
	}
	return out.String()
}

func distinct(quads []rdf.Quad) []rdf.Quad {
	seen := make(map[rdf.Quad]bool, len(quads))
	return slices.DeleteFunc(slices.Clone(quads), func(q rdf.Quad) bool {
		repeated := seen[q]
		seen[q] = true
		return repeated
	})
}

func terms(q *rdf.Quad) [4]*rdf.Term {
	return [4]*rdf.Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph}
}

// unlabelled returns q without the labels of its blank nodes.
func unlabelled(q rdf.Quad) rdf.Quad {
	for _, t := range terms(&q) {
		if t.Kind == rdf.Blank {
			t.Value = ""
		}
	}
	return q
}

// unmatched returns the quads of a that have no counterpart in b, even if all blank nodes are taken as equal.
func unmatched(a, b []rdf.Quad) (left []rdf.Quad) {
	available := map[rdf.Quad]int{}
	for _, q := range b {
		available[unlabelled(q)]++
	}
	for _, q := range a {
		if available[unlabelled(q)]--; available[unlabelled(q)] < 0 {
			left = append(left, q)
		}
	}
	return left
}

// unmatchedComponents pairs off isomorphic components and returns the rest.
func unmatchedComponents(got, want []rdf.Quad) (extra, missing []rdf.Quad) {
	wanted := components(want)
	candidates := map[uint64][]*component{}
	for _, c := range wanted {
		key := digest(c.colours)
		candidates[key] = append(candidates[key], c)
	}
	paired := map[*component]bool{}
	for _, c := range components(got) {
		key := digest(c.colours)
		i := slices.IndexFunc(candidates[key], func(other *component) bool {
			return match(c, other, c.colours, other.colours)
		})
		if i < 0 {
			extra = append(extra, c.quads...)
			continue
		}
		paired[candidates[key][i]] = true
		candidates[key] = slices.Delete(candidates[key], i, i+1)
	}
	for _, c := range wanted {
		if !paired[c] {
			missing = append(missing, c.quads...)
		}
	}
	return extra, missing
}

// component is a set of quads connected through blank nodes, which are numbered.
type component struct {
	quads   []rdf.Quad
	hashes  []uint64 // for each quad, its hash without labels
	nodes   [][4]int // for each quad, the node in each position, or -1
	labels  []string
	colours []uint64 // nodes of different colours cannot correspond
}

var seed = maphash.MakeSeed()

func components(quads []rdf.Quad) (all []*component) {
	uses := map[string][]int{}
	var labels []string
	for i := range quads {
		for _, t := range terms(&quads[i]) {
			if t.Kind == rdf.Blank {
				uses[t.Value] = append(uses[t.Value], i)
				labels = append(labels, t.Value)
			}
		}
	}
	number, taken := map[string]int{}, make([]bool, len(quads))
	for _, start := range labels {
		if _, seen := number[start]; seen {
			continue
		}
		c := &component{labels: []string{start}}
		number[start] = 0
		for next := 0; next < len(c.labels); next++ {
			for _, i := range uses[c.labels[next]] {
				if !taken[i] {
					taken[i] = true
					c.add(quads[i], number)
				}
			}
		}
		c.colours = c.refine(make([]uint64, len(c.labels)))
		all = append(all, c)
	}
	return all
}

func (c *component) add(q rdf.Quad, number map[string]int) {
	nodes := [4]int{-1, -1, -1, -1}
	for position, t := range terms(&q) {
		if t.Kind != rdf.Blank {
			continue
		}
		if _, seen := number[t.Value]; !seen {
			number[t.Value] = len(c.labels)
			c.labels = append(c.labels, t.Value)
		}
		nodes[position] = number[t.Value]
	}
	c.quads, c.nodes = append(c.quads, q), append(c.nodes, nodes)
	c.hashes = append(c.hashes, maphash.Comparable(seed, unlabelled(q)))
}

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

// digest hashes a multiset of colours.
func digest(colours []uint64) (sum uint64) {
	for _, colour := range colours {
		sum += mix(colour, 0)
	}
	return sum
}

func classSizes(colours []uint64) map[uint64]int {
	sizes := map[uint64]int{}
	for _, colour := range colours {
		sizes[colour]++
	}
	return sizes
}

// refine recolours each node by its surroundings until no class splits.
func (c *component) refine(colours []uint64) []uint64 {
	for classes := len(classSizes(colours)); ; {
		next := slices.Clone(colours)
		for i, nodes := range c.nodes {
			hash := c.hashes[i]
			for _, node := range nodes {
				if node >= 0 {
					hash = mix(hash, colours[node])
				}
			}
			for position, node := range nodes {
				if node >= 0 {
					next[node] += mix(hash, uint64(position))
				}
			}
		}
		before := classes
		if colours, classes = next, len(classSizes(next)); classes <= before {
			return colours
		}
	}
}

// match searches for an isomorphism that respects the colours. Where pairing
// like colours in order fails, it pins one node to each candidate in turn.
func match(a, b *component, coloursA, coloursB []uint64) bool {
	sizes := classSizes(coloursA)
	if len(a.quads) != len(b.quads) || !maps.Equal(sizes, classSizes(coloursB)) {
		return false
	}
	if pairsInOrder(a, b, coloursA, coloursB) {
		return true
	}
	node := slices.IndexFunc(coloursA, func(colour uint64) bool { return sizes[colour] > 1 })
	if node < 0 {
		return false
	}
	pinned := a.pin(coloursA, node)
	for candidate, colour := range coloursB {
		if colour == coloursA[node] && match(a, b, pinned, b.pin(coloursB, candidate)) {
			return true
		}
	}
	return false
}

func (c *component) pin(colours []uint64, node int) []uint64 {
	colours = slices.Clone(colours)
	colours[node] = mix(colours[node], 1)
	return c.refine(colours)
}

// pairsInOrder checks one mapping quad by quad, so no hash decides a match.
func pairsInOrder(a, b *component, coloursA, coloursB []uint64) bool {
	free := map[uint64][]string{}
	for node, colour := range coloursB {
		free[colour] = append(free[colour], b.labels[node])
	}
	image := make([]string, len(coloursA))
	for node, colour := range coloursA {
		image[node], free[colour] = free[colour][0], free[colour][1:]
	}
	inB := make(map[rdf.Quad]bool, len(b.quads))
	for _, q := range b.quads {
		inB[q] = true
	}
	for i, q := range a.quads {
		for position, t := range terms(&q) {
			if node := a.nodes[i][position]; node >= 0 {
				t.Value = image[node]
			}
		}
		if !inB[q] {
			return false
		}
	}
	return true
}
