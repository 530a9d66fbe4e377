package rdf

import (
	"strings"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/iri"
)

var (
	typeTerm  = NewIRI(RDFType)
	firstTerm = NewIRI(RDFFirst)
	restTerm  = NewIRI(RDFRest)
	nilTerm   = NewIRI(RDFNil)
)

// turtleParser reads Turtle and TriG by recursive descent.
type turtleParser struct {
	turtleLexer
	doc         *document
	trig        bool
	base        string
	graph       Term
	inGraph     bool
	depth       int
	prefixCount int
	held        []Quad // the quads of a statement that may yet be skipped
}

func parseTurtle(doc *document, trig bool) {
	p := &turtleParser{doc: doc, trig: trig, base: doc.options.Base}
	p.chunks = chunker{input: doc.input, ends: turtleChunkEnds, limits: doc.limits, lenient: doc.skipping()}
	if p.doc.skipping() {
		p.parseSkipping()
		return
	}
	for more := true; more; {
		more = p.statement()
	}
}

func (p *turtleParser) emit(subject, predicate, object Term) {
	if p.marked {
		p.held = append(p.held, Quad{subject, predicate, object, p.graph})
	} else {
		p.doc.emit(subject, predicate, object, p.graph)
	}
}

// skipByteOrderMarks skips the byte order marks that stand between statements where files were concatenated. The same
// character may also start a declared prefix, and is then kept.
func (p *turtleParser) skipByteOrderMarks() {
	for (p.kind == tokenWord || p.kind == tokenPrefixed) && strings.HasPrefix(p.rest(), charset.ByteOrderMark) {
		if _, declared := p.doc.prefixes[p.detail]; declared && p.kind == tokenPrefixed {
			return
		}
		p.length = len(charset.ByteOrderMark)
		p.advance()
	}
}

// statement reads a directive, some triples, or the start or the end of a graph. It starts
// on the token before and ends on its own last one. It returns false at the end of the file.
func (p *turtleParser) statement() bool {
	if p.advance(); p.inGraph {
		p.statementInGraph()
		return true
	}
	switch p.skipByteOrderMarks(); {
	case p.kind == tokenEnd:
		return false
	case p.kind == tokenAt && p.value == "prefix":
		p.prefixDirective()
		p.advance()
		p.endOn('.', "'.' after @prefix")
	case p.kind == tokenAt && p.value == "base":
		p.baseDirective()
		p.advance()
		p.endOn('.', "'.' after @base")
	case p.isKeyword("PREFIX"):
		p.prefixDirective()
	case p.isKeyword("BASE"):
		p.baseDirective()
	case p.trig && p.isKeyword("GRAPH"):
		p.advance()
		p.openGraph(p.graphName())
	case p.trig && p.kind == '{':
		p.openGraph(Term{})
	default:
		if subject, kind := p.subject(); p.trig && p.kind == '{' && kind == plainSubject {
			p.openGraph(subject)
		} else {
			p.triples(subject, kind)
			p.endOn('.', "'.', ';' or ','")
		}
	}
	return true
}

func (p *turtleParser) prefixDirective() {
	p.advance()
	if p.kind != tokenPrefixed || p.value != "" {
		p.expected("a prefix that ends in ':'")
	}
	prefix := p.detail
	p.advance()
	p.doc.declare(prefix, p.bracketedIRI())
	p.prefixCount++
}

func (p *turtleParser) baseDirective() {
	p.advance()
	p.base = p.bracketedIRI()
}

func (p *turtleParser) graphName() Term {
	if p.accept('[') {
		p.require(']', "']'")
		return p.doc.anonymous()
	}
	return p.namedNode("a graph name")
}

func (p *turtleParser) openGraph(name Term) {
	p.endOn('{', "'{'")
	p.graph, p.inGraph = name, true
}

func (p *turtleParser) statementInGraph() {
	if p.kind != '}' {
		if p.triples(p.subject()); p.kind == '.' {
			return
		}
	}
	p.endOn('}', "'.', ';', ',' or '}'")
	p.graph, p.inGraph = Term{}, false
}

type subjectKind uint8

const (
	plainSubject     subjectKind = iota // could also name a graph
	describedSubject                    // "[ p o ]", which needs no predicates after it
	listSubject
)

func (p *turtleParser) subject() (Term, subjectKind) {
	switch p.kind {
	case '[':
		node := p.doc.anonymous()
		if p.propertyList(node) {
			return node, describedSubject
		}
		return node, plainSubject
	case '(':
		return p.collection(Term{}, Term{}), listSubject
	}
	return p.namedNode("a subject"), plainSubject
}

