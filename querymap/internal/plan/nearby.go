package plan

import (
	"iter"
	"slices"

	"github.com/relrdf/relrdf/sparql"
)

// cover spares reading every node of the graph, where a triple pattern nearby
// allows a variable only some of them. It returns nil if there is no such pattern.
func (b *Builder) cover(node sparql.Node, c context) Node {
	for allowed := range b.nearby(node, c) {
		if _, inline := allowed.(*Values); !inline { // its terms need not be nodes of the graph
			return &Cover{Input: allowed, Var: node.Var}
		}
	}
	return nil
}

// seeds lists where a path may start, on a backend that cannot start it from the rows of a join.
func (b *Builder) seeds(start, end sparql.Node, c context) []Node {
	const maxSeeds = 8
	if b.LateralPaths || !start.IsVar() || !end.IsVar() {
		return nil
	}
	var seeds []Node
	for i, node := range []sparql.Node{start, end} {
		for allowed := range b.nearby(node, c) {
			seeds = append(seeds, &Distinct{Input: &Project{Input: allowed, Vars: variables(node)}})
			if len(seeds) == (i+1)*maxSeeds {
				break
			}
		}
	}
	return seeds
}

// nearby yields the triple patterns and the inline data around a path that restrict a variable.
func (b *Builder) nearby(node sparql.Node, c context) iter.Seq[Node] {
	return func(yield func(Node) bool) {
		offer := func(subject, predicate, object sparql.Node) bool {
			if subject != node && object != node {
				return true
			}
			own := func(n sparql.Node) sparql.Node {
				if n.IsVar() && n != node {
					return b.freshNode("any")
				}
				return n
			}
			scan := b.triple(own(subject), own(predicate), own(object), c.graph)
			return yield(&Project{Input: scan, Vars: variables(node, c.graph)})
		}
		if b.Plain || b.Stopped() {
			return
		}
		for _, t := range c.steps {
			if !offer(t.Subject, t.Predicate, t.Object) {
				return
			}
		}
		const farthest = 1000
		pending := slices.Clone(c.joined)
		for i := 0; i < min(len(pending), farthest); i++ {
			switch p := pending[i].(type) {
			case *sparql.BGP:
				for _, t := range p.Triples {
					if !offer(c.node(t.Subject), c.node(t.Predicate), c.node(t.Object)) {
						return
					}
				}
			case *sparql.Values:
				if values := b.build(p, c); VarsOf(values).Certain(node.Var) && !yield(values) {
					return
				}
			case *sparql.Join:
				pending = append(pending, p.Inputs[:min(len(p.Inputs), farthest)]...)
			case *sparql.LeftJoin, *sparql.Minus, *sparql.Filter, *sparql.Extend:
				pending = append(pending, sparql.Inputs(p)[0])
			}
		}
	}
}
