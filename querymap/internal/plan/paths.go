package plan

import (
	"iter"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

func (b *Builder) freshNode(role sparql.Var) sparql.Node { return sparql.Node{Var: b.fresh(role)} }

// path plans a property path. Its variables are those of its ends and its graph.
func (b *Builder) path(start sparql.Node, path sparql.Path, end sparql.Node, c context) Node {
	graph := c.graph
	ends := func(n Node) Node {
		return &Project{Input: n, Vars: withGraph(variables(start, end), n, graph)}
	}
	switch p := path.(type) {
	case *sparql.Link:
		return b.triple(start, sparql.Node{Term: p.Predicate}, end, graph)
	case *sparql.Inverse:
		return b.path(end, p.Path, start, c)
	case *sparql.Sequence:
		// The nodes in between are hidden, so they may stay and let the steps join
		// in any order with the patterns around them.
		nodes := []sparql.Node{start}
		for range p.Steps[1:] {
			nodes = append(nodes, b.freshNode("step"))
		}
		nodes, c.steps = append(nodes, end), slices.Clip(c.steps)
		for i, step := range p.Steps {
			if triple, ok := asTriple(nodes[i], step, nodes[i+1]); ok {
				c.steps = append(c.steps, triple)
			}
		}
		steps := make([]Node, len(p.Steps))
		for i, step := range p.Steps {
			steps[i] = b.path(nodes[i], step, nodes[i+1], c)
		}
		return NewJoin(steps...)
	case *sparql.Alternative:
		choices := make([]Node, len(p.Choices))
		for i, choice := range p.Choices {
			choices[i] = ends(b.path(start, choice, end, c))
		}
		return b.union(choices, graph)
	case *sparql.Negated:
		predicate := b.freshNode("predicate")
		args := []sparql.Expr{predicate.Var}
		for _, excluded := range p.Predicates {
			args = append(args, sparql.Constant{Term: excluded})
		}
		return NewFilter(b.triple(start, predicate, end, graph), &sparql.Call{Op: sparql.OpNotIn, Args: args})
	}
	repeat := simplify(path.(*sparql.Repeat))
	var steps Node
	if repeat.Many {
		from, to := b.freshNode("from"), b.freshNode("to")
		step := b.anchored(b.path(from, repeat.Path, to, c), graph)
		seeds := b.seeds(start, end, c)
		steps = &Closure{Step: step, From: from.Var, To: to.Var, Graph: graph.Var, Start: start, End: end, Seeds: seeds}
	} else {
		steps = ends(b.path(start, repeat.Path, end, c))
	}
	if !repeat.Zero {
		return steps
	}
	return &Distinct{Input: b.union([]Node{ends(b.zeroLength(start, end, c)), steps}, graph)}
}

// simplify folds directly nested repetitions into one. It sets Zero if a step may itself be empty, because such a
// path also matches a constant that is not in the graph.
func simplify(repeat *sparql.Repeat) sparql.Repeat {
	flat := *repeat
	for {
		inner, nested := flat.Path.(*sparql.Repeat)
		if !nested {
			flat.Zero = flat.Zero || reflexive(flat.Path)
			return flat
		}
		flat = sparql.Repeat{Path: inner.Path, Zero: flat.Zero || inner.Zero, Many: flat.Many || inner.Many}
	}
}

func reflexive(path sparql.Path) bool {
	switch p := path.(type) {
	case *sparql.Repeat:
		return p.Zero || reflexive(p.Path)
	case *sparql.Inverse:
		return reflexive(p.Path)
	case *sparql.Alternative:
		return slices.ContainsFunc(p.Choices, reflexive)
	}
	return false
}

// zeroLength plans a path of no steps. It links a constant end to itself, or else each node of the graph to itself.
// It may give duplicates.
func (b *Builder) zeroLength(start, end sparql.Node, c context) Node {
	if start.IsVar() {
		start, end = end, start
	}
	switch {
	case !end.IsVar() && start == end:
		return Unit()
	case !end.IsVar():
		return &Values{}
	case !start.IsVar():
		return &Values{Vars: []sparql.Var{end.Var}, Rows: [][]rdf.Term{{start.Term}}}
	}
	nodes := b.cover(start, c)
	if nodes == nil {
		start, end = end, start
		nodes = b.cover(start, c)
	}
	if nodes == nil {
		node := func(subject, object sparql.Node) Node {
			triples := b.triple(subject, b.freshNode("predicate"), object, c.graph)
			return &Project{Input: triples, Vars: variables(start, c.graph)}
		}
		nodes = &Union{Inputs: []Node{node(start, b.freshNode("object")), node(b.freshNode("subject"), start)}}
	}
	if start == end {
		return nodes
	}
	return &Extend{Input: nodes, Var: end.Var, Expr: start.Var}
}

func asTriple(start sparql.Node, path sparql.Path, end sparql.Node) (sparql.TriplePattern, bool) {
	switch p := path.(type) {
	case *sparql.Link:
		return sparql.TriplePattern{Subject: start, Predicate: sparql.Node{Term: p.Predicate}, Object: end}, true
	case *sparql.Inverse:
		return asTriple(end, p.Path, start)
	}
	return sparql.TriplePattern{}, false
}

// cover avoids reading every node of the graph for a path of no steps, if a triple pattern nearby restricts the
// variable to fewer nodes. It returns nil if there is no such pattern.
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
