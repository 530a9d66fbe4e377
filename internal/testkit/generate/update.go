package generate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// updateWriter writes an update request.
type updateWriter struct{ *generator }

func (g updateWriter) update() string {
	operations := make([]string, pick(g, []int{1, 1, 1, 2, 3}))
	for i := range operations {
		// No two operations may share a blank node label.
		operations[i] = strings.ReplaceAll(g.operation(), "_:", fmt.Sprint("_:o", i))
	}
	return strings.Join(operations, " ;\n")
}

func (g updateWriter) operation() string {
	silent := g.maybe(35, "SILENT ")
	graphOrDefault := func() string { return g.oneOf("DEFAULT", spell(g.graphName()), spell(pick(g, graphNames))) }
	return g.choose([]option{
		{22, func() string { return "INSERT DATA { " + g.several(1, 5, " ", g.newQuad) + " }" }},
		{14, func() string { return "DELETE DATA { " + g.several(1, 4, " ", g.oldQuad) + " }" }},
		{8, func() string {
			return "DELETE WHERE { " + g.inSomeGraph(g.plainTriples(), variables{{"?g", graph}}) + " }"
		}},
		{34, g.modify},
		{10, g.rewrite},
		{6, func() string {
			return g.oneOf("CLEAR ", "DROP ") + silent +
				g.oneOf("DEFAULT", "NAMED", "ALL", "GRAPH "+spell(g.graphName()), "GRAPH "+spell(g.graphName()))
		}},
		{3, func() string { return "CREATE " + silent + "GRAPH " + spell(pick(g, graphNames)) }},
		{7, func() string {
			return g.oneOf("ADD ", "COPY ", "MOVE ") + silent + graphOrDefault() + " TO " + graphOrDefault()
		}},
	})
}

// inSomeGraph sometimes puts triples in a named graph, less often in a case
// that started without any.
func (g updateWriter) inSomeGraph(triples string, vars variables) string {
	switch {
	case !g.chance(5 + 25*min(len(g.graphs), 1)):
		return triples
	case vars.has(graph) && g.chance(60):
		return "GRAPH " + g.reuse(graph, vars).name + " { " + triples + " }"
	}
	return "GRAPH " + spell(g.graphName()) + " { " + triples + " }"
}

// newQuad may bring a subject, a predicate or a value that the store has not seen.
func (g updateWriter) newQuad() string {
	p := pick(g, g.predicates)
	subject, object := g.term(resource), g.object(p)
	switch n := g.IntN(100); {
	case n < 8:
		subject = rdf.NewBlank("x")
	case n < 16:
		p.iri = rdf.NewIRI(namespace + "late")
	case n < 40 && p.kind != anything:
		object = g.term(p.kind)
	}
	return g.inSomeGraph(spell(subject)+" "+spell(p.iri)+" "+spell(object)+" .", nil)
}

// oldQuad is mostly one that the store holds.
func (g updateWriter) oldQuad() string {
	p := pick(g, g.predicates)
	q := rdf.Quad{Subject: g.term(resource), Predicate: p.iri, Object: g.object(p)}
	hasBlank := func(q rdf.Quad) bool { return q.Subject.Kind == rdf.Blank || q.Object.Kind == rdf.Blank }
	ground := slices.DeleteFunc(g.store.Quads(), hasBlank)
	if len(ground) > 0 && g.chance(80) {
		q = pick(g, ground)
	}
	triple := q.Subject.String() + " " + q.Predicate.String() + " " + spell(q.Object) + " ."
	if q.Graph.IsZero() {
		return triple
	}
	return "GRAPH " + q.Graph.String() + " { " + triple + " }"
}

func (g updateWriter) with() string {
	return g.maybe(3+15*min(len(g.graphs), 1), "WITH "+spell(g.graphName())+" ")
}

func (g updateWriter) modify() string {
	where, vars := g.group(nil, g.between(0, 2))
	deletion := "DELETE { " + g.inSomeGraph(g.triplesTemplate(vars, false), vars) + " } "
	insertion := "INSERT { " + g.inSomeGraph(g.triplesTemplate(vars, true), vars) + " } "
	return g.with() + g.oneOf(deletion, insertion, deletion+insertion) + g.dataset("USING") + "WHERE " + where
}

// rewrite replaces a predicate's values by ones computed from them.
func (g updateWriter) rewrite() string {
	p := pick(g, g.predicates)
	vars := variables{{"?s", resource}, {"?old", p.kind}}
	return fmt.Sprintf("%sDELETE { ?s %s ?old } INSERT { ?s %[2]s ?new } WHERE { ?s %[2]s ?old %s BIND(%s AS ?new) }",
		g.with(), spell(p.iri), g.maybe(40, "FILTER("+g.expression(truth, vars, 1)+")"), g.expression(p.kind, vars, 1))
}
