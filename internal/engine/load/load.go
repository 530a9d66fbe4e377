// Package load reads inputs, which are files, streams or views, and adds their quads to a store. It can also rehearse a
// load in a temporary database, to write it as a SQL script or to show where some triples would go.
package load

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
)

// Load is one load. The caller sets the fields down to Progress, and calls Into, IntoNamed or Script once.
type Load struct {
	Inputs []Input
	// Schema, unless it is nil, must be the store's. A new store gets it.
	Schema *catalog.SchemaFile
	// Graph takes the quads of the documents' default graphs.
	Graph rdf.Term
	// Replace makes Graph hold just the documents' quads, and ReplaceGraphs does so for each graph in which they have
	// one. AllowEmpty lets that empty a graph.
	Replace, ReplaceGraphs, AllowEmpty bool
	// AllowIncomplete lets them delete quads although a statement was rejected, or one of the documents is empty.
	AllowIncomplete bool
	// TrackProvenance requires a store that remembers which loads asserted each quad. A new store is made so.
	TrackProvenance bool
	// DryRun rolls the load back.
	DryRun bool
	// User and Reference go into the history.
	User, Reference string
	// Progress, unless it is nil, is told the quads and bytes that have been read, the bytes in all or -1 if that is
	// not known, and the tables that have been created.
	Progress func(quads, bytes, totalBytes int64, tablesCreated int)

	// Record, Report, GraphCreated, Tables and Warnings describe a load that has succeeded.
	Record       datamap.LoadRecord
	Report       Report
	GraphCreated bool
	Tables       []datamap.TableChange
	Warnings     []string

	quads, totalBytes int64
	bytes             atomic.Int64
	// empty names the documents that have given no quad.
	empty []string
}

// check finds the faults that need no lock.
func (l *Load) check(ctx context.Context) error {
	l.Record = datamap.LoadRecord{Started: time.Now(), User: engine.UserOrDefault(l.User), Reference: l.Reference}
	if !utf8.ValidString(l.Reference) {
		return fault.Invalidf("a load's reference must be valid UTF-8")
	}
	for _, in := range l.Inputs {
		size, err := in.check(ctx)
		if err != nil {
			return err
		}
		if size < 0 || l.totalBytes < 0 {
			l.totalBytes = -1
		} else {
			l.totalBytes += size
		}
	}
	return nil
}

// Into loads into an existing store, all or nothing.
func (l *Load) Into(ctx context.Context, h *engine.Handle) error {
	if err := l.check(ctx); err != nil {
		return err
	}
	return l.intoExisting(ctx, h)
}

// IntoNamed loads into the store of some name. If there is none, it creates the store in the same transaction.
func (l *Load) IntoNamed(ctx context.Context, e *engine.Engine, name string) error {
	if err := l.check(ctx); err != nil {
		return err
	}
	if _, err := e.Catalog().Store(ctx, name); errors.Is(err, catalog.ErrNotFound) {
		// Another load may create the store while this one waits for the lock.
		if err := l.intoNew(ctx, e, name); !errors.Is(err, errCreatedMeanwhile) {
			return err
		}
	} else if err != nil {
		return err
	}
	h, err := e.Store(ctx, name)
	if err != nil {
		return err
	}
	return l.intoExisting(ctx, h)
}

var errCreatedMeanwhile = errors.New("another writer has created the store")

func (l *Load) intoNew(ctx context.Context, e *engine.Engine, name string) error {
	if !l.DryRun {
		if err := e.Catalog().Prepare(ctx); err != nil {
			return err
		}
	}
	c, err := e.BeginStore(ctx, engine.StoreSpec{Name: name, Schema: l.Schema, TrackProvenance: l.TrackProvenance})
	if err == nil {
		return l.run(ctx, name, c.Writer, c.Commit)
	} else if !errors.Is(err, catalog.ErrExists) {
		return err
	}
	if _, err := e.Catalog().Store(ctx, name); errors.Is(err, catalog.ErrNotFound) {
		return engine.ForeignStore(name)
	}
	return errCreatedMeanwhile
}

func (l *Load) intoExisting(ctx context.Context, h *engine.Handle) error {
	writer, err := h.Write(ctx)
	if err != nil {
		return err
	}
	return l.run(ctx, h.Name(), writer, writer.Commit)
}

