package jsonld

import (
	"fmt"
	"strconv"
	"strings"
)

// TermKind is the kind of a Term.
type TermKind uint8

// These are the kinds of term. The default graph has the zero kind.
const (
	IRI TermKind = iota + 1
	// Labelled is a blank node with a label from the document.
	Labelled
	// Anonymous is any other blank node; its value is a number.
	Anonymous
	Literal
)

// Term is a term of a statement. Its IRIs and its language tag are not checked.
type Term struct {
	Kind                      TermKind
	Value, Datatype, Language string
	At                        Place
	// Flaw, if set, says why no statement can hold the term.
	Flaw string
}

// Options holds the base URL and the callbacks of a Processor.
type Options struct {
	// Base is the document's URL, or empty.
	Base string
	// Load fetches a remote context. It is given the resolved address and the reference as it was written, and returns
	// the document and its URL after any redirects.
	Load func(address, reference string) (document Value, url string, err error)
	// Emit is called with each statement.
	Emit func(subject, predicate, object, graph Term)
	// Drop is called with each key that is ignored, together with its value.
	Drop func(key string)
	// Declare is called with each prefix of the document's outermost context.
	Declare func(prefix, namespace string)
}

// Processor reads one document.
type Processor struct {
	options    Options
	initial    *context
	derived    map[derivation]*context
	tried      map[string]bool // the outside contexts that have had a trial
	inclusions int
	blanks     int
	sawNode    bool
}

// NewProcessor returns a Processor for one document.
func NewProcessor(options Options) *Processor {
	return &Processor{
		options: options, initial: &context{base: options.Base},
		derived: map[derivation]*context{}, tried: map[string]bool{},
	}
}

// Read emits the statements of v, which is either the whole document or the next member of a document that is an array.
// An error in the document is a *Fault.
func (p *Processor) Read(v Value, whole bool) (err error) {
	defer func() {
		recovered := recover()
		if failed, ok := recovered.(failure); ok {
			err = failed.err
		} else if recovered != nil {
			panic(recovered)
		}
	}()
	top := p.expand(p.initial, "", v, false)
	if local, ok := v.get("@context"); ok && whole {
		p.declarePrefixes(local)
	}
	if whole && top.onlyGraph && top.id.Kind == 0 && !top.indexed {
		top.describe(Term{}, Term{})
	} else {
		p.emitNodes(top, Term{})
	}
	return nil
}

// SawNode reports whether the document has had an object with keys, other than
// the wrapper of a graph.
func (p *Processor) SawNode() bool { return p.sawNode }

func (p *Processor) declarePrefixes(local Value) {
	for member := range local.asArray().all() {
		for entry := range member.all() {
			if entry.Kind == String {
				p.options.Declare(entry.Key, entry.Text)
			}
		}
	}
}

// dropDirection checks a base direction, for which RDF 1.1 has no place.
func (p *Processor) dropDirection(v Value) {
	if v.Text != "ltr" && v.Text != "rtl" {
		failf(v.At, `invalid base direction: it must be "ltr" or "rtl"`)
	}
	p.options.Drop("@direction")
}

const rdfNamespace = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

var (
	typeTerm  = Term{Kind: IRI, Value: rdfNamespace + "type"}
	firstTerm = Term{Kind: IRI, Value: rdfNamespace + "first"}
	restTerm  = Term{Kind: IRI, Value: rdfNamespace + "rest"}
	nilTerm   = Term{Kind: IRI, Value: rdfNamespace + "nil"}
)

func (p *Processor) anonymous() Term {
	p.blanks++
	return Term{Kind: Anonymous, Value: strconv.Itoa(p.blanks)}
}

// identifier makes a term of an expanded IRI or blank node identifier.
func identifier(expanded, written string, at Place) Term {
	if label, ok := strings.CutPrefix(expanded, "_:"); ok {
		return Term{Kind: Labelled, Value: label, At: at}
	}
	term := Term{Kind: IRI, Value: expanded, At: at}
	// An IRI that is written whole is taken as in other formats, so that every export can be read.
	if expanded != written && strings.Count(expanded, "#") > 1 {
		term.Flaw = fmt.Sprintf("%.200q expands to %.200q, which is no IRI, as it has a second '#'", written, expanded)
	}
	return term
}

// emitNodes emits the items at the top level of a graph. Only nodes can stand there, so any others are dropped.
func (p *Processor) emitNodes(all item, graph Term) {
	all.each(func(one item) {
		switch one.kind {
		case nodeItem:
			p.emit(one, graph, func(Term) {})
		case listItem:
			p.options.Drop("@list")
		default:
			p.options.Drop("@value")
		}
	})
}

// emit calls link with an item's term, and then emits what is nested in it.
func (p *Processor) emit(one item, graph Term, link func(Term)) {
	switch one.kind {
	case valueItem:
		link(one.id)
	case listItem:
		one.members(func(member item) {
			cell := p.anonymous()
			link(cell)
			p.emit(member, graph, func(first Term) { p.options.Emit(cell, firstTerm, first, graph) })
			link = func(rest Term) { p.options.Emit(cell, restTerm, rest, graph) }
		})
		link(nilTerm)
	case nodeItem:
		if one.id.Kind == 0 {
			one.id = p.anonymous()
		}
		link(one.id)
		if one.describe != nil {
			one.describe(one.id, graph)
		}
	}
}

// emitProperty emits the statements of one property of a node.
func (p *Processor) emitProperty(node, predicate Term, values item, reverse bool, graph Term) {
	values.each(func(one item) {
		if reverse && one.kind != nodeItem {
			failf(predicate.At, "invalid reverse property value: only a node can be a subject")
		}
		p.emit(one, graph, func(other Term) {
			if reverse {
				p.options.Emit(other, predicate, node, graph)
			} else {
				p.options.Emit(node, predicate, other, graph)
			}
		})
	})
}
