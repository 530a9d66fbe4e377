package sparql

import "github.com/relrdf/relrdf/rdf"

func (p *tripleParser) atPathOperator() bool {
	return p.is("/") || p.is("|") || p.is("*") || p.is("+") || p.is("?")
}

// path reads a path. first is its first primary, if that has been read.
func (p *tripleParser) path(first Path) Path {
	path := p.pathSequence(first)
	if choices := separated(p.parser, path, "|", func() Path { return p.pathSequence(nil) }); choices != nil {
		return &Alternative{Choices: choices}
	}
	return path
}

func (p *tripleParser) pathSequence(first Path) Path {
	path := p.pathElement(first)
	if steps := separated(p.parser, path, "/", func() Path { return p.pathElement(nil) }); steps != nil {
		return &Sequence{Steps: steps}
	}
	return path
}

func (p *tripleParser) pathElement(path Path) Path {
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

func (p *tripleParser) pathPrimary() Path {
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

func (p *tripleParser) negatedSet() Path {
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
	forwards, backwards := &Negated{Predicates: forward}, &Inverse{Path: &Negated{Predicates: backward}}
	switch {
	case backward == nil:
		return forwards
	case forward == nil:
		return backwards
	}
	return &Alternative{Choices: []Path{forwards, backwards}}
}

// addPath turns links, their inverses and sequences into triples (section 18.2.2.4).
func (p *tripleParser) addPath(subject Node, path Path, object Node) {
	switch path := path.(type) {
	case *Link:
		p.addTriple(subject, Node{Term: path.Predicate}, object)
		return
	case *Inverse:
		if link, ok := path.Path.(*Link); ok {
			p.addTriple(object, Node{Term: link.Predicate}, subject)
			return
		}
	case *Sequence:
		last := len(path.Steps) - 1
		for _, step := range path.Steps[:last] {
			between := Node{Var: p.hiddenVar("step")}
			p.addPath(subject, step, between)
			subject = between
		}
		p.addPath(subject, path.Steps[last], object)
		return
	}
	p.spend(tripleCost)
	p.paths = append(p.paths, &PathPattern{Subject: subject, Path: path, Object: object})
}
