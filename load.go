package relrdf

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/load"
)

// LoadOptions configures a load. The zero value is usable.
type LoadOptions struct {
	// Schema lays out a store that the load creates; nil means the vertical
	// preset. For an existing store it must be nil or have the store's layout.
	Schema *Schema
	// Graph is the IRI of the graph that takes the documents' default graphs.
	// Their named graphs keep their names. It is created even if it gets no quad.
	Graph string
	// Replace makes Graph, or the default graph if Graph is empty, hold just the quads that the documents have for
	// it. Only the difference is written.
	Replace bool
	// ReplaceGraphs does the same for each graph in which the documents have a quad. If they have none at all, it is
	// like Replace.
	ReplaceGraphs bool
	// AllowEmpty lets a graph that has quads be replaced by none. Without it, that is [ErrWouldEmpty].
	AllowEmpty bool
	// AllowIncomplete lets a replacement delete quads although a statement went to an Input's Rejects, or one of
	// several documents has no quad. Without it, that is [ErrIncomplete].
	AllowIncomplete bool
	// Reference is recorded in the history, for [Store.LoadByReference].
	Reference string
	// TrackSources is as in StoreOptions, for a store that the load creates. An
	// existing store must have been created with it.
	TrackSources bool
	// User is recorded in the history. If empty, it is the account that runs this process.
	User string
	// DryRun does all the work, under the store's lock, and then undoes it.
	DryRun bool
	// Progress, if set, is called now and then, on the goroutine that loads.
	Progress func(LoadProgress)
}

// ErrWouldEmpty refuses a load that would replace a graph's quads by none. Such an error is also ErrInvalid.
var ErrWouldEmpty = load.ErrWouldEmpty

// ErrIncomplete refuses a replacement that would delete quads which may only be missing from a damaged input. Such an
// error is also ErrInvalid.
var ErrIncomplete = load.ErrIncomplete

// LoadProgress says how far a load has read.
type LoadProgress struct {
	Quads int64 `json:"quads"`
	Bytes int64 `json:"bytes"`
	// TotalBytes is -1 unless all inputs are regular files.
	TotalBytes int64 `json:"totalBytes"`
	// TablesCreated counts the new data tables so far.
	TablesCreated int `json:"tablesCreated"`
}

// LoadSummary describes a completed load. Read = New + Duplicate + Excluded.
type LoadSummary struct {
	// ID counts a store's loads from 1. A dry run has none.
	ID       int64         `json:"id"`
	Sources  []LoadSource  `json:"sources"`
	User     string        `json:"user"`
	Started  time.Time     `json:"started,omitzero"`
	Duration time.Duration `json:"nanoseconds"`
	// Unloaded is the time of the Unload that took the load back, or zero.
	Unloaded time.Time `json:"unloaded,omitzero"`
	// Read counts the quads of the documents, New those that the store gained,
	// Duplicate those that it had, and Excluded those that its schema drops.
	Read      int64 `json:"read"`
	New       int64 `json:"new"`
	Duplicate int64 `json:"duplicate"`
	Excluded  int64 `json:"excluded"`
	// Deleted counts the quads that replaced graphs have lost.
	Deleted int64 `json:"deleted"`
	// Remainder counts the new quads that are held in the remainder table.
	Remainder     int64 `json:"remainder"`
	TablesCreated int   `json:"tablesCreated"`
	// Rejected counts the faulty statements that went to an Input's Rejects.
	Rejected int64 `json:"rejected"`
	// Reference is that of LoadOptions.
	Reference string `json:"reference"`
	// GraphCreated is set if LoadOptions.Graph did not exist before. The history does not keep it.
	GraphCreated bool `json:"graphCreated"`
	// Skipped names the files in folders and archives that are not RDF. The history keeps neither this nor Tables.
	Skipped []string `json:"skipped"`
	// Warnings has a sentence for whatever else the documents held that is left out:
	// it names and counts the JSON-LD keys that no context maps. It also says where a replacement
	// wrote more than the difference. The history does not keep it.
	Warnings []string `json:"warnings,omitempty"`
	// Tables lists the tables that the load created or gave another size.
	Tables []TableChange `json:"tables"`
}

// LoadSource is a file, an archive or a stream that a load read.
type LoadSource struct {
	Name string `json:"name"`
	// SHA256, in hexadecimal, and Bytes describe it before any decompression.
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
}

// TableChange says what a load did to a table.
type TableChange struct {
	Name string `json:"name"`
	// Quads is the growth. It is negative where more quads moved out to new tables than came in.
	Quads int64 `json:"quads"`
	// Created is set for a new data table, and Remainder for the remainder table.
	Created   bool `json:"created"`
	Remainder bool `json:"remainder"`
}

