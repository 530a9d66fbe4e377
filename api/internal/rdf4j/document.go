package rdf4j

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/load"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/rdf"
)

// wildcard stands for any term in a statement that is to be removed.
var wildcard = rdf.NewIRI("http://www.openrdf.org/schema/sesame#wildcard")

// Document is a body of statements, which can be read once.
type Document struct {
	Content io.Reader
	// Binary is set for the binary format. Otherwise Format is the syntax, or empty if the content has to tell.
	Binary bool
	Format rdf.Format
	Base   string
	// Graphs, unless it is empty, takes the place of each statement's own graph.
	Graphs []rdf.Term
	// KeepLabels makes the label of a blank node that is added mean the store's node. Otherwise each is a new node.
	KeepLabels bool
	// Warn is told what was left out, and OnPrefixes of the prefixes once all has been read. Either may be nil.
	Warn       func(string)
	OnPrefixes func(map[string]string) error
}

// each visits the statements, with the number of their file, since the content may be an archive.
func (d Document) each(ctx context.Context, visit func(file int, q rdf.Quad) error) error {
	if d.Binary {
		return readBinary(d.Content, func(q rdf.Quad) error { return visit(1, q) })
	}
	options := input.Reader{Format: d.Format, Base: d.Base}
	documents := load.Documents{Name: "request body", Stream: d.Content, Options: options, Warn: d.Warn}
	prefixes, err := load.EachQuad(ctx, []load.Input{documents}, visit)
	if err != nil || d.OnPrefixes == nil || len(prefixes) == 0 {
		return err
	}
	return d.OnPrefixes(prefixes)
}

// converted yields what convert makes of each statement. Its function emit reports whether more is wanted.
func converted[T any](
	ctx context.Context, d Document, convert func(file int, q rdf.Quad, emit func(T) bool) bool,
) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		emit := func(item T) bool { return yield(item, nil) }
		err := d.each(ctx, func(file int, q rdf.Quad) error {
			if !convert(file, q, emit) {
				return engine.ErrStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, engine.ErrStopped) {
			yield(*new(T), err)
		}
	}
}

// Additions yields the quads that the document adds.
func (d Document) Additions(ctx context.Context) iter.Seq2[rdf.Quad, error] {
	scope := "n" + rand.Text()
	relabel := func(file int, t rdf.Term) rdf.Term {
		// The readers of text make up labels for the nodes that have none.
		if t.Kind != rdf.Blank || d.KeepLabels && (d.Binary || !strings.HasPrefix(t.Value, "anon-")) {
			return t
		}
		return rdf.NewBlank(fmt.Sprintf("%s_%d_%x", scope, file, t.Value))
	}
	return converted(ctx, d, func(file int, q rdf.Quad, emit func(rdf.Quad) bool) bool {
		q.Subject, q.Object = relabel(file, q.Subject), relabel(file, q.Object)
		q.Graph = relabel(file, graphOf(q.Graph))
		for _, q.Graph = range d.Graphs {
			if !emit(q) {
				return false
			}
		}
		return len(d.Graphs) > 0 || emit(q)
	})
}

// Removals yields the patterns that the document removes. As in RDF4J, a statement without a graph leaves all graphs,
// and a blank node is the store's node of that label.
func (d Document) Removals(ctx context.Context) iter.Seq2[relrdf.Pattern, error] {
	open := func(t rdf.Term) rdf.Term {
		if t == wildcard {
			return rdf.Term{}
		}
		return t
	}
	return converted(ctx, d, func(_ int, q rdf.Quad, emit func(relrdf.Pattern) bool) bool {
		p := relrdf.Pattern{
			Subject: open(q.Subject), Predicate: open(q.Predicate), Object: open(q.Object), Graphs: d.Graphs,
		}
		if len(p.Graphs) == 0 && !q.Graph.IsZero() {
			p.Graphs = []rdf.Term{graphOf(q.Graph)}
		}
		return emit(p)
	})
}
