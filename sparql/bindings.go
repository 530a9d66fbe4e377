package sparql

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// binder puts terms in the place of variables; see Options.Bindings. The parser asks it for each variable of an
// expression, so that calls are checked with their real arguments. Patterns are rewritten once they are complete.
type binder struct {
	terms map[Var]rdf.Term
	// mentions lists each use of a bound variable, and services has the SERVICE patterns with such a use.
	mentions []Var
	services []*Service
	// forgotten is the first variable that is spelled with a $, and has no term.
	forgotten Var
}

func (b *binder) isBound(v Var) bool { return !b.terms[v].IsZero() }

// operand returns what a variable stands for in an expression.
func (b *binder) operand(v Var) Expr {
	if b.isBound(v) {
		return Constant{Term: b.terms[v]}
	}
	return v
}

var trueConstant = Constant{Term: rdf.NewLiteral("true", rdf.XSDBoolean)}

// bindingFault abandons a parse for a fault that has no one place in the text.
type bindingFault struct{ error }

func refuseBinding(v Var, format string, args ...any) {
	panic(bindingFault{fmt.Errorf("cannot bind %s: %s", v.show(), fmt.Sprintf(format, args...))})
}

// noteService is told of a SERVICE, and of how many mentions came before its pattern.
func (b *binder) noteService(service *Service, earlier int) {
	for _, v := range b.mentions[earlier:] {
		if b.terms[v].Kind == rdf.Blank {
			refuseBinding(v, "a blank node cannot be sent to a SERVICE")
		}
	}
	if len(b.mentions) > earlier {
		b.services = append(b.services, service)
	}
}

// bindQuery completes the binding of a query.
func (p *parser) bindQuery() *Query {
	query := p.query()
	if len(p.terms) == 0 {
		return query
	}
	p.bindPattern(query.Pattern)
	for _, triple := range query.Template {
		p.bindTemplate(QuadPattern{TriplePattern: triple})
	}
	for i := range query.Resources {
		p.bindNode(&query.Resources[i], "what DESCRIBE names", rdf.IRI, rdf.Blank)
	}
	p.finishBinding("query")
	return query
}

// bindUpdate completes the binding of an update.
func (p *parser) bindUpdate() *Update {
	update := p.update()
	if len(p.terms) == 0 {
		return update
	}
	for _, operation := range update.Operations {
		modify, ok := operation.(*Modify)
		if !ok {
			continue
		}
		p.bindPattern(modify.Where)
		var used varSet
		for _, quad := range slices.Concat(modify.Delete, modify.Insert) {
			p.bindTemplate(quad)
			used.add(quad.Subject.Var, quad.Predicate.Var, quad.Object.Var, quad.Graph.Var)
		}
		// A blank node that stood in a template would be a new one, so the solutions carry the terms.
		values := &Values{Rows: [][]rdf.Term{nil}}
		for _, v := range used.list {
			if p.isBound(v) {
				values.Vars, values.Rows[0] = append(values.Vars, v), append(values.Rows[0], p.terms[v])
			}
		}
		if values.Vars != nil {
			modify.Where = &Join{Inputs: []Pattern{modify.Where, values}}
		}
	}
	p.finishBinding("update")
	if p.forgotten != "" { // It would match anything.
		panic(bindingFault{fmt.Errorf("$%.80s has no term, though the update has bindings; "+
			"bind it too, or write ?%.80[1]s to let it match anything", p.forgotten)})
	}
	return update
}

func (p *parser) finishBinding(what string) {
	var used varSet
	used.add(p.mentions...)
	for _, v := range slices.Sorted(maps.Keys(p.terms)) {
		if !used.has(v) {
			refuseBinding(v, "the %s has no such variable", what)
		}
	}
	for _, service := range p.services {
		w := newQueryWriter(&Query{Pattern: service.Input})
		if w.group(service.Input); w.err != nil {
			panic(bindingFault{fmt.Errorf("cannot bind a variable within SERVICE: %w", w.err)})
		}
		service.Text = string(w.out)
	}
}

// bindTemplate checks that the terms can stand where a template has their variables, which stay.
func (b *binder) bindTemplate(quad QuadPattern) {
	b.bindNode(&quad.Subject, "the subject of a template", rdf.IRI, rdf.Blank)
	b.bindNode(&quad.Predicate, "a predicate", rdf.IRI)
	b.bindNode(&quad.Graph, "the name of a graph", rdf.IRI, rdf.Blank)
}

// bindNode replaces a bound variable. If any kinds are given, its term must be of one of them.
func (b *binder) bindNode(node *Node, role string, kinds ...rdf.Kind) {
	if !b.isBound(node.Var) {
		return
	}
	term := b.terms[node.Var]
	if kinds != nil && !slices.Contains(kinds, term.Kind) {
		refuseBinding(node.Var, "%.80s cannot be %s", term, role)
	}
	*node = Node{Term: term}
}

func (p *parser) bindPattern(pattern Pattern) {
	assigns := func(vars ...Var) {
		if at := slices.IndexFunc(vars, p.isBound); at >= 0 {
			refuseBinding(vars[at], "BIND, VALUES or AS gives it a value already")
		}
	}
	WalkPattern(pattern, func(pattern Pattern) bool {
		switch n := pattern.(type) {
		case *BGP:
			for i := range n.Triples {
				p.bindNode(&n.Triples[i].Subject, "")
				p.bindNode(&n.Triples[i].Predicate, "a predicate", rdf.IRI)
				p.bindNode(&n.Triples[i].Object, "")
			}
		case *PathPattern:
			p.bindNode(&n.Subject, "")
			p.bindNode(&n.Object, "")
		case *Graph:
			p.bindNode(&n.Name, "the name of a graph", rdf.IRI, rdf.Blank)
		case *Service:
			p.bindNode(&n.Endpoint, "the address of a SERVICE", rdf.IRI)
		case *Extend:
			assigns(n.Var)
		case *Values:
			assigns(n.Vars...)
		case *Minus:
			p.bindMinus(n)
		}
		return true
	})
}

// bindMinus keeps a variable common to both sides if they share a bound one. Without any, MINUS would remove nothing.
func (p *parser) bindMinus(n *Minus) {
	right := slices.DeleteFunc(InScope(n.Right), func(v Var) bool { return !p.isBound(v) })
	if len(right) == 0 || !slices.ContainsFunc(InScope(n.Left), func(v Var) bool { return slices.Contains(right, v) }) {
		return
	}
	// A hidden variable would not count as a common one.
	common := p.hiddenVar("bound")[1:]
	for strings.Contains(p.text, string(common)) {
		common += "_"
	}
	n.Left = &Extend{Input: n.Left, Var: common, Expr: trueConstant}
	n.Right = &Extend{Input: n.Right, Var: common, Expr: trueConstant}
}