// run does the load in a transaction, and ends that.
func (l *Load) run(ctx context.Context, name string, writer *datamap.Writer, commit func(context.Context) error) error {
	defer func() { _ = writer.Rollback() }()
	if own := writer.Draft().Logical; l.Schema != nil && !own.SameLayout(l.Schema.Logical) {
		const problem = "store %q was created with the schema %q, and the given schema %q is a different one; " +
			"leave the schema out, or load into a new store"
		return fault.Invalidf(problem, name, own.Name, l.Schema.Logical.Name)
	}
	if l.TrackProvenance && !writer.TracksProvenance() {
		return untracked(name)
	}
	if err := l.write(ctx, writer); err != nil {
		return err
	}
	if l.DryRun {
		l.Record.ID = 0
	} else if err := commit(ctx); err != nil {
		return err
	}
	l.Record.Duration = time.Since(l.Record.Started) // The history could not include the commit.
	return nil
}

// write gives a writer the quads, the prefixes and the record of the load.
func (l *Load) write(ctx context.Context, writer *datamap.Writer) (err error) {
	if l.Record.ID, err = writer.StartLoad(ctx); err != nil {
		return err
	}
	draft := writer.Draft()
	graphs := draft.NamedGraphs
	if err := writer.CreateGraph(ctx, l.Graph); err != nil {
		return err
	}
	l.GraphCreated = draft.NamedGraphs > graphs
	// A load that can have nothing to replace needs no temporary files, and runs no query on an empty store, whose
	// indexes are best built last.
	if draft.Quads > 0 && (l.ReplaceGraphs || l.Replace && !l.GraphCreated) {
		err = l.replace(ctx, writer)
	} else {
		err = l.readInputs(ctx, writer, writer.Load)
	}
	if err != nil {
		return err
	}
	draft.AddPrefixes(l.Report.prefixes)
	if l.Record.Summary, err = writer.Flush(ctx); err != nil {
		return err
	}
	l.Record.Inputs, l.Record.Rejected = l.Report.inputs, l.Report.rejected
	l.Record.Duration, l.Tables = time.Since(l.Record.Started), writer.TableChanges()
	return writer.RecordLoad(l.Record)
}

// readInputs passes each document's quads to a sink of its own, which begin returns.
func (l *Load) readInputs(ctx context.Context, writer *datamap.Writer, begin beginDocument) error {
	for _, in := range l.Inputs {
		report, err := in.read(ctx, &l.bytes, func(name string) Sink { return l.document(writer, name, begin(ctx)) })
		if err != nil {
			return err
		}
		l.Report.add(report)
	}
	if l.Report.firstFault != nil && l.quads == 0 {
		return fault.Invalidf("%w; every statement was rejected, so nothing was loaded", l.Report.firstFault)
	}
	return nil
}

// beginDocument returns the function that takes the quads of a document, whose blank nodes are its own.
type beginDocument func(context.Context) func([]rdf.Quad) error

// document returns the sink for the quads of one document.
func (l *Load) document(writer *datamap.Writer, name string, insert func([]rdf.Quad) error) Sink {
	earlier := l.empty
	l.empty = append(l.empty, name)
	return func(batch []rdf.Quad) error {
		if len(batch) > 0 {
			l.empty = earlier
		}
		if !l.Graph.IsZero() {
			for i := range batch {
				if batch[i].Graph.IsZero() {
					batch[i].Graph = l.Graph
				}
			}
		}
		tablesCreated := writer.TablesCreated()
		if err := insert(batch); err != nil {
			return fmt.Errorf("loading %s: %w", name, err)
		}
		if l.quads += int64(len(batch)); l.Progress != nil {
			l.Progress(l.quads, l.bytes.Load(), l.totalBytes, tablesCreated)
		}
		return nil
	}
}

// Unload removes the quads that only one load asserted, all or nothing, and returns their number.
func Unload(ctx context.Context, h *engine.Handle, id int64) (int64, error) {
	writer, err := h.Write(ctx)
	if err != nil {
		return 0, err
	}
	defer func() { _ = writer.Rollback() }()
	switch err := writer.Unload(ctx, id); {
	case errors.Is(err, datamap.ErrUntracked):
		return 0, untracked(h.Name())
	case errors.Is(err, datamap.ErrNoLoad):
		return 0, fmt.Errorf("load %d %w in store %q", id, catalog.ErrNotFound, h.Name())
	case err != nil:
		return 0, engine.Cause(ctx, err)
	}
	counts, err := writer.Flush(ctx)
	if err == nil {
		err = writer.Commit(ctx)
	}
	if err != nil {
		return 0, engine.Cause(ctx, err)
	}
	return counts.Deleted, nil
}

func untracked(store string) error {
	return fault.Invalidf("store %q does not track sources, which can be chosen only when a store is created", store)
}