func (p *turtleParser) triples(subject Term, kind subjectKind) {
	if kind != describedSubject || p.atVerb() {
		p.predicateObjectList(subject)
	}
}

func (p *turtleParser) atVerb() bool {
	return p.kind == tokenIRI || p.kind == tokenPrefixed || p.kind == tokenWord && p.value == "a"
}

func (p *turtleParser) predicateObjectList(subject Term) {
	for {
		predicate := typeTerm
		if p.kind == tokenWord && p.value == "a" {
			p.advance()
		} else {
			predicate = NewIRI(p.iri("a predicate"))
		}
		p.object(subject, predicate)
		for p.accept(',') {
			p.object(subject, predicate)
		}
		if p.kind != ';' {
			return
		}
		for p.kind == ';' {
			p.advance()
		}
		if !p.atVerb() {
			return
		}
	}
}

// object emits a triple before those nested in its object.
func (p *turtleParser) object(subject, predicate Term) {
	switch p.kind {
	case '[':
		node := p.doc.anonymous()
		p.emit(subject, predicate, node)
		p.propertyList(node)
	case '(':
		p.collection(subject, predicate)
	default:
		p.emit(subject, predicate, p.simpleObject())
	}
}

func (p *turtleParser) simpleObject() (object Term) {
	switch {
	case p.kind == tokenString:
		return p.stringLiteral()
	case p.kind == tokenNumber:
		object = NewLiteral(p.value, p.detail)
	case p.kind == tokenWord && (p.value == "true" || p.value == "false"):
		object = NewLiteral(p.value, XSDBoolean)
	default:
		return p.namedNode("an object")
	}
	p.advance()
	return object
}

func (p *turtleParser) stringLiteral() Term {
	literal := NewString(p.value)
	p.advance()
	if p.kind == tokenAt {
		literal.Datatype, literal.Lang = RDFLangString, strings.ToLower(p.value)
		p.advance()
	} else if p.accept(tokenCarets) {
		if literal.Datatype = p.currentIRI("a datatype IRI"); literal.Datatype == RDFLangString {
			p.fail(untaggedLangString)
		}
		p.advance()
	}
	return literal
}

// propertyList reads "[ ... ]" and reports whether anything was inside.
func (p *turtleParser) propertyList(node Term) bool {
	p.enter()
	described := p.kind != ']'
	if described {
		p.predicateObjectList(node)
	}
	p.depth--
	p.require(']', "']', ';' or ','")
	return described
}

// collection reads "( ... )", links it from subject unless that is zero, and
// returns its head.
func (p *turtleParser) collection(subject, predicate Term) (head Term) {
	p.enter()
	for {
		cell := nilTerm
		if p.kind != ')' {
			cell = p.doc.anonymous()
		}
		if head.IsZero() {
			head = cell
		}
		if !subject.IsZero() {
			p.emit(subject, predicate, cell)
		}
		if p.accept(')') {
			p.depth--
			return head
		}
		p.object(cell, firstTerm)
		subject, predicate = cell, restTerm
	}
}

// enter steps over an opening bracket.
func (p *turtleParser) enter() {
	if p.depth++; p.depth > p.doc.limits.nesting {
		p.fail("%s", p.doc.limits.tooDeep())
	}
	p.advance()
}

func (p *turtleParser) namedNode(what string) Term {
	if p.kind != tokenBlank {
		return NewIRI(p.iri(what))
	}
	node := labelled(p.value)
	p.advance()
	return node
}

func (p *turtleParser) bracketedIRI() string {
	const what = "an IRI in angle brackets"
	p.endOn(tokenIRI, what)
	return p.currentIRI(what)
}

func (p *turtleParser) iri(what string) string {
	value := p.currentIRI(what)
	p.advance()
	return value
}

func (p *turtleParser) currentIRI(what string) (value string) {
	switch p.kind {
	case tokenPrefixed:
		namespace, ok := p.doc.prefixes[p.detail]
		if !ok {
			p.fail("prefix %.40q is not declared", p.detail+":")
		}
		value = namespace + p.value
	case tokenIRI:
		var err error
		if value, err = iri.Resolve(p.base, p.value); err != nil {
			p.fail("%v", err)
		}
	default:
		p.expected(what)
	}
	p.checkLength(len(value))
	return value
}
