package sparql

import (
	"strconv"

	"github.com/relrdf/relrdf/rdf"
)

// place says where triples stand, which decides what they may hold.
type place struct {
	name string // for errors
	// matched triples are in a WHERE clause: their blank nodes are variables.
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

// tripleList collects the triples and paths of one place.
type tripleList struct {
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

func (p *parser) atNode() bool {
	return p.tok.kind == tokenVar || p.tok.kind == tokenBlank || p.atIRI() || p.atLiteral() || p.is("[") || p.is("(")
}

func (p *parser) atVerb(list *tripleList) bool {
	return p.tok.kind == tokenVar || p.atIRI() || p.is("a") ||
		list.place.matched && (p.is("^") || p.is("!") || p.is("("))
}

// triplesBlock reads triples up to whatever is not one. It reports whether
// the last of them lacks its dot.
func (p *parser) triplesBlock(list *tripleList) (unfinished bool) {
	for p.atNode() {
		if p.atLiteral() && !list.place.variables {
			p.fail("a literal cannot be the subject of a triple in %s", list.place.name)
		}
		before := len(list.triples) + len(list.paths)
		subject := p.graphNode(list, "a subject")
		if described := len(list.triples)+len(list.paths) > before; !described || p.atVerb(list) {
			p.propertyList(list, subject)
		}
		if !p.accept(".") {
			return true
		}
	}
	return false
}

// bracedTriples reads triples in braces.
func (p *parser) bracedTriples(list *tripleList) {
	p.open("{")
	if p.triplesBlock(list) {
		p.close("}", `".", ";", "," or "}"`)
	} else {
		p.close("}", `a triple or "}"`)
	}
}

func (p *parser) propertyList(list *tripleList, subject Node) {
	for {
		v := p.verb(list)
		for more := true; more; more = p.accept(",") {
			object := p.graphNode(list, "an object (a variable, an IRI, a literal or a blank node)")
			if v.path == nil {
				p.addTriple(list, subject, v.node, object)
			} else {
				p.spend(v.size * tokenCost)
				p.addPath(list, subject, v.path, object)
			}
		}
		if !p.is(";") {
			return
		}
		for p.is(";") {
			p.next()
		}
		if !p.atVerb(list) {
			return
		}
	}
}

func (p *parser) verb(list *tripleList) verb {
	start := p.tok.start
	var first Path
	switch {
	case !p.atVerb(list):
		p.expected(`a predicate (a variable, an IRI or "a")`)
	case p.tok.kind == tokenVar:
		return verb{node: p.tripleVar(list)}
	case p.atIRI() || p.is("a"):
		predicate := p.predicate()
		if !list.place.matched || !p.atPathOperator() {
			return verb{node: Node{Term: predicate}}
		}
		first = &Link{Predicate: predicate}
	}
	path := p.path(first)
	return verb{path: path, size: p.lastEnd - start}
}

func (p *parser) predicate() rdf.Term {
	if p.accept("a") {
		return rdfType.Term
	}
	return p.iri()
}

func (p *parser) addTriple(list *tripleList, subject, predicate, object Node) {
	p.spend(tripleCost)
	list.triples = append(list.triples, TriplePattern{subject, predicate, object})
}

func (p *parser) graphNode(list *tripleList, what string) Node {
	switch {
	case p.tok.kind == tokenVar:
		return p.tripleVar(list)
	case p.atIRI():
		return Node{Term: p.iri()}
	case p.atLiteral():
		return Node{Term: p.literal()}
	case p.tok.kind == tokenBlank:
		return p.labelledBlank(list)
	case p.is("["):
		node := p.newBlank(list)
		p.open("[")
		if !p.is("]") {
			p.propertyList(list, node)
		}
		p.close("]", `";", "," or "]"`)
		return node
	case p.is("("):
		return p.collection(list)
	}
	p.expected(what)
	return Node{}
}

func (p *parser) tripleVar(list *tripleList) Node {
	if !list.place.variables {
		p.fail("%s cannot hold variables, found %s", list.place.name, Var(p.tok.value).show())
	}
	v := p.variable()
	if list.place.matched {
		p.scope = append(p.scope, v)
	}
	return Node{Var: v}
}

func (p *parser) collection(list *tripleList) Node {
	p.open("(")
	head := rdfNil
	if !p.is(")") {
		head = p.newBlank(list)
	}
	for cell := head; cell != rdfNil; {
		p.addTriple(list, cell, rdfFirst, p.graphNode(list, `a member of the list or ")"`))
		rest := rdfNil
		if !p.is(")") {
			rest = p.newBlank(list)
		}
		p.addTriple(list, cell, rdfRest, rest)
		cell = rest
	}
	p.close(")", `")"`)
	return head
}

func (p *parser) checkBlankAllowed(list *tripleList) {
	if !list.place.blanks {
		p.fail("%s cannot hold blank nodes; match them with variables instead", list.place.name)
	}
}

func (p *parser) newBlank(list *tripleList) Node {
	p.checkBlankAllowed(list)
	if list.place.matched {
		return Node{Var: p.hiddenVar("b")}
	}
	p.madeUp++
	// No written label starts with a hyphen.
	return Node{Term: rdf.NewBlank("-" + strconv.Itoa(p.madeUp))}
}

func (p *parser) labelledBlank(list *tripleList) Node {
	p.checkBlankAllowed(list)
	label := p.tok.value
	node := Node{Term: rdf.NewBlank(label)}
	switch list.place {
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
		p.fail("the blank node _:%s is already used in another basic graph pattern; use a variable", clip(label, shownToken))
	}
	return use.v
}

func (p *parser) beginBlock() {
	p.blocks++
	p.block = p.blocks
}
