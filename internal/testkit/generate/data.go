package generate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

const (
	namespace = "http://example.org/"
	// otherNamespace gives local names that collide with those of namespace.
	otherNamespace = "http://example.org/other#"

	prologue = "BASE <" + namespace + "> PREFIX : <" + namespace + "> PREFIX xsd: <" + rdf.XSDNamespace + ">\n"
)

func iris(localNames ...string) []rdf.Term {
	terms := make([]rdf.Term, len(localNames))
	for i, name := range localNames {
		terms[i] = rdf.NewIRI(namespace + name)
	}
	return terms
}

var (
	classes    = iris("C", "D", "c")
	graphNames = iris("g1", "g2", "g3")
	// absent is in no load.
	absent = rdf.NewIRI(namespace + "none")
)

// predicate is a property and the objects that suit it.
type predicate struct {
	iri      rdf.Term
	kind     kind
	datatype string // empty for resources
	objects  []rdf.Term
	single   bool
}

// vocabulary is the few terms of one case.
type vocabulary struct {
	tame, respell bool
	subjects      []rdf.Term
	// links are the predicates from subjects to subjects. They start predicates.
	links, predicates []predicate
	// graphs are the named graphs that the loads fill.
	graphs []rdf.Term
}

func (g *generator) chooseVocabulary() {
	g.tame = g.chance(55)
	g.respell = !g.tame || g.chance(45)
	g.subjects = iris("a", "b", "c", "d", "e", "A")[:g.between(4, 6)]
	if g.chance(60) {
		g.graphs = graphNames[:g.between(1, 2)]
		if g.chance(40) {
			g.subjects = append(g.subjects, g.graphs[0])
		}
	}
	links := iris("p", "q")
	if g.chance(30) {
		links = append(links, pick(g, []rdf.Term{rdf.NewIRI(otherNamespace + "p"), rdf.NewIRI(namespace + "P")}))
	}
	for _, link := range links {
		g.links = append(g.links, predicate{iri: link, kind: resource, objects: g.subjects, single: g.chance(40)})
	}
	rdfType := predicate{iri: rdf.NewIRI(rdf.RDFType), kind: resource, objects: classes, single: g.chance(50)}
	g.predicates = append(slices.Clone(g.links), rdfType)
	// Integers and strings are the commonest, and a type may serve two predicates.
	types := []literalType{typeNamed(g.oneOf("int", "int", "dec")), typeNamed(g.oneOf("str", "str", "lang"))}
	for range g.between(2, 4) {
		types = append(types, pick(g, literalTypes))
	}
	for i, t := range types {
		name := rdf.NewIRI(fmt.Sprint(namespace, t.name, i))
		p := predicate{iri: name, kind: t.kind, datatype: t.datatype, single: g.chance(60)}
		for range g.between(3, 6) {
			p.objects = append(p.objects, g.literal(t))
		}
		g.predicates = append(g.predicates, p)
	}
}

func typeNamed(name string) literalType {
	return literalTypes[slices.IndexFunc(literalTypes, func(t literalType) bool { return t.name == name })]
}

// object draws an object for a predicate. In a wild case it may be of any type.
func (g *generator) object(p predicate) rdf.Term {
	switch {
	case g.tame || g.chance(78):
		return pick(g, p.objects)
	case g.chance(25):
		return pick(g, append([]rdf.Term{p.iri}, g.subjects...))
	}
	return g.literal(pick(g, literalTypes))
}

// loads returns the data. A quad may come twice, in one load or in two; no
// blank node is in two loads.
func (g *generator) loads() [][]rdf.Quad {
	quads := g.describe(g.subjects, rdf.Term{}, 70)
	for _, name := range g.graphs {
		quads = append(quads, g.describe(sample(g, g.subjects, 3), name, 50)...)
		for _, q := range sample(g, quads, 4) {
			q.Graph = name
			quads = append(quads, q)
		}
	}
	quads = append(quads, sample(g, quads, 3)...)
	if g.chance(50) {
		quads = sample(g, quads, len(quads))
	}
	loads := make([][]rdf.Quad, g.between(1, 3))
	withBlanks := g.chance(55)
	for i := range loads {
		n := len(quads)
		if i < len(loads)-1 {
			n = g.IntN(n + 1)
		}
		loads[i], quads = slices.Clone(quads[:n]), quads[n:]
		if withBlanks {
			loads[i] = append(loads[i], g.blankNodes(i, len(loads))...)
		}
	}
	return loads
}

// describe gives each subject each predicate with the given chance.
func (g *generator) describe(subjects []rdf.Term, graph rdf.Term, percent int) []rdf.Quad {
	var quads []rdf.Quad
	for _, s := range subjects {
		for _, p := range g.predicates {
			for more := g.chance(percent); more; more = !p.single && g.chance(35) || !g.tame && g.chance(5) {
				quads = append(quads, rdf.Quad{Subject: s, Predicate: p.iri, Object: g.object(p), Graph: graph})
			}
		}
	}
	return quads
}

// blankNodes hangs a short chain of blank nodes from a subject.
func (g *generator) blankNodes(load, loads int) []rdf.Quad {
	var quads []rdf.Quad
	from := pick(g, g.subjects)
	for i := range g.between(1, 4-loads) {
		node, graph := rdf.NewBlank(fmt.Sprintf("b%d_%d", load, i)), rdf.Term{}
		if g.graphs != nil && g.chance(25) {
			graph = pick(g, g.graphs)
		}
		quads = append(quads, rdf.Quad{Subject: from, Predicate: pick(g, g.links).iri, Object: node, Graph: graph})
		quads = append(quads, g.describe([]rdf.Term{node}, graph, 40)...)
		from = node
	}
	return quads
}

// spell writes a term for a request or a schema, with their prefixes.
func spell(t rdf.Term) string {
	if name, ok := strings.CutPrefix(t.Value, namespace); ok && t.Kind == rdf.IRI && !strings.Contains(name, "#") {
		return ":" + name
	}
	if name, ok := strings.CutPrefix(t.Datatype, rdf.XSDNamespace); ok && name != "string" {
		return rdf.NewString(t.Value).String() + "^^xsd:" + name
	}
	return t.String()
}
