// Package advice proposes a schema for a store or for some inputs. It feeds their quads and a workload to package
// advisor and, on request, has package trial measure the proposal.
package advice

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/load"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/trial"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/advisor"
)

const (
	maxQueries     = 10_000
	defaultTimeout = 30 * time.Second
)

// Consultation is one request for advice. The caller sets its exported fields, and calls ForStore or ForInputs once.
type Consultation struct {
	// Name is that of the proposed schema.
	Name string
	// Measure asks for a trial.
	Measure bool
	// Setup takes the workload, by its method AddQuery. Its Timeout and Progress are optional, and the caller leaves
	// its other fields alone.
	Setup trial.Setup

	options advisor.Options
	census  *advisor.Census
}

// Advice is the outcome of a Consultation.
type Advice struct {
	*advisor.Advice
	// Schema has the reasons as comments in its text.
	Schema *catalog.SchemaFile
	// Trial is nil unless one was asked for.
	Trial *trial.Result
}

// CheckOptions returns an error unless advice can be asked for with this name, these limits and so many queries.
func CheckOptions(name string, timeout time.Duration, memory int64, queries int) error {
	switch err := catalog.CheckName("schema", name); {
	case err != nil:
		return err
	case schema.IsPreset(name):
		return fault.Invalidf("%q is the name of a preset; give the advised schema another", name)
	case timeout < 0 || memory < 0:
		return fault.Invalidf("the limits on time and memory cannot be negative")
	case queries > maxQueries:
		return fault.Invalidf("a workload can have at most %d queries", maxQueries)
	}
	return nil
}

// ForStore advises on one snapshot of a store. A trial compares the proposal with the store's schema, on its backend.
func (c *Consultation) ForStore(ctx context.Context, h *engine.Handle) (Advice, error) {
	c.options.UnionDefaultGraph = h.UnionDefaultGraph()
	return c.advise(ctx, func() error { return engine.Cause(ctx, c.readStore(ctx, h)) })
}

// ForInputs advises on documents. A trial compares the proposal with the default preset, in a temporary database.
func (c *Consultation) ForInputs(ctx context.Context, inputs []load.Input) (Advice, error) {
	return c.advise(ctx, func() (err error) {
		if c.Setup.Before, err = schema.Preset(schema.DefaultPreset); err != nil {
			return err
		}
		c.Setup.Progress("Reading the documents")
		c.options.Prefixes, err = load.EachQuad(ctx, inputs, func(document int, q rdf.Quad) error {
			for _, term := range [...]*rdf.Term{&q.Subject, &q.Object, &q.Graph} {
				if term.Kind == rdf.Blank {
					term.Value = "b" + strconv.Itoa(document) + "_" + term.Value
				}
			}
			return c.add(q)
		})
		return err
	})
}

func (c *Consultation) readStore(ctx context.Context, h *engine.Handle) error {
	store, err := h.Tables(engine.ErrNoTables)
	if err != nil {
		return err
	}
	snapshot, err := store.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = snapshot.Close() }()
	c.Setup.Progress("Reading the store")
	p := snapshot.Schema()
	c.Setup.Before, c.Setup.Definitions = p.Logical, p.Definitions
	c.Setup.Definitions.SQLViews = nil // A trial's copies need none.
	c.options.Exclude, c.options.Prefixes = p.Logical.Exclude, map[string]string{}
	maps.Copy(c.options.Prefixes, p.Prefixes)
	maps.Copy(c.options.Prefixes, p.Logical.Prefixes)
	if !c.Measure {
		return snapshot.Export(ctx, c.add)
	}
	if c.Setup.Backend, err = store.Engine().Connect(ctx, store.Entry().Backend); err != nil {
		return err
	}
	// Loading the copies table by table would be unfair to a schema with wide tables.
	return snapshot.ExportBySubject(ctx, c.add)
}

// add counts a quad, and keeps it if there is to be a trial.
func (c *Consultation) add(q rdf.Quad) error {
	if err := c.census.Add(q); err != nil || !c.Measure {
		return err
	}
	return c.Setup.Quads.Add(spool.RowOf(q))
}

// advise calls read to add the quads, and then asks the advisor.
func (c *Consultation) advise(ctx context.Context, read func() error) (a Advice, err error) {
	c.census, c.options.Name, c.Setup.Timeout = advisor.NewCensus(), c.Name, cmp.Or(c.Setup.Timeout, defaultTimeout)
	defer c.census.Close()
	defer c.Setup.Quads.Close()
	if c.Setup.Progress == nil {
		c.Setup.Progress = func(string) {}
	}
	for _, q := range c.Setup.Queries {
		c.options.Queries = append(c.options.Queries, advisor.Query{
			Name: q.Settings.Name, Parsed: q.Parsed, Runs: q.Runs, UnionDefaultGraph: q.Settings.UnionDefaultGraph,
		})
	}
	if err := read(); err != nil {
		return a, err
	}
	if a.Advice, err = advisor.Advise(ctx, c.census, c.options); err != nil {
		return a, err
	}
	c.census.Close() // A trial needs the room.
	if a.Schema, err = catalog.ParseSchema(c.Name, a.File()); err != nil || !c.Measure {
		return a, err
	}
	result, err := c.Setup.Run(ctx, a.Schema.Logical)
	if err != nil {
		return a, engine.Cause(ctx, fmt.Errorf("the trial: %w", err))
	}
	a.Trial = &result
	return a, nil
}
