// Package query runs SPARQL queries and updates on a store or a view. Package querymap translates and executes them;
// this package gives it a snapshot or a transaction, and writes the answers out.
package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"time"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/export"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/view"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/results"
)

// Request is a query or an update, with the options under which it runs.
type Request struct {
	Text     string
	Settings querymap.Settings
	// Policy says what SERVICE and LOAD may reach.
	Policy remote.Policy
	// Temp limits the bytes of the request's temporary files. 0 selects the default.
	Temp int64
}

// Answer is a planned query with its snapshot. It can be read once, which closes it. It is not safe for concurrent use.
type Answer struct {
	Query *querymap.Query

	ctx    context.Context
	policy remote.Policy
	// snapshot is nil once the answer is closed.
	snapshot engine.Snapshot
	// ahead is set if the query runs without waiting for its reader.
	ahead *spool.Relay
	// held is set if the query has run to its end already.
	held *spool.Spool
}

var errClosed = errors.New("the result has been read or closed")

// prepare plans a query on a new snapshot.
func prepare(ctx context.Context, h *engine.Handle, r Request) (*Answer, error) {
	r.Settings.UnionDefaultGraph = r.Settings.UnionDefaultGraph || h.UnionDefaultGraph()
	ctx = quota.WithTemp(ctx, r.Temp)
	snapshot, err := h.Read(ctx)
	if err != nil {
		return nil, err
	}
	a := &Answer{ctx: ctx, snapshot: snapshot, policy: r.Policy}
	if a.Query, err = snapshot.Plan(ctx, h.Plans(), r.Text, r.Settings); err != nil {
		defer a.Close()
		return nil, snapshot.Cause(ctx, err)
	}
	return a, nil
}

// Start plans a query, which usually runs when its answer is read. But a look-up on a server runs at once, in a glance.
// So does any query whose snapshot keeps writers waiting; its rows then wait in a spool, so that a slow client holds no
// one up.
func Start(ctx context.Context, h *engine.Handle, r Request) (*Answer, error) {
	r.Settings.UnionDefaultGraph = r.Settings.UnionDefaultGraph || h.UnionDefaultGraph()
	if snapshot, q, err := h.Glance(ctx, r.Text, r.Settings); err != nil {
		return nil, err
	} else if q != nil {
		return &Answer{Query: q, ctx: quota.WithTemp(ctx, r.Temp), snapshot: snapshot}, nil
	}
	a, err := prepare(ctx, h, r)
	if err != nil || !a.snapshot.BlocksWriters(a.ctx) {
		return a, err
	}
	snapshot := a.snapshot
	a.ahead = spool.StartRelay(a.ctx, func(ctx context.Context, add func([]rdf.Term) error) error {
		defer func() { _ = snapshot.Close() }()
		if a.isGraph() {
			return a.Query.Triples(ctx, snapshot, a.policy, export.AsRows(add))
		}
		return a.Query.Rows(ctx, snapshot, a.policy, add)
	})
	return a, nil
}

// Close releases the snapshot. Closing again does nothing.
func (a *Answer) Close() {
	if a.ahead != nil {
		a.ahead.Close()
	}
	if a.held != nil {
		a.held.Close()
	}
	if a.snapshot != nil {
		_ = a.snapshot.Close() // It has only read.
		a.snapshot = nil
	}
}

// Vars returns the names of a SELECT's columns.
func (a *Answer) Vars() []string {
	names := make([]string, len(a.Query.Vars))
	for i, v := range a.Query.Vars {
		names[i] = string(v)
	}
	return names
}

func (a *Answer) isGraph() bool {
	return a.Query.Form == sparql.Construct || a.Query.Form == sparql.Describe
}

// read runs work if the answer is open and the method fits the query's form, and then closes the answer.
func (a *Answer) read(method string, fits bool, work func() error) error {
	if a.snapshot == nil {
		return errClosed
	}
	defer a.Close()
	if !fits {
		return fmt.Errorf("the answer to %s cannot be read with %s", a.Query.Form, method)
	}
	return a.snapshot.Cause(a.ctx, work())
}

