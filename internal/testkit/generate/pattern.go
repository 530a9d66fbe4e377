package generate

import (
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// maxVariables is the size at which a request stops nesting.
const maxVariables = 14

// groupWriter writes one group graph pattern.
type groupWriter struct {
	*generator
	// around are the variables of the patterns around the group, which it may
	// share. Own are those in scope in the group so far.
	around, own variables
	depth       int
}

// group returns a pattern in braces, and the variables in scope in it. Depth
// bounds the nesting of further groups.
func (g *generator) group(around variables, depth int) (string, variables) {
	if g.serial > maxVariables {
		depth = 0
	}
	w := &groupWriter{generator: g, around: around, depth: depth}
	var elements []string
	if g.chance(85) || depth == 0 {
		elements = append(elements, w.triple())
	} else if g.chance(85) {
		elements = append(elements, w.element())
	}
	for range g.between(min(depth/2, 1), min(depth+1, 3)) {
		elements = append(elements, w.element())
	}
	return "{ " + strings.Join(elements, " ") + " }", w.own
}

func (w *groupWriter) known() variables { return w.own.with(w.around...) }

// bind puts a variable in scope.
func (w *groupWriter) bind(v variable) string {
	w.own = w.own.with(v)
	return v.name
}

func (w *groupWriter) element() string {
	nested, named := min(w.depth, 1), 1
	if len(w.store.Graphs()) > 0 {
		named = 10
	}
	return w.choose([]option{
		{26, w.triple},
		{8, w.pathPattern},
		{15, func() string { return "FILTER(" + w.expression(truth, w.visible(), w.between(1, 2)) + ")" }},
		{9, w.assignment},
		{5, w.values},
		{3 + 20*nested, func() string { return "OPTIONAL " + w.inner() }},
		{9 * nested, w.union},
		{3 * nested, w.inner},
		{6 * nested, func() string {
			text, _ := w.group(w.known(), w.depth-1)
			return "MINUS " + text
		}},
		{7 * nested, func() string { return "FILTER " + w.exists(w.known(), w.depth-1) }},
		{named * nested, w.graphPattern},
		{7 * nested, func() string {
			text, vars := w.selection(w.known(), w.depth-1, "", false)
			w.own = w.own.with(vars...)
			return "{ " + text + " }"
		}},
	})
}

// visible returns the variables for an expression. Those from around the group
// are often out of its reach, which is what tests the scope of filters.
func (w *groupWriter) visible() variables {
	if len(w.own) > 0 && w.chance(60) {
		return w.own
	}
	return w.known()
}

func (w *groupWriter) inner() string {
	text, vars := w.group(w.known(), max(w.depth-1, 0))
	w.own = w.own.with(vars...)
	return text
}

func (w *groupWriter) union() string { return w.several(2, 3, " UNION ", w.inner) }

func (w *groupWriter) graphPattern() string {
	if w.chance(35) {
		return "GRAPH " + spell(w.graphName()) + " " + w.inner()
	}
	name := w.reuseOrFresh(60, graph, w.known())
	if w.chance(8) {
		name = w.reuse(resource, w.known())
	}
	if w.chance(25) {
		w.bind(name)
	}
	body := w.inner()
	return "GRAPH " + w.bind(name) + " " + body
}

func (w *groupWriter) subject() string {
	switch n := w.IntN(100); {
	case n < 9:
		return w.constant(resource)
	case n < 11:
		return "[]"
	case n < 55 && w.known().has(resource):
		// Stars on one subject are what wide tables answer.
		return w.bind(w.known().of(resource)[0])
	}
	return w.bind(w.reuseOrFresh(85, resource, w.known()))
}

func (w *groupWriter) objectFor(p predicate) string {
	switch n := w.IntN(100); {
	case n < 12:
		return spell(w.object(p))
	case n < 15:
		return "[]"
	case n < 17:
		return w.bind(w.reuse(anything, w.known()))
	case p.kind == resource:
		return w.bind(w.reuseOrFresh(22, resource, w.known()))
	}
	return w.bind(w.reuseOrFresh(40, p.kind, w.known()))
}

func (w *groupWriter) triple() string {
	p := pick(w.generator, w.predicates)
	if w.chance(15) {
		p = pick(w.generator, w.links)
	}
	subject, verb := w.subject(), spell(p.iri)
	if w.chance(11) {
		verb, p.kind = w.bind(w.reuseOrFresh(40, property, w.known())), anything
		if w.chance(60) {
			return subject + " " + verb + " " + w.bind(w.fresh(anything)) + " ."
		}
	}
	return subject + " " + verb + " " + w.objectFor(p) + " ."
}

func (w *groupWriter) pathPattern() string {
	subject, path, last := w.subject(), w.path(w.between(1, 2)), pick(w.generator, w.links)
	if w.chance(15) {
		last = pick(w.generator, w.predicates)
		path += "/" + spell(last.iri) + w.maybe(30, "?")
	}
	if w.chance(5) {
		return subject + " " + path + " " + w.constant(anything) + " ."
	}
	return subject + " " + path + " " + w.objectFor(last) + " ."
}

func (g *generator) path(depth int) string {
	link := func() string {
		if g.chance(12) {
			return spell(g.term(property))
		}
		if g.chance(2) {
			return spell(absent)
		}
		return spell(pick(g, g.links).iri)
	}
	if depth == 0 {
		return link()
	}
	part := func() string { return g.path(g.IntN(depth)) }
	return "(" + g.choose([]option{
		{2, func() string { return "^" + part() }},
		{3, func() string { return g.several(2, 3, "/", part) }},
		{3, func() string { return g.several(2, 3, "|", part) }},
		{7, func() string { return part() + g.oneOf("*", "+", "?") }},
		{2, func() string {
			return "!(" + g.several(1, 3, "|", func() string { return g.maybe(30, "^") + link() }) + ")"
		}},
	}) + ")"
}

// assignment sometimes binds a variable from around the group, which makes a
// join on a computed term.
func (w *groupWriter) assignment() string {
	target := w.fresh(w.kindAmong(w.known()))
	if free := w.around.without(w.own); len(free) > 0 && w.chance(25) {
		target = pick(w.generator, free)
	}
	value := w.expression(target.kind, w.visible(), w.between(1, 2))
	return "BIND(" + value + " AS " + w.bind(target) + ")"
}

func (w *groupWriter) values() string {
	var vars variables
	for range w.between(1, 2) {
		vars = vars.with(w.reuseOrFresh(75, w.kindAmong(w.known()), w.known()))
	}
	w.own = w.own.with(vars...)
	return w.table(vars)
}

// table writes a VALUES clause.
func (g *generator) table(vars variables) string {
	row := func() string {
		cells := make([]string, len(vars))
		for i, v := range vars {
			cells[i] = "UNDEF"
			if g.chance(78) {
				cells[i] = g.constant(v.kind)
			}
		}
		return "(" + strings.Join(cells, " ") + ")"
	}
	return "VALUES (" + vars.String() + ") { " + g.maybe(97, g.several(1, 4, " ", row)) + " }"
}

// dataset writes FROM or USING clauses.
func (g *generator) dataset(keyword string) string {
	clause := func(words string) func() string {
		return func() string { return words + " " + spell(g.graphName()) + " " }
	}
	if percent := 2 + 12*min(len(g.store.Graphs()), 1); !g.chance(percent) {
		return ""
	}
	return g.maybe(80, g.several(1, 3, "", clause(keyword))) + g.several(0, 2, "", clause(keyword+" NAMED"))
}

// triplesTemplate writes triples for CONSTRUCT, INSERT or DELETE. Most objects suit
// their predicates, so that tame data mostly stays tame.
func (g *generator) triplesTemplate(vars variables, blanks bool) string {
	node := func(want kind, otherwise rdf.Term) string {
		switch {
		case blanks && want == resource && g.chance(10):
			return g.oneOf("_:x", "_:y")
		case len(vars) > 0 && g.chance(6):
			return pick(g, vars).name
		case vars.has(want) && g.chance(85):
			return g.reuse(want, vars).name
		}
		return spell(otherwise)
	}
	return g.several(1, 3, " ", func() string {
		p := pick(g, g.predicates)
		subject := node(resource, pick(g, g.subjects))
		return subject + " " + node(property, p.iri) + " " + node(p.kind, g.object(p)) + " ."
	})
}