// Load adds documents to the store of that name, and creates it if need be. The load is all or nothing: if it fails, a
// new store is not created either. A fault in a document is an [*rdf.SyntaxError].
func (db *DB) Load(ctx context.Context, store string, options LoadOptions, inputs ...Input) (LoadSummary, error) {
	return options.run(inputs, func(l *load.Load) error { return l.IntoNamed(ctx, db.engine(), store) })
}

// Load adds documents to the store, all or nothing. A fault in a document is an [*rdf.SyntaxError].
func (s *Store) Load(ctx context.Context, options LoadOptions, inputs ...Input) (LoadSummary, error) {
	return options.run(inputs, func(l *load.Load) error { return l.Into(ctx, s.handle) })
}

// WriteLoadSQL writes the SQL that a first load into a store would run, as a script for the shell of a database with
// the named dialect. It needs no such database, but as much temporary disk space as the store would take. If an input
// has a fault, it writes nothing. The option DryRun is ignored.
func WriteLoadSQL(
	ctx context.Context, w io.Writer, dialectName, store string, options LoadOptions, inputs ...Input,
) (LoadSummary, error) {
	return options.run(inputs, func(l *load.Load) error { return l.Script(ctx, w, dialectName, store) })
}

// run passes a load with these options to start, and sums it up.
func (o LoadOptions) run(inputs []Input, start func(*load.Load) error) (_ LoadSummary, err error) {
	l := &load.Load{
		Inputs: forLoad(inputs), Schema: o.Schema.fileOrNil(), Replace: o.Replace, TrackProvenance: o.TrackSources,
		DryRun: o.DryRun, User: o.User, Reference: o.Reference, ReplaceGraphs: o.ReplaceGraphs,
		AllowEmpty: o.AllowEmpty, AllowIncomplete: o.AllowIncomplete,
	}
	if o.Progress != nil {
		l.Progress = func(quads, read, total int64, tables int) { o.Progress(LoadProgress{quads, read, total, tables}) }
	}
	if o.Graph != "" {
		if l.Graph, err = engine.GraphNamed(o.Graph); err != nil {
			return LoadSummary{}, err
		}
	}
	if err := start(l); err != nil {
		return LoadSummary{}, err
	}
	summary := loadSummary(l.Record)
	summary.Skipped, summary.Warnings = orEmpty(l.Report.Skipped), append(l.Report.Dropped.Warnings(), l.Warnings...)
	summary.Tables = convert(l.Tables, func(c datamap.TableChange) TableChange { return TableChange(c) })
	summary.GraphCreated = l.GraphCreated
	return summary, nil
}

func loadSummary(r datamap.LoadRecord) LoadSummary {
	return LoadSummary{
		ID: r.ID, User: r.User, Started: r.Started, Duration: r.Duration, Unloaded: r.Unloaded, Reference: r.Reference,
		Read: r.Read, New: r.New, Duplicate: r.Duplicate, Excluded: r.Excluded, Rejected: r.Rejected,
		Deleted:   r.Deleted,
		Remainder: r.Remainder, TablesCreated: r.TablesCreated, Skipped: []string{}, Tables: []TableChange{},
		Sources: convert(r.Inputs, func(in datamap.LoadInput) LoadSource { return LoadSource(in) }),
	}
}

// History lists up to limit of the store's latest loads, the newest first.
func (s *Store) History(ctx context.Context, limit int) ([]LoadSummary, error) {
	records, err := engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) ([]datamap.LoadRecord, error) {
		last := state.Schema().Loads
		return state.Loads(ctx, last-int64(max(limit, 0))+1, last)
	})
	if err != nil && !errors.Is(err, engine.ErrNoTables) { // A view has had no loads.
		return nil, err
	}
	return convert(records, loadSummary), nil
}

// LoadByReference returns the latest load that committed with that LoadOptions.Reference, or ErrNotFound.
func (s *Store) LoadByReference(ctx context.Context, reference string) (LoadSummary, error) {
	record, err := engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) (datamap.LoadRecord, error) {
		return state.LoadByReference(ctx, reference)
	})
	if errors.Is(err, datamap.ErrNoLoad) {
		return LoadSummary{}, fmt.Errorf("%w in store %q", catalog.NotFound("load", reference), s.Name())
	} else if err != nil {
		return LoadSummary{}, err
	}
	return loadSummary(record), nil
}

// UnloadSummary describes a completed Unload.
type UnloadSummary struct {
	// Deleted counts the quads that the store lost.
	Deleted int64 `json:"deleted"`
}

// Unload removes the quads that only the load with that id asserted, all or nothing. Those that another load asserted,
// or an update inserted, stay. The store must have been created with TrackSources. An unknown id is ErrNotFound.
func (s *Store) Unload(ctx context.Context, id int64) (UnloadSummary, error) {
	deleted, err := load.Unload(ctx, s.handle, id)
	return UnloadSummary{deleted}, err
}
