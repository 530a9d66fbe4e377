package relrdf

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

// Form is the kind of answer that a query asks for.
type Form string

// The query forms.
const (
	Select    Form = "SELECT"
	Ask       Form = "ASK"
	Construct Form = "CONSTRUCT"
	Describe  Form = "DESCRIBE"
)

// Result is the answer to a query. It streams, so it can be read once, by the
// method for its form or by Write. Reading closes it. It is not safe for
// concurrent use.
type Result struct {
	ctx    context.Context
	query  *querymap.Query
	policy remote.Policy
	// snapshot is nil once the result is closed.
	snapshot snapshot
	// ahead is set if the query runs without waiting for its reader.
	ahead *spool.Relay
}

var (
	errResultClosed = errors.New("the result has been read or closed")
	errStopped      = errors.New("the reader has stopped")
)

// Form returns the query's form.
func (r *Result) Form() Form { return Form(r.query.Form) }

// Vars returns the names of a SELECT's columns, without question marks.
func (r *Result) Vars() []string {
	names := make([]string, len(r.query.Vars))
	for i, v := range r.query.Vars {
		names[i] = string(v)
	}
	return names
}

// Warnings describes the expressions that can only be errors, such as a regular
// expression that is not valid. SPARQL has those give no value, and go on.
func (r *Result) Warnings() []string { return slices.Clone(r.query.Warnings) }

// Close releases the result's snapshot. Closing again does nothing.
func (r *Result) Close() {
	if r.ahead != nil {
		r.ahead.Close()
	}
	if r.snapshot != nil {
		_ = r.snapshot.Close() // it has only read
		r.snapshot = nil
	}
}

func (r *Result) cause(err error) error { return readFailure(r.ctx, r.snapshot, err) }

// contextCause prefers the reason why the context ended to a driver's word for it.
func contextCause(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil && !errors.Is(err, errStopped) {
		return ctx.Err()
	}
	return dialect.Classify(err)
}

// read runs work if the result is open and fits the method, and then closes it.
func (r *Result) read(method string, fits bool, work func() error) error {
	if r.snapshot == nil {
		return errResultClosed
	}
	defer r.Close()
	if !fits {
		return fmt.Errorf("the answer to %s cannot be read with %s", r.Form(), method)
	}
	return r.cause(work())
}

// sequence makes an iterator of a function that calls visit for each element.
func sequence[T any](each func(visit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := each(func(element T) error {
			if !yield(element, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			var none T
			yield(none, err)
		}
	}
}

// Rows yields the solutions of a SELECT, and then the error, if there is one. A
// row has a term for each of Vars, the zero term where that is unbound. The
// slice is reused for the next row; its terms may be kept.
func (r *Result) Rows() iter.Seq2[[]rdf.Term, error] {
	return sequence(func(visit func([]rdf.Term) error) error {
		return r.read("Rows", r.Form() == Select, func() error { return r.eachRow(visit) })
	})
}

// Bool returns the answer to an ASK.
func (r *Result) Bool() (bool, error) {
	found := false
	err := r.read("Bool", r.Form() == Ask, func() error {
		return r.eachRow(func([]rdf.Term) error {
			found = true
			return nil
		})
	})
	return found, err
}

func (r *Result) isGraph() bool { return r.Form() == Construct || r.Form() == Describe }

// Triples yields each triple of a CONSTRUCT or DESCRIBE once, and then the
// error, if there is one.
func (r *Result) Triples() iter.Seq2[rdf.Quad, error] {
	return sequence(func(visit func(rdf.Quad) error) error {
		return r.read("Triples", r.isGraph(), func() error { return r.eachTriple(visit) })
	})
}

// Write writes the answer to w. The format of a SELECT or an ASK is table, json,
// xml, csv, tsv or spreadsheet; that of a graph is one of package rdf's. An empty
// format is table or ttl. After an error the document is left unfinished.
func (r *Result) Write(w io.Writer, format string) error {
	if r.snapshot == nil {
		return errResultClosed
	}
	defer r.Close()
	prefixes := map[string]string{}
	maps.Copy(prefixes, r.snapshot.Prefixes())
	maps.Copy(prefixes, r.query.Prefixes)
	if r.isGraph() {
		return r.writeGraph(w, format, prefixes)
	}
	rowFormat := results.Table
	if format != "" {
		var err error
		if rowFormat, err = results.ParseFormat(format); err != nil {
			return fault.Invalidf("the answer to %s: %w", r.Form(), err)
		}
	}
	if r.Form() == Ask {
		answer, err := r.Bool()
		if err != nil {
			return err
		}
		return results.WriteBoolean(w, rowFormat, answer)
	}
	out := &output{w: w}
	writer := results.NewWriter(out, rowFormat, r.Vars(), results.Options{Prefixes: prefixes})
	write := func(row []rdf.Term) error { return out.blame(writer.Write(row)) }
	if err := r.eachRow(write); err != nil {
		return r.cause(err)
	}
	return writer.Close()
}

func (r *Result) writeGraph(w io.Writer, format string, prefixes map[string]string) error {
	graphFormat := rdf.Turtle
	if format != "" {
		var err error
		if graphFormat, err = rdf.ParseFormat(format); err != nil {
			return fault.Invalidf("the answer to %s: %w", r.Form(), err)
		}
	}
	writer := newGraphWriter(w, graphFormat, prefixes)
	if err := r.eachTriple(writer.Write); err != nil {
		return r.cause(err)
	}
	return writer.Close()
}

// readAhead starts the query now if its snapshot blocks writers.
func (r *Result) readAhead() {
	state := r.snapshot
	if !blocksWriters(r.ctx, state) {
		return
	}
	produce := func(ctx context.Context, add func([]rdf.Term) error) error {
		return r.query.Rows(ctx, state, r.policy, add)
	}
	if r.isGraph() {
		produce = quadsAsRows(func(ctx context.Context, add func(rdf.Quad) error) error {
			return r.query.Triples(ctx, state, r.policy, add)
		})
	}
	r.ahead = startReading(r.ctx, state, produce)
}

func (r *Result) eachRow(visit func([]rdf.Term) error) error {
	if r.ahead == nil {
		return r.query.Rows(r.ctx, r.snapshot, r.policy, visit)
	}
	defer r.ahead.Close()
	return r.ahead.Each(visit)
}

func (r *Result) eachTriple(visit func(rdf.Quad) error) error {
	if r.ahead == nil {
		return r.query.Triples(r.ctx, r.snapshot, r.policy, visit)
	}
	defer r.ahead.Close()
	return eachQuadOf(r.ahead, visit)
}
