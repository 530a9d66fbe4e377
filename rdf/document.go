package rdf

import (
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
)

// A batch is full at either size.
const (
	batchSize  = 1024
	batchBytes = 4 << 20
)

// document runs a recursive parser as a coroutine, which pauses whenever a batch of quads is full. That way even one
// very long statement is read as a stream.
type document struct {
	input   io.Reader
	options ReaderOptions
	limits  limits
	*findings

	batch  []Quad
	bytes  int // of the terms in batch
	blanks int
	err    error
	pause  func(struct{}) bool
	resume func() (struct{}, bool)
	stop   func()
}

// findings is what a document holds besides its quads.
type findings struct {
	prefixes map[string]string
	dropped  map[string]int64
	// hasContent is set if the document is more than one of the usual ways to write an empty graph.
	hasContent bool
}

// abandon is the panic that ends a parse; start recovers it.
type abandon struct{ err error }

func (d *document) start(parse func(*document)) parser {
	d.resume, d.stop = iter.Pull(func(pause func(struct{}) bool) {
		defer func() { d.err = parseOutcome(recover()) }()
		d.pause = pause
		parse(d)
	})
	return d
}

func parseOutcome(recovered any) error {
	switch recovered := recovered.(type) {
	case nil:
		return io.EOF
	case abandon:
		return recovered.err
	}
	return fmt.Errorf("internal error in the RDF parser: %v", recovered)
}

func (d *document) next(spare []Quad) ([]Quad, error) {
	if d.batch != nil && cap(spare) < batchSize {
		spare = make([]Quad, 0, batchSize) // only a first batch is likely to be small
	}
	d.batch, d.bytes = spare, 0
	d.resume()
	return d.batch, d.err
}

func (d *document) close() { d.stop() }

func (d *document) emit(subject, predicate, object, graph Term) {
	d.batch = append(d.batch, Quad{subject, predicate, object, graph})
	d.bytes += len(subject.Value) + len(predicate.Value) + len(object.Value) + len(object.Datatype) + len(graph.Value)
	if (len(d.batch) == batchSize || d.bytes >= batchBytes) && !d.pause(struct{}{}) {
		panic(abandon{errClosed})
	}
}

// A generated label is anonymousPrefix and a number. A label in the document that starts with that prefix gets it a
// second time, so the two kinds never clash.
const anonymousPrefix = "anon-"

func (d *document) anonymous() Term {
	d.blanks++
	return NewBlank(anonymousPrefix + strconv.Itoa(d.blanks))
}

func labelled(label string) Term {
	if strings.HasPrefix(label, anonymousPrefix) {
		label = anonymousPrefix + label
	}
	return NewBlank(label)
}

// declare records a prefix without holding on to the text around it.
func (d *document) declare(prefix, namespace string) {
	if known, ok := d.prefixes[prefix]; !ok || known != namespace {
		d.prefixes[strings.Clone(prefix)] = strings.Clone(namespace)
	}
}

// skipping reports whether faulty statements go to OnBadLine.
func (d *document) skipping() bool { return d.options.OnBadLine != nil }

// reject leaves out a faulty statement, or ends the parse if that is not allowed.
func (d *document) reject(text string, fault *SyntaxError) {
	if !d.skipping() {
		panic(abandon{fault})
	}
	fault.Name = d.options.Name
	if err := d.options.OnBadLine(text, fault); err != nil {
		panic(abandon{err})
	}
}

// rejectQuad spells a quad with a faulty term as one line of N-Quads.
func (d *document) rejectQuad(q Quad, fault *SyntaxError) {
	for _, term := range [...]*Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph} {
		if term.Kind == Blank {
			term.Value = writableLabel(term.Value)
		} else if !iri.IsPlain(term.Lang) { // it must neither end the line nor pass for a graph's name
			term.Lang = strconv.Quote(term.Lang)
		}
	}
	d.reject(q.String(), fault)
}
