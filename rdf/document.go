package rdf

import (
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
)

// A batch is full at either size.
const (
	batchSize  = 1024
	batchBytes = 4 << 20
)

// document runs a recursive parser as a coroutine, which pauses whenever a
// batch is full. So even one endless statement streams.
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
	// hasContent is set if it is more than a way to write the empty graph.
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

// A made-up label is anonymousPrefix and a number. A written label that starts
// alike gets the prefix once more, so the two kinds never meet.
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
