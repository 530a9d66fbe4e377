package rdf

import (
	"cmp"
	"crypto/sha256"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

// rdfXMLParser reads RDF/XML by recursive descent. A method for an element
// starts on its start tag and returns on its end tag.
type rdfXMLParser struct {
	xmlLexer
	doc *document
	ids map[[16]byte]struct{} // digests of the rdf:IDs, which must be unique
}

// checked is a term together with its syntax error, if it has one. When errors are skipped, every statement that holds
// the term is rejected, and the rest of the document keeps its meaning.
type checked struct {
	Term
	fault *SyntaxError
}

func valid(term Term) checked { return checked{Term: term} }

func rdfTerm(local string) checked { return valid(NewIRI(RDFNamespace + local)) }

// faulty returns term with an error. Unless errors are skipped, it ends the parse instead.
func (p *rdfXMLParser) faulty(term Term, offset int, format string, args ...any) checked {
	fault := p.faultAt(offset, format, args...)
	if !p.doc.skipping() {
		panic(abandon{fault})
	}
	return checked{term, fault}
}

// xmlContext is what an element inherits.
type xmlContext struct {
	base string
	// tagged is an empty string with the language, or nil.
	tagged *checked
}

// rdfElement is a start tag as RDF/XML sees it.
type rdfElement struct {
	xmlContext
	name       checked
	syntax     []xmlAttribute // rdf:about, rdf:ID and the like
	properties []xmlAttribute
}

// isSyntaxName reports whether a name in the RDF namespace is reserved, and so
// names neither a class nor a property.
func isSyntaxName(local string) bool {
	switch local {
	case "RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "aboutEach", "aboutEachPrefix", "bagID":
		return true
	}
	return false
}

// rdfName returns an IRI's local name if it is in the RDF namespace, or "".
func rdfName(name string) string {
	if local, ok := strings.CutPrefix(name, RDFNamespace); ok {
		return local
	}
	return ""
}

func parseRDFXML(doc *document) {
	input, encoding, err := decodeXML(doc.input)
	if err != nil {
		panic(abandon{err})
	}
	p := &rdfXMLParser{doc: doc, ids: map[[16]byte]struct{}{}}
	p.chunks = chunker{input: input, ends: ">", limits: doc.limits, encoding: encoding, decoded: true}
	p.declared = map[string]entity{}
	p.namespaces.values = map[string]string{"xml": xmlNamespace, "xmlns": xmlnsNamespace}
	p.declare = func(prefix, namespace string) {
		if iri.Check(namespace) == nil {
			doc.declare(prefix, namespace)
		}
	}
	if !p.nextElement() {
		return
	}
	context := xmlContext{base: doc.options.Base}
	if root := p.element(context); rdfName(root.name.Value) == "RDF" {
		p.allow(root, false, "rdf:RDF")
		for p.nextElement() {
			p.nodeElement(root.xmlContext, nil)
		}
	} else {
		p.nodeElement(context, nil)
	}
	p.nextElement()
}

// nextElement moves to the next tag, and reports whether it is a start tag.
func (p *rdfXMLParser) nextElement() bool {
	for {
		switch p.advance(); p.kind {
		case xmlStart:
			return true
		case xmlEnd, xmlEOF:
			return false
		case xmlText:
			if text := strings.TrimLeft(p.value, xmlSpace); text != "" {
				p.failAt(p.skipSpace(0), "expected an element, found text %s", excerpt(text))
			}
		}
	}
}

func (p *rdfXMLParser) element(inherited xmlContext) rdfElement {
	e := rdfElement{xmlContext: inherited, name: p.nameIRI(p.name, 1)}
	for _, a := range p.attributes {
		if a.prefix == "" {
			switch a.local {
			case "ID", "about", "resource", "parseType", "type": // as the first RDF/XML allowed
				a.namespace = RDFNamespace
			}
		}
		switch {
		case a.written == "xml:lang":
			e.tagged = p.language(&a)
		case a.written == "xml:base":
			e.base = p.reference(inherited, &a).Value
		case len(a.written) >= 3 && strings.EqualFold(a.written[:3], "xml"):
		case a.namespace == RDFNamespace && (isSyntaxName(a.local) || a.local == "li" || a.local == "Description"):
			e.syntax = append(e.syntax, a)
		default:
			e.properties = append(e.properties, a)
		}
	}
	return e
}

// take removes a syntax attribute from the element and returns it, or nil.
func (e *rdfElement) take(local string) *xmlAttribute {
	for i := range e.syntax {
		if e.syntax[i].local == local {
			e.syntax[0], e.syntax[i] = e.syntax[i], e.syntax[0]
			taken := &e.syntax[0]
			e.syntax = e.syntax[1:]
			return taken
		}
	}
	return nil
}

// allow refuses the syntax attributes that were not taken, and perhaps
// property attributes.
func (p *rdfXMLParser) allow(e rdfElement, properties bool, where string) {
	refused := e.syntax
	if len(refused) == 0 && !properties {
		refused = e.properties
	}
	if len(refused) > 0 {
		p.failAt(refused[0].offset, "attribute %s is not allowed on %s", refused[0].written, where)
	}
}

func (p *rdfXMLParser) language(a *xmlAttribute) *checked {
	if err := lexical.CheckLangTag(a.value); err != nil {
		return new(p.faulty(Term{Kind: Literal, Datatype: RDFLangString, Lang: a.value}, a.offset, "%v", err))
	} else if a.value == "" {
		return nil
	}
	return new(valid(NewLangString("", a.value)))
}

func (p *rdfXMLParser) nameIRI(name xmlName, offset int) checked {
	term := NewIRI(name.namespace + name.local)
	if name.namespace == "" {
		// Without its namespace, what is meant as syntax would be taken for a property.
		p.failAt(offset, "%s has no namespace", name.written)
	} else if err := iri.Check(term.Value); err != nil {
		return p.faulty(term, offset, "%v", err)
	}
	return valid(term)
}

func (p *rdfXMLParser) reference(context xmlContext, a *xmlAttribute) checked {
	value, err := iri.Resolve(context.base, a.value)
	if err == nil {
		err = iri.Check(value)
	}
	if err != nil {
		return p.faulty(NewIRI(cmp.Or(value, a.value)), a.offset, "%v", err)
	}
	p.checkLength(len(value))
	return valid(NewIRI(value))
}

// named returns a term that is made of an attribute, which must be an XML name.
func (p *rdfXMLParser) named(term checked, a *xmlAttribute) checked {
	if !isNCName(a.value) {
		return p.faulty(term.Term, a.offset, "%s must be an XML name, and %.40q is not", a.written, a.value)
	}
	return term
}

func (p *rdfXMLParser) nodeID(a *xmlAttribute) checked { return p.named(valid(labelled(a.value)), a) }

func (p *rdfXMLParser) id(context xmlContext, a *xmlAttribute) checked {
	node := p.named(p.reference(context, &xmlAttribute{value: "#" + a.value, offset: a.offset}), a)
	digest := sha256.Sum256([]byte(node.Value))
	if _, repeated := p.ids[[16]byte(digest[:])]; repeated {
		return p.faulty(node.Term, a.offset, "rdf:ID %.40q is used twice", a.value)
	}
	p.ids[[16]byte(digest[:])] = struct{}{}
	return node
}

func (p *rdfXMLParser) anonymous() checked { return valid(p.doc.anonymous()) }

func (p *rdfXMLParser) emit(subject, predicate, object checked) {
	if fault := cmp.Or(subject.fault, predicate.fault, object.fault); fault != nil {
		p.doc.rejectQuad(Quad{Subject: subject.Term, Predicate: predicate.Term, Object: object.Term}, new(*fault))
	} else {
		p.doc.emit(subject.Term, predicate.Term, object.Term, Term{})
	}
}

func (c xmlContext) literal(text string) checked {
	if c.tagged == nil {
		return valid(NewString(text))
	}
	literal := *c.tagged
	literal.Value = text
	return literal
}

// nodeElement calls link, unless it is nil, as soon as the node is known.
func (p *rdfXMLParser) nodeElement(inherited xmlContext, link func(checked)) {
	e := p.element(inherited)
	p.doc.hasContent = true
	if name := rdfName(e.name.Value); isSyntaxName(name) || name == "li" {
		p.fail("rdf:%s cannot be a node element", name)
	}
	var node checked
	if a := e.take("about"); a != nil {
		node = p.reference(e.xmlContext, a)
	} else if a := e.take("ID"); a != nil {
		node = p.id(e.xmlContext, a)
	} else if a := e.take("nodeID"); a != nil {
		node = p.nodeID(a)
	} else {
		node = p.anonymous()
	}
	p.allow(e, true, "this node element")
	if link != nil {
		link(node)
	}
	if rdfName(e.name.Value) != "Description" {
		p.emit(node, valid(typeTerm), e.name)
	}
	p.propertyAttributes(node, e)
	p.propertyElements(node, e.xmlContext)
}

func (p *rdfXMLParser) propertyAttributes(node checked, e rdfElement) {
	for _, a := range e.properties {
		predicate, object := p.nameIRI(a.xmlName, a.offset), e.literal(a.value)
		if predicate.Term == typeTerm {
			object = p.reference(e.xmlContext, &a)
		}
		p.emit(node, predicate, object)
	}
}

func (p *rdfXMLParser) propertyElements(subject checked, inherited xmlContext) {
	for members := 0; p.nextElement(); {
		e := p.element(inherited)
		switch name := rdfName(e.name.Value); {
		case name == "li":
			members++
			e.name = rdfTerm("_" + strconv.Itoa(members))
		case isSyntaxName(name) || name == "Description":
			p.fail("rdf:%s cannot be a property element", name)
		}
		p.propertyElement(subject, e)
	}
}

func (p *rdfXMLParser) propertyElement(subject checked, e rdfElement) {
	var statement checked
	if a := e.take("ID"); a != nil {
		statement = p.id(e.xmlContext, a)
	}
	predicate := e.name
	link := func(object checked) {
		p.emit(subject, predicate, object)
		if !statement.IsZero() {
			p.emit(statement, valid(typeTerm), rdfTerm("Statement"))
			p.emit(statement, rdfTerm("subject"), subject)
			p.emit(statement, rdfTerm("predicate"), predicate)
			p.emit(statement, rdfTerm("object"), object)
		}
	}
	if a := e.take("parseType"); a != nil {
		p.allow(e, false, "an element with rdf:parseType")
		p.parseTypeContent(a.value, e.xmlContext, link)
	} else if a := e.take("datatype"); a != nil {
		p.allow(e, false, "an element with rdf:datatype")
		datatype := p.reference(e.xmlContext, a)
		if datatype.Value == RDFLangString {
			datatype = p.faulty(datatype.Term, a.offset, untaggedLangString)
		}
		text := p.textContent()
		if p.kind == xmlStart {
			p.fail("an element with rdf:datatype can hold only text")
		}
		link(checked{NewLiteral(text, datatype.Value), datatype.fault})
	} else if len(e.syntax)+len(e.properties) > 0 {
		p.emptyProperty(e, link)
	} else {
		p.textOrNode(e.xmlContext, link)
	}
}

func (p *rdfXMLParser) parseTypeContent(parseType string, context xmlContext, link func(checked)) {
	switch parseType {
	case "Resource":
		node := p.anonymous()
		link(node)
		p.propertyElements(node, context)
	case "Collection":
		for p.nextElement() {
			cell := p.anonymous()
			link(cell)
			p.nodeElement(context, func(member checked) { p.emit(cell, valid(firstTerm), member) })
			link = func(rest checked) { p.emit(cell, valid(restTerm), rest) }
		}
		link(valid(nilTerm))
	default:
		link(valid(NewLiteral(p.canonicalContent(), rdfXMLLiteral)))
	}
}

func (p *rdfXMLParser) emptyProperty(e rdfElement, link func(checked)) {
	var object checked
	if a := e.take("resource"); a != nil {
		object = p.reference(e.xmlContext, a)
	} else if a := e.take("nodeID"); a != nil {
		object = p.nodeID(a)
	} else {
		object = p.anonymous()
	}
	p.allow(e, true, "this property element")
	link(object)
	p.propertyAttributes(object, e)
	if strings.Trim(p.textContent(), xmlSpace) != "" || p.kind == xmlStart {
		p.fail("a property element whose attributes give its object must be empty")
	}
}

func (p *rdfXMLParser) textOrNode(context xmlContext, link func(checked)) {
	text := p.textContent()
	if p.kind == xmlEnd {
		link(context.literal(text))
		return
	}
	if strings.Trim(text, xmlSpace) != "" {
		p.fail(`text and elements can be mixed only under rdf:parseType="Literal"`)
	}
	p.nodeElement(context, link)
	if p.nextElement() {
		p.fail("a property element can hold only one node element")
	}
}

// textContent returns the text up to the next tag.
func (p *rdfXMLParser) textContent() string {
	var first string // usually all there is, and then not copied
	var more []byte
	for p.advance(); p.kind != xmlStart && p.kind != xmlEnd; p.advance() {
		if p.kind != xmlText {
			continue
		}
		if first == "" {
			first = p.value
		} else {
			more = append(more, p.value...)
		}
		p.checkLength(len(first) + len(more))
	}
	return first + string(more)
}