func (a *Answer) eachRow(visit func([]rdf.Term) error) error {
	if a.held != nil {
		return a.held.Each(visit)
	} else if a.ahead == nil {
		return a.Query.Rows(a.ctx, a.snapshot, a.policy, visit)
	}
	defer a.ahead.Close()
	return a.ahead.Each(visit)
}

// Rows visits the solutions of a SELECT.
func (a *Answer) Rows(visit func([]rdf.Term) error) error {
	return a.read("Rows", a.Query.Form == sparql.Select, func() error { return a.eachRow(visit) })
}

// Bool returns the answer to an ASK.
func (a *Answer) Bool() (found bool, err error) {
	err = a.read("Bool", a.Query.Form == sparql.Ask, func() error {
		return a.eachRow(func([]rdf.Term) error {
			found = true
			return nil
		})
	})
	return found, err
}

// Triples visits the triples of a CONSTRUCT or a DESCRIBE.
func (a *Answer) Triples(visit func(rdf.Quad) error) error {
	return a.read("Triples", a.isGraph(), func() error {
		if a.ahead == nil && a.held == nil {
			return a.Query.Triples(a.ctx, a.snapshot, a.policy, visit)
		}
		return a.eachRow(func(row []rdf.Term) error { return visit(spool.QuadOf(row)) })
	})
}

// Write writes the answer in a format of package rdf if it is a graph, and otherwise in one of package results. The
// empty format is Turtle or a table.
func (a *Answer) Write(w io.Writer, format string) error {
	if a.snapshot == nil {
		return errClosed
	}
	defer a.Close()
	prefixes := map[string]string{}
	maps.Copy(prefixes, a.snapshot.Prefixes())
	maps.Copy(prefixes, a.Query.Prefixes)
	if a.isGraph() {
		return a.writeGraph(w, cmp.Or(format, string(rdf.Turtle)), prefixes)
	}
	return a.writeRows(w, cmp.Or(format, string(results.Table)), prefixes)
}

func (a *Answer) writeGraph(w io.Writer, formatName string, prefixes map[string]string) error {
	format, err := rdf.ParseFormat(formatName)
	if err != nil {
		return fault.Invalidf("the answer to %s: %w", a.Query.Form, err)
	}
	writer := export.NewWriter(w, format, prefixes)
	if err := a.Triples(writer.Write); err != nil {
		return err
	}
	return writer.Close()
}

func (a *Answer) writeRows(w io.Writer, formatName string, prefixes map[string]string) error {
	format, err := results.ParseFormat(formatName)
	if err != nil {
		return fault.Invalidf("the answer to %s: %w", a.Query.Form, err)
	}
	if a.Query.Form == sparql.Ask {
		found, err := a.Bool()
		if err != nil {
			return err
		}
		return results.WriteBoolean(w, format, found)
	}
	out := &export.Output{To: w}
	writer := results.NewWriter(out, format, a.Vars(), results.Options{Prefixes: prefixes})
	if err := a.Rows(func(row []rdf.Term) error { return out.Blame(writer.Write(row)) }); err != nil {
		return err
	}
	return writer.Close()
}

// Explanation says how a query is answered.
type Explanation struct {
	querymap.Explanation
	// View is nil for a store.
	View *view.View
	// Solutions and Took are set if the query has run.
	Solutions int64
	Took      time.Duration
}

// Explain plans a query and, if run is set, runs it and drops its answer.
func Explain(ctx context.Context, h *engine.Handle, r Request, run bool) (e Explanation, err error) {
	if err := h.CheckUnrestricted(); err != nil {
		return e, err
	}
	a, err := prepare(ctx, h, r)
	if err != nil {
		return e, err
	}
	defer a.Close()
	if snapshot, ok := a.snapshot.(*engine.ViewSnapshot); ok {
		e.View = snapshot.View()
	}
	if run {
		e.Explanation, e.Solutions, e.Took, err = a.Query.Analyze(a.ctx, a.snapshot, a.policy)
	} else {
		e.Explanation = a.Query.Explain(a.snapshot)
	}
	return e, a.snapshot.Cause(a.ctx, err)
}
