package plan

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// maxUnfoldings bounds the copies of virtual graphs' patterns in one plan.
const maxUnfoldings = 2000

// Virtual is a virtual graph: a named graph whose triples are defined by a CONSTRUCT query and are not stored.
type Virtual struct {
	Name rdf.Term
	// Open returns the query and the graphs that it reads. The query must have no blank node in its template
	// and no Volatile expression, and must not read this graph, even indirectly.
	Open func() (*sparql.Query, Dataset, error)
}

// activeVirtual lists the virtual graphs that a pattern reads.
func (b *Builder) activeVirtual(graph sparql.Node) []Virtual {
	storedOnly := graph.IsVar() && b.Dataset.StoredRange || graph == (sparql.Node{}) && b.Dataset.StoredDefault
	if len(b.Virtual) == 0 || storedOnly {
		return nil
	}
	graphs, all := b.activeGraphs(graph)
	inactive := func(v Virtual) bool { return !all && !slices.Contains(graphs, v.Name) }
	return slices.DeleteFunc(slices.Clone(b.Virtual), inactive)
}

// stated plans a triple pattern without entailment.
func (b *Builder) stated(subject, predicate, object, graph sparql.Node) Node {
	stored := b.stored(subject, predicate, object, graph)
	var ways []Node
	apart := graph.IsVar()
	for _, virtual := range b.activeVirtual(graph) {
		b.UsedVirtual = true
		for _, way := range b.unfold(virtual, [3]sparql.Node{subject, predicate, object}) {
			if graph.IsVar() {
				way = &Extend{Input: way, Var: graph.Var, Expr: sparql.Constant{Term: virtual.Name}}
			}
			ways, apart = append(ways, way), apart && !b.mayBeStored(virtual.Name)
		}
	}
	switch {
	case len(ways) == 0:
		return stored
	case apart && !isEmpty(stored):
		return &Union{Inputs: []Node{stored, once(ways, subject, predicate, object, graph)}}
	}
	return once(append(ways, stored), subject, predicate, object, graph)
}

// mayBeStored reports whether stored triples may be in a graph of this name.
func (b *Builder) mayBeStored(graph rdf.Term) bool { return b.Graphs.Table == "" || b.IDOf(graph) != 0 }

// graphs lists the dataset's named graphs.
func (b *Builder) graphs(name sparql.Node) Node {
	var names []rdf.Term
	for _, virtual := range b.activeVirtual(name) {
		names = append(names, virtual.Name)
	}
	if len(names) == 0 {
		return b.storedGraphs(name)
	}
	return once([]Node{b.storedGraphs(name), column(name, names)}, name)
}

// unfold returns a copy of a virtual graph's pattern for each triple of its template that may match the given
// pattern.
func (b *Builder) unfold(virtual Virtual, pattern [3]sparql.Node) []Node {
	query, dataset, err := virtual.Open()
	if err != nil {
		b.Err = err
		return nil
	}
	defer func(outer Dataset) { b.Dataset = outer }(b.Dataset)
	b.Dataset = dataset
	var ways []Node
	for _, t := range query.Template {
		made := [3]sparql.Node{t.Subject, t.Predicate, t.Object}
		if !mayMatch(made, pattern) {
			continue
		}
		if b.unfoldings++; b.unfoldings > maxUnfoldings && b.Err == nil {
			b.Err = fmt.Errorf("the query would unfold virtual graphs more than the limit of %d times: "+
				"name the graph or the predicate", maxUnfoldings)
		}
		if b.Err != nil {
			return nil
		}
		// No variable keeps its name, so that nothing outside can reach into the pattern.
		c := b.subquery(nil, context{})
		for i := range made {
			made[i] = c.node(made[i])
		}
		ways = append(ways, matchTemplate(b.build(query.Pattern, c), made, pattern))
	}
	return ways
}

// mayMatch reports whether the constants of a template's triple let it be valid and match a pattern.
func mayMatch(made, pattern [3]sparql.Node) bool {
	for i := range made {
		if !made[i].IsVar() && !pattern[i].IsVar() && made[i] != pattern[i] {
			return false
		}
	}
	return made[0].Term.Kind != rdf.Literal
}

// matchTemplate keeps the solutions of n that make a valid triple of the pattern,
// and binds the pattern's variables.
func matchTemplate(n Node, made, pattern [3]sparql.Node) Node {
	var conds []sparql.Expr
	var terms [3]sparql.Expr
	for i, node := range made {
		if terms[i] = (sparql.Constant{Term: node.Term}); !node.IsVar() {
			continue
		}
		terms[i] = node.Var
		certain := VarsOf(n).Certain(node.Var)
		if !certain {
			conds = append(conds, call(sparql.OpBound, node.Var))
		}
		switch i {
		case 0:
			conds = append(conds, call(sparql.OpNot, call(sparql.OpIsLiteral, node.Var)))
		case 1:
			conds = append(conds, call(sparql.OpIsIRI, node.Var))
		}
		if wanted := pattern[i]; !wanted.IsVar() && certain {
			n = NewJoin(column(node, []rdf.Term{wanted.Term}), n)
		} else if !wanted.IsVar() {
			conds = append(conds, call(sparql.OpSameTerm, node.Var, sparql.Constant{Term: wanted.Term}))
		}
	}
	for i, node := range pattern {
		if first := slices.Index(pattern[:], node); node.IsVar() && first < i {
			conds = append(conds, call(sparql.OpSameTerm, terms[first], terms[i]))
		}
	}
	n = NewFilter(n, conds...)
	for i, node := range pattern {
		if node.IsVar() && slices.Index(pattern[:], node) == i {
			n = &Extend{Input: n, Var: node.Var, Expr: terms[i]}
		}
	}
	return n
}
