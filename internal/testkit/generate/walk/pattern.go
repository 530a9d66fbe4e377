package walk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// maxRows is the estimate past which a walk takes no step that adds solutions.
const maxRows = 300

func (w *walker) find(s, p, o rdf.Term) []rdf.Quad {
	return w.matches[rdf.Quad{Graph: w.graph, Subject: s, Predicate: p, Object: o}]
}

// anything is the term that matches all others.
var anything rdf.Term

// fits reports whether the solutions may be multiplied, and if so notes that they are.
func (w *walker) fits(factor int) bool {
	if factor > 1 && w.rows*factor > maxRows {
		return false
	}
	w.rows *= max(factor, 1)
	return true
}

func (w *walker) fresh(witness rdf.Term, summable bool) string {
	w.names++
	w.vars = append(w.vars, variable{name: fmt.Sprint("?v", w.names), witness: witness, summable: summable})
	return w.vars[len(w.vars)-1].name
}

// node writes a term as a constant, with the given chance, or else as a variable.
func (w *walker) node(term rdf.Term, percent int) string {
	if term.Kind != rdf.Blank && w.chance(percent) {
		return w.constant(term)
	}
	// Some variables meet again, whatever columns they come from.
	if i := slices.IndexFunc(w.vars, func(v variable) bool { return v.witness == term }); i >= 0 && w.chance(40) {
		return w.vars[i].name
	}
	return w.fresh(term, false)
}

func (w *walker) object(q rdf.Quad, percent int) string {
	if w.chance(70) && !w.chance(percent) {
		return w.fresh(q.Object, !w.floating[q.Predicate])
	}
	return w.node(q.Object, 2*percent)
}

func (w *walker) anyQuad() rdf.Quad {
	return pick(w, w.find(anything, pick(w, w.predicates[w.graph]), anything))
}

func triple(s, p, o any) string { return fmt.Sprint(s, " ", p, " ", o, " . ") }

func (w *walker) group() string {
	text := w.start()
	for range w.IntN(5) {
		text += w.element(2)
	}
	return text
}

// start writes a pattern with few solutions.
func (w *walker) start() string {
	q := w.anyQuad()
	s, p, o := q.Subject, q.Predicate, q.Object
	switch n := w.IntN(100); {
	case n < 30 && w.fits(len(w.find(anything, p, anything))):
		return triple(w.fresh(s, false), p, w.object(q, 0))
	case n < 50 && o.Kind != rdf.Blank && w.fits(len(w.find(anything, p, o))):
		return triple(w.fresh(s, false), p, w.constant(o))
	case n < 56 && o.Kind != rdf.Blank && w.fits(len(w.find(anything, anything, o))):
		return triple(w.fresh(s, false), w.fresh(p, false), w.constant(o))
	case n < 64 && o.Kind != rdf.Blank && w.fits(len(w.find(anything, p, o))):
		subject, object := w.fresh(s, false), w.fresh(o, !w.floating[p])
		return triple(subject, p, object) + "FILTER(" + object + " = " + w.constant(o) + ") "
	case s.Kind == rdf.Blank:
		w.rows *= len(w.find(anything, p, anything))
		return triple(w.fresh(s, false), p, w.object(q, 10))
	case n < 72 && w.fits(len(w.find(s, anything, anything))):
		return triple(w.constant(s), w.fresh(p, false), w.fresh(o, false))
	case n < 82:
		return triple(w.constant(s), p, w.object(q, 0))
	case n < 88:
		subject := w.fresh(s, false)
		return triple(subject, p, w.object(q, 0)) +
			"FILTER(" + subject + " IN (" + w.constant(s) + ", " + w.sibling(q) + ")) "
	}
	subject := w.fresh(s, false)
	return "VALUES " + subject + " { " + w.constant(s) + " " + w.sibling(q) + " " + w.sibling(w.anyQuad()) + " } " +
		triple(subject, p, w.object(q, 0))
}

// sibling writes another subject of a quad's predicate.
func (w *walker) sibling(q rdf.Quad) string {
	return w.constant(pick(w, w.find(anything, q.Predicate, anything)).Subject)
}

// element writes something that continues from the variables in scope.
func (w *walker) element(depth int) string {
	if len(w.vars) == 0 {
		return ""
	}
	v := pick(w, w.vars)
	for range 2 {
		if v.witness.Kind == rdf.Literal {
			v = pick(w, w.vars)
		}
	}
	switch n := w.IntN(100); {
	case n < 16:
		return "FILTER(" + w.condition() + ") "
	case n < 50 || depth == 0:
		return w.step(v)
	case n < 53:
		defer w.mayBeUnbound(len(w.vars))
		return "OPTIONAL { " + w.link(v) + "} "
	case n < 62:
		defer w.mayBeUnbound(len(w.vars))
		return "OPTIONAL { " + w.inner(v, depth) + "} "
	case n < 69:
		return w.union(v, depth)
	case n < 80:
		scope, rows := slices.Clone(w.vars), w.rows
		text := w.oneOf("MINUS", "FILTER EXISTS", "FILTER NOT EXISTS") + " { " + w.inner(v, depth) + "} "
		w.vars, w.rows = scope, rows
		return text
	case n < 83:
		values := w.constant(v.witness) + " " + w.constant(w.anyQuad().Object) + w.oneOf("", " UNDEF")
		return "VALUES " + v.name + " { " + values + " } "
	case n < 87:
		expression := w.expression(pick(w, w.vars))
		defer w.mayBeUnbound(len(w.vars))
		return "BIND(" + expression + " AS " + w.fresh(rdf.NewString("a"), false) + ") "
	case n < 93 && len(w.named) > 0:
		outer := w.graph
		w.graph = pick(w, w.named)
		defer func() { w.graph = outer }()
		text := w.step(v)
		return "GRAPH " + w.node(w.graph, 40) + " { " + text + "} "
	}
	return w.path(v)
}

