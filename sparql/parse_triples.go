package sparql

import (
	"strconv"

	"github.com/relrdf/relrdf/rdf"
)

// place says where triples stand, which decides what they may hold.
type place struct {
	name string // for errors
	// matched is set for the triples of a WHERE clause, whose blank nodes act as variables.
	matched           bool
	variables, blanks bool
}

var (
	inPattern        = &place{name: "a pattern", matched: true, variables: true, blanks: true}
	inTemplate       = &place{name: "a template", variables: true, blanks: true}
	inDeleteTemplate = &place{name: "DELETE", variables: true}
	inInsertData     = &place{name: "INSERT DATA", blanks: true}
	inDeleteData     = &place{name: "DELETE DATA"}
)

// tripleParser reads and collects the triples and paths of one place.
type tripleParser struct {
	*parser
	place   *place
	triples []TriplePattern
	paths   []Pattern
}

// labelUse is a blank node label's variable and the one block that may use it.
type labelUse struct {
	v     Var
	block int
}

// verb is a predicate, or a path if path is set.
type verb struct {
	node Node
	path Path
	size int // of the path's text
}

var (
	rdfType  = Node{Term: rdf.NewIRI(rdf.RDFType)}
	rdfFirst = Node{Term: rdf.NewIRI(rdf.RDFFirst)}
	rdfRest  = Node{Term: rdf.NewIRI(rdf.RDFRest)}
	rdfNil   = Node{Term: rdf.NewIRI(rdf.RDFNil)}
)

func (p *tripleParser) atNode() bool {
	return p.tok.kind == tokenVar || p.tok.kind == tokenBlank || p.atIRI() || p.atLiteral() || p.is("[") || p.is("(")
}

func (p *tripleParser) atVerb() bool {
	return p.tok.kind == tokenVar || p.atIRI() || p.is("a") ||
		p.place.matched && (p.is("^") || p.is("!") || p.is("("))
}

// triplesBlock reads triples up to whatever is not one. It reports whether
// the last of them lacks its dot.
func (p *tripleParser) triplesBlock() (unfinished bool) {
	for p.atNode() {
		if p.atLiteral() && !p.place.variables {
			p.fail("a literal cannot be the subject of a triple in %s", p.place.name)
		}
		before := len(p.triples) + len(p.paths)
		subject := p.graphNode("a subject")
		if described := len(p.triples)+len(p.paths) > before; !described || p.atVerb() {
			p.propertyList(subject)
		}
		if !p.accept(".") {
			return true
		}
	}
	return false
}

// bracedTriples reads triples in braces.
func (p *tripleParser) bracedTriples() {
	p.open("{")
	if p.triplesBlock() {
		p.close("}", `".", ";", "," or "}"`)
	} else {
		p.close("}", `a triple or "}"`)
	}
}

func (p *tripleParser) propertyList(subject Node) {
	for {
		v := p.verb()
		for more := true; more; more = p.accept(",") {
			object := p.graphNode("an object (a variable, an IRI, a literal or a blank node)")
			if v.path == nil {
				p.addTriple(subject, v.node, object)
			} else {
				p.spend(v.size * tokenCost)
				p.addPath(subject, v.path, object)
			}
		}
		if !p.is(";") {
			return
		}
		for p.is(";") {
			p.next()
		}
		if !p.atVerb() {
			return
		}
	}
}

func (p *tripleParser) verb() verb {
	start := p.tok.start
	var first Path
	switch {
	case !p.atVerb():
		p.expected(`a predicate (a variable, an IRI or "a")`)
	case p.tok.kind == tokenVar:
		return verb{node: p.tripleVar()}
	case p.atIRI() || p.is("a"):
		predicate := p.predicate()
		if !p.place.matched || !p.atPathOperator() {
			return verb{node: Node{Term: predicate}}
		}
		first = &Link{Predicate: predicate}
	}
	path := p.path(first)
	return verb{path: path, size: p.lastEnd - start}
}

func (p *tripleParser) predicate() rdf.Term {
	if p.accept("a") {
		return rdfType.Term
	}
	return p.iri()
}

func (p *tripleParser) addTriple(subject, predicate, object Node) {
	p.spend(tripleCost)
	p.triples = append(p.triples, TriplePattern{subject, predicate, object})
}

func (p *tripleParser) graphNode(what string) Node {
	switch {
	case p.tok.kind == tokenVar:
		return p.tripleVar()
	case p.atIRI():
		return Node{Term: p.iri()}
	case p.atLiteral():
		return Node{Term: p.literal()}
	case p.tok.kind == tokenBlank:
		return p.labelledBlank()
	case p.is("["):
		node := p.newBlank()
		p.open("[")
		if !p.is("]") {
			p.propertyList(node)
		}
		p.close("]", `";", "," or "]"`)
		return node
	case p.is("("):
		return p.collection()
	}
	p.expected(what)
	return Node{}
}

func (p *tripleParser) tripleVar() Node {
	if !p.place.variables {
		p.fail("%s cannot hold variables, found %s", p.place.name, Var(p.tok.value).show())
	}
	v := p.variable()
	if p.place.matched {
		p.scope = append(p.scope, v)
	}
	return Node{Var: v}
}

func (p *tripleParser) collection() Node {
	p.open("(")
	head := rdfNil
	if !p.is(")") {
		head = p.newBlank()
	}
	for cell := head; cell != rdfNil; {
		p.addTriple(cell, rdfFirst, p.graphNode(`a member of the list or ")"`))
		rest := rdfNil
		if !p.is(")") {
			rest = p.newBlank()
		}
		p.addTriple(cell, rdfRest, rest)
		cell = rest
	}
	p.close(")", `")"`)
	return head
}

func (p *tripleParser) checkBlankAllowed() {
	if !p.place.blanks {
		p.fail("%s cannot hold blank nodes; match them with variables instead", p.place.name)
	}
}

func (p *tripleParser) newBlank() Node {
	p.checkBlankAllowed()
	if p.place.matched {
		return Node{Var: p.hiddenVar("b")}
	}
	p.madeUp++
	// No written label starts with a hyphen.
	return Node{Term: rdf.NewBlank("-" + strconv.Itoa(p.madeUp))}
}

func (p *tripleParser) labelledBlank() Node {
	p.checkBlankAllowed()
	label := p.tok.value
	node := Node{Term: rdf.NewBlank(label)}
	switch p.place {
	case inPattern:
		node = Node{Var: p.labelVar(label)}
	case inInsertData:
		if block, used := p.dataLabels[label]; used && block != p.block {
			p.fail("the blank node _:%s is already used in an earlier INSERT DATA", clip(label, shownToken))
		}
		if p.dataLabels == nil {
			p.dataLabels = map[string]int{}
		}
		p.dataLabels[label] = p.block
	}
	p.next()
	return node
}

func (p *parser) labelVar(label string) Var {
	use, used := p.patternLabels[label]
	if !used {
		if p.patternLabels == nil {
			p.patternLabels = map[string]labelUse{}
		}
		use = labelUse{v: p.hiddenVar("b"), block: p.block}
		p.patternLabels[label] = use
	}
	if use.block != p.block {
		p.fail("the blank node _:%s is already used in another basic graph pattern; use a variable",
			clip(label, shownToken))
	}
	return use.v
}

func (p *parser) beginBlock() {
	p.blocks++
	p.block = p.blocks
}
