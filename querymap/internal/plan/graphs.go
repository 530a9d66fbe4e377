package plan

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// Inside GRAPH ?g, a node either binds the hidden graph variable in every
// solution, or has the same solutions in every graph and never mentions it.

func (b *Builder) graph(p *sparql.Graph, c context) Node {
	name := c.node(p.Name)
	c.joined = nil
	if !name.IsVar() {
		c.graph = name
		input := b.build(p.Input, c)
		if bgp, ok := p.Input.(*sparql.BGP); ok && len(bgp.Triples) > 0 {
			return input // a triple proves that the graph exists
		}
		return NewJoin(b.graphs(name), input)
	}
	c.graph = sparql.Node{Var: b.fresh("graph")}
	input := b.anchored(b.build(p.Input, c), c.graph)
	if !Mentioned(input)[name.Var] {
		return &Extend{Input: input, Var: name.Var, Expr: c.graph.Var}
	}
	// The pattern uses the name for itself, and must agree with the graph.
	names := &Extend{Input: b.graphs(c.graph), Var: name.Var, Expr: c.graph.Var}
	return NewJoin(input, names)
}

// storedGraphs plans the list of the dataset's named graphs, without the virtual ones.
func (b *Builder) storedGraphs(name sparql.Node) Node {
	if b.Graphs.Table == "" {
		// A view's graphs are those that have a triple.
		triples := b.stored(b.freshNode("subject"), b.freshNode("predicate"), b.freshNode("object"), name)
		return &Distinct{Input: &Project{Input: triples, Vars: variables(name)}}
	}
	scan := &Scan{Patterns: []string{"GRAPH " + formatNode(name)}}
	if read, ok := b.restrictGraph(Read{Source: &b.Graphs, Rows: b.Graphs.Rows}, &b.Graphs.Graph, name); ok {
		scan.Reads = []Read{read}
	}
	return nonEmpty(scan, name)
}

// anchored makes n bind the graph variable, if there is one.
func (b *Builder) anchored(n Node, graph sparql.Node) Node {
	if !graph.IsVar() || VarsOf(n).Has(graph.Var) {
		return n
	}
	return NewJoin(b.graphs(graph), n)
}

func (b *Builder) union(inputs []Node, graph sparql.Node) Node {
	for i, input := range inputs {
		inputs[i] = b.anchored(input, graph)
	}
	return &Union{Inputs: inputs}
}

// perGraph evaluates n anew for each graph, if its input differs between them.
func (b *Builder) perGraph(n Node, graph sparql.Node) Node {
	if !graph.IsVar() || !VarsOf(Inputs(n)[0]).Has(graph.Var) {
		return n
	}
	return &Apply{Left: b.graphs(graph), Right: n}
}

// withGraph adds the graph variable to those kept of input, if input binds it.
func withGraph(vars []sparql.Var, input Node, graph sparql.Node) []sparql.Var {
	if graph.IsVar() && VarsOf(input).Has(graph.Var) {
		return append(vars, graph.Var)
	}
	return vars
}

// ids returns the sorted, distinct ids of the terms that are in the dictionary. The zero term, which is the default
// graph, has the id 0.
func (b *Builder) ids(graphs []rdf.Term) []int64 {
	var ids []int64
	for _, graph := range graphs {
		if graph.IsZero() {
			ids = append(ids, 0)
		} else if id := b.IDOf(graph); id != 0 {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// activeGraphs returns the graphs that a pattern reads, or reports that it reads all. For a variable, that means all
// named graphs.
func (b *Builder) activeGraphs(graph sparql.Node) (graphs []rdf.Term, all bool) {
	switch {
	case graph.IsVar():
		return b.Dataset.Named, b.Dataset.AllNamed
	case graph.Term.IsZero():
		return b.Dataset.Default, b.Dataset.Union
	case b.Dataset.AllNamed || slices.Contains(b.Dataset.Named, graph.Term):
		return []rdf.Term{graph.Term}, false
	}
	return nil, false
}

// restrictGraph restricts a read to the rows of the active graph, and reports whether any rows may remain.
func (b *Builder) restrictGraph(read Read, m *source.TermMap, graph sparql.Node) (Read, bool) {
	graphs, all := b.activeGraphs(graph)
	if graph.IsVar() {
		read.Bindings = append(read.Bindings, Binding{Map: m, Node: graph, Common: true})
	}
	named := Restriction{Column: m.Column, Values: []int64{0}, Negated: true}
	switch {
	case m.Kind == source.Constant:
		return read, (all || slices.Contains(graphs, m.Term)) && (!graph.IsVar() || !m.Term.IsZero())
	case m.Kind != source.Dictionary && all:
		read.Among = append(read.Among, Among{Map: m})
	case m.Kind != source.Dictionary:
		graphs = slices.DeleteFunc(slices.Clone(graphs), rdf.Term.IsZero)
		read.Among = append(read.Among, Among{Map: m, Terms: graphs})
		return read, len(graphs) > 0
	case all && graph.IsVar():
		read.Where = append(read.Where, named)
	case !all:
		ids := b.ids(graphs)
		if read.Where = append(read.Where, Restriction{Column: m.Column, Values: ids}); !slices.Contains(ids, 0) {
			// The index on the graph has only the rows of named graphs.
			read.Where = append(read.Where, named)
		}
		return read, len(ids) > 0
	}
	return read, true
}

// merges reports whether the active graph is made of several stored ones.
func (b *Builder) merges(graph sparql.Node) bool {
	count := len(b.Dataset.Default)
	if b.Graphs.Table != "" && count > 1 {
		count = len(b.ids(b.Dataset.Default))
	}
	return graph == sparql.Node{} && (b.Dataset.Union || count > 1)
}
