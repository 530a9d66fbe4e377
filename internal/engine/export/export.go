// Package export writes the quads of a store or a view as an RDF document, and gives each graph a version that changes
// with its contents.
package export

import (
	"context"
	"io"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// Scope is the part of a store that an export or a version covers. The zero value is all graphs.
type Scope struct {
	// One is set if the scope is only Graph, whose zero value is the default graph.
	One   bool
	Graph rdf.Term
}

// Write writes one snapshot to w. Before it writes anything it calls onVersion, unless that is nil, with the version of
// the scope. It refuses to write quads of named graphs in a format that would lose their names, unless the scope is one
// graph.
func Write(
	ctx context.Context, h *engine.Handle, w io.Writer, format rdf.Format, scope Scope, onVersion func(string) error,
) error {
	writer, err := engine.Read(ctx, h, func(snapshot engine.Snapshot) (Writer, error) {
		writer := NewWriter(w, format, snapshot.Prefixes())
		write := func(q rdf.Quad) error {
			if !format.HasGraphs() {
				q.Graph = rdf.Term{}
			}
			return writer.Write(q)
		}
		if err := scope.check(ctx, snapshot, format); err != nil {
			return writer, err
		} else if onVersion == nil {
			return writer, scope.Each(ctx, snapshot, write)
		}
		return writer, scope.eachVersioned(ctx, snapshot, onVersion, write)
	})
	if err != nil {
		return err
	}
	return writer.Close()
}

// check returns an error unless the scope exists and fits the format.
func (s Scope) check(ctx context.Context, snapshot engine.Snapshot, format rdf.Format) error {
	if s.One {
		exists, err := snapshot.HasGraph(ctx, s.Graph)
		if err != nil || exists {
			return err
		} else if iri.Check(s.Graph.Value) != nil {
			return fault.Invalid(catalog.NotFound("graph", s.Graph.Value))
		}
		return catalog.NotFound("graph", s.Graph.Value)
	} else if format.HasGraphs() {
		return nil
	}
	graph, err := snapshot.SomeNamedGraph(ctx)
	if err != nil || graph.IsZero() {
		return err
	}
	return fault.Invalidf("the store has named graphs, such as %s, which the format %s cannot hold; "+
		`use nq, trig or jsonld, or export one graph ("default" is the default graph)`, graph, format)
}

// Each visits the quads of the scope. It must be the snapshot's last use: if the snapshot keeps writers waiting, Each
// reads ahead of visit into a spool, and closes the snapshot as soon as it has read all.
func (s Scope) Each(ctx context.Context, snapshot engine.Snapshot, visit func(rdf.Quad) error) error {
	read := func(ctx context.Context, visit func(rdf.Quad) error) error {
		if s.One {
			return snapshot.ExportGraph(ctx, s.Graph, visit)
		}
		return snapshot.Export(ctx, visit)
	}
	if !snapshot.BlocksWriters(ctx) {
		return read(ctx, visit)
	}
	relay := spool.StartRelay(ctx, func(ctx context.Context, add func([]rdf.Term) error) error {
		defer func() { _ = snapshot.Close() }()
		return read(ctx, AsRows(add))
	})
	defer relay.Close()
	return relay.Each(func(row []rdf.Term) error { return visit(spool.QuadOf(row)) })
}

// AsRows returns a function that passes each quad to add as a row. It reuses the row.
func AsRows(add func([]rdf.Term) error) func(rdf.Quad) error {
	row := make([]rdf.Term, 4)
	return func(q rdf.Quad) error {
		row[0], row[1], row[2], row[3] = q.Subject, q.Predicate, q.Object, q.Graph
		return add(row)
	}
}

// Output passes a document on to To, and remembers whether that has failed.
type Output struct {
	To     io.Writer
	failed bool
}

func (o *Output) Write(p []byte) (int, error) {
	n, err := o.To.Write(p)
	o.failed = o.failed || err != nil
	return n, err
}

// Blame marks an encoder's error as fault.ErrInvalid, unless writing has failed. Such an error is about a term that the
// chosen format cannot hold.
func (o *Output) Blame(err error) error {
	if o.failed {
		return err
	}
	return fault.Invalid(err)
}

// Writer is an rdf.Writer whose refusals of terms match fault.ErrInvalid.
type Writer struct {
	*rdf.Writer
	output *Output
}

// NewWriter returns a Writer for a format.
func NewWriter(w io.Writer, format rdf.Format, prefixes map[string]string) Writer {
	out := &Output{To: w}
	return Writer{rdf.NewWriter(out, format, rdf.WriterOptions{Prefixes: prefixes}), out}
}

// Write writes one quad.
func (w Writer) Write(q rdf.Quad) error { return w.output.Blame(w.Writer.Write(q)) }
