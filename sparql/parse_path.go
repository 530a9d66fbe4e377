package sparql

import "github.com/relrdf/relrdf/rdf"

func (p *parser) atPathOperator() bool {
	return p.is("/") || p.is("|") || p.is("*") || p.is("+") || p.is("?")
}

// path reads a path. first is its first primary, if that has been read.
func (p *parser) path(first Path) Path {
	path := p.pathSequence(first)
	if !p.is("|") {
		return path
	}
	choices := []Path{path}
	for p.accept("|") {
		choices = append(choices, p.pathSequence(nil))
	}
	return &Alternative{Choices: choices}
}

func (p *parser) pathSequence(first Path) Path {
	path := p.pathElement(first)
	if !p.is("/") {
		return path
	}
	steps := []Path{path}
	for p.accept("/") {
		steps = append(steps, p.pathElement(nil))
	}
	return &Sequence{Steps: steps}
}

func (p *parser) pathElement(path Path) Path {
	inverse := false
	if path == nil {
		inverse = p.accept("^")
		path = p.pathPrimary()
	}
	switch {
	case p.accept("?"):
		path = &Repeat{Path: path, Zero: true}
	case p.accept("+"):
		path = &Repeat{Path: path, Many: true}
	case p.accept("*"):
		path = &Repeat{Path: path, Zero: true, Many: true}
	}
	if inverse {
		return &Inverse{Path: path}
	}
	return path
}

func (p *parser) pathPrimary() Path {
	switch {
	case p.accept("!"):
		return p.negatedSet()
	case p.is("("):
		p.open("(")
		path := p.path(nil)
		p.close(")", `"/", "|" or ")"`)
		return path
	case !p.atIRI() && !p.is("a"):
		p.expected(`an IRI, "a", "!" or "(" in the path`)
	}
	return &Link{Predicate: p.predicate()}
}

func (p *parser) negatedSet() Path {
	var forward, backward []rdf.Term
	member := func() {
		if p.accept("^") {
			backward = append(backward, p.predicate())
		} else {
			forward = append(forward, p.predicate())
		}
	}
	if p.is("(") {
		p.open("(")
		for more := !p.is(")"); more; more = p.accept("|") {
			member()
		}
		p.close(")", `"|" or ")"`)
	} else {
		member()
	}
	switch {
	case backward == nil:
		return &Negated{Predicates: forward}
	case forward == nil:
		return &Inverse{Path: &Negated{Predicates: backward}}
	}
	return &Alternative{Choices: []Path{&Negated{Predicates: forward}, &Inverse{Path: &Negated{Predicates: backward}}}}
}

// addPath turns links, their inverses and sequences into triples (section 18.2.2.4).
func (p *parser) addPath(list *tripleList, subject Node, path Path, object Node) {
	switch path := path.(type) {
	case *Link:
		p.addTriple(list, subject, Node{Term: path.Predicate}, object)
		return
	case *Inverse:
		if link, ok := path.Path.(*Link); ok {
			p.addTriple(list, object, Node{Term: link.Predicate}, subject)
			return
		}
	case *Sequence:
		last := len(path.Steps) - 1
		for _, step := range path.Steps[:last] {
			between := Node{Var: p.hiddenVar("step")}
			p.addPath(list, subject, step, between)
			subject = between
		}
		p.addPath(list, subject, path.Steps[last], object)
		return
	}
	p.spend(tripleCost)
	list.paths = append(list.paths, &PathPattern{Subject: subject, Path: path, Object: object})
}