// mayLeave allows for a variable that is not bound, which matches everything.
func (w *walker) mayLeave(v variable) bool { return !v.unbound || w.isSmall() && w.fits(20) }

// isSmall reports whether a product of two patterns is affordable.
func (w *walker) isSmall() bool { return len(w.matches) < 2000 }

// mayBeUnbound marks the variables from the given one on.
func (w *walker) mayBeUnbound(first int) {
	for i := first; i < len(w.vars); i++ {
		w.vars[i].unbound = true
	}
}

// inner writes a group that starts from v, and joins on nothing else that it does not bind.
func (w *walker) inner(v variable, depth int) string {
	outer := w.vars
	if !w.isSmall() {
		w.vars = []variable{v}
		defer func() { w.vars = append(slices.Clone(outer), w.vars[1:]...) }()
	}
	text := w.step(v)
	for range w.IntN(3) {
		if text != "" {
			text += w.element(depth - 1)
		}
	}
	return text
}

// link writes a step to a resource, and one from there.
func (w *walker) link(v variable) string {
	leadsNowhere := func(q rdf.Quad) bool { return w.find(q.Object, anything, anything) == nil }
	links := slices.DeleteFunc(slices.Clone(w.find(v.witness, anything, anything)), leadsNowhere)
	if len(links) == 0 || !w.mayLeave(v) {
		return ""
	}
	q := pick(w, links)
	first := triple(v.name, q.Predicate, w.fresh(q.Object, false))
	return first + w.step(w.vars[len(w.vars)-1])
}

// union often gives both branches a variable of one name, from different columns.
func (w *walker) union(v variable, depth int) string {
	first := len(w.vars)
	left := w.inner(v, depth)
	second := len(w.vars)
	right := w.inner(v, 1)
	if first < second && second < len(w.vars) && w.chance(60) && !strings.Contains(right, w.vars[first].name) {
		for _, end := range []string{" ", ")", ","} {
			right = strings.ReplaceAll(right, w.vars[second].name+end, w.vars[first].name+end)
		}
		w.vars[first].summable = w.vars[first].summable && w.vars[second].summable
		w.vars = slices.Delete(w.vars, second, second+1)
	}
	w.mayBeUnbound(first)
	return "{ " + left + "} UNION { " + right + "} "
}

// step writes a triple pattern that leaves from v or arrives at it, or nothing if there is none.
func (w *walker) step(v variable) string {
	if !w.mayLeave(v) {
		return ""
	}
	out, in := w.find(v.witness, anything, anything), w.find(anything, anything, v.witness)
	switch n := w.IntN(100); {
	case n < 4 && w.isSmall():
		q := w.anyQuad()
		return triple(v.name, q.Predicate, w.object(q, 10))
	case n < 18 && len(out) > 0 && w.fits(len(out)):
		q := pick(w, out)
		return triple(v.name, w.fresh(q.Predicate, false), w.node(q.Object, 10))
	case n < 22 && len(in) > 0 && v.witness.Kind != rdf.Literal && w.fits(w.spread(len(in))):
		q := pick(w, in)
		return triple(w.fresh(q.Subject, false), w.fresh(q.Predicate, false), v.name)
	case len(in) > 0 && (n < 45 || len(out) == 0):
		if q := pick(w, in); w.fits(w.spread(len(w.find(anything, q.Predicate, q.Object)))) {
			return triple(w.node(q.Subject, 5), q.Predicate, v.name)
		}
	}
	if len(out) == 0 {
		return ""
	}
	q := pick(w, out)
	if q.Object.Kind == rdf.Literal {
		q = pick(w, out) // favours links
	}
	if !w.fits(len(w.find(q.Subject, q.Predicate, anything))) {
		return ""
	}
	return triple(v.name, q.Predicate, w.object(q, 12))
}

// spread allows for solutions that reach more quads than the witness does.
func (w *walker) spread(factor int) int {
	if w.isSmall() {
		return factor
	}
	return 2 * factor
}

func (w *walker) path(v variable) string {
	out := w.find(v.witness, anything, anything)
	if len(out) == 0 || !w.mayLeave(v) {
		return ""
	}
	q, other := pick(w, out), pick(w, out)
	for range 4 {
		if w.find(q.Object, anything, anything) == nil {
			q = pick(w, out)
		}
	}
	p, end := q.Predicate.String(), q.Object
	if !w.fits(1 + len(w.find(q.Subject, q.Predicate, anything)) + len(w.find(q.Subject, other.Predicate, anything))) {
		return ""
	}
	path := w.oneOf(p+"+", p+"*", p+"?", p+"|"+other.Predicate.String(), "("+p+"|"+other.Predicate.String()+")+")
	switch next, n := w.find(end, anything, anything), w.IntN(100); {
	case n < 30 && len(next) > 0:
		if then := pick(w, next); w.fits(len(w.find(end, then.Predicate, anything))) {
			path, end = p+"/"+then.Predicate.String(), then.Object
		}
	case n < 40 && w.fits(w.spread(len(w.find(anything, q.Predicate, end)))):
		path, end = p+"/^"+p, q.Subject
	case n < 50 && w.fits(len(out)):
		path = "!" + other.Predicate.String()
	}
	start := v.name
	if v.witness.Kind == rdf.IRI && w.chance(30) {
		start = w.constant(v.witness)
	}
	return triple(start, path, w.node(end, 15))
}
