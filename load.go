package relrdf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/rdf"
)

// LoadOptions configures a load. The zero value is usable.
type LoadOptions struct {
	// Schema lays out a store that the load creates; nil means the vertical
	// preset. For an existing store it must be nil or have the store's layout.
	Schema *Schema
	// Graph is the IRI of the graph that takes the documents' default graphs.
	// Their named graphs keep their names. It is created even if it gets no quad.
	Graph string
	// Replace first empties Graph, or the default graph if Graph is empty.
	Replace bool
	// Reference is recorded in the history, for [Store.LoadByReference].
	Reference string
	// TrackSources is as in StoreOptions, for a store that the load creates. An
	// existing store must have been created with it.
	TrackSources bool
	// User is recorded in the history. If empty, it is the account that runs this
	// process.
	User string
	// DryRun does all the work, under the store's lock, and then undoes it.
	DryRun bool
	// Progress, if set, is called now and then, on the goroutine that loads.
	Progress func(LoadProgress)
}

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
	// Remainder counts the new quads that are held in the remainder table.
	Remainder     int64 `json:"remainder"`
	TablesCreated int   `json:"tablesCreated"`
	// Rejected counts the faulty statements that went to an Input's Rejects.
	Rejected int64 `json:"rejected"`
	// Reference is that of LoadOptions.
	Reference string `json:"reference"`
	// GraphCreated is set if LoadOptions.Graph did not exist before. The history
	// does not keep it.
	GraphCreated bool `json:"graphCreated"`
	// Skipped names the files in folders and archives that are not RDF. The
	// history keeps neither this nor Tables.
	Skipped []string `json:"skipped"`
	// Warnings has a sentence for whatever else the documents held that is left out:
	// it names and counts the JSON-LD keys that no context maps. The history does not keep it.
	Warnings []string `json:"warnings,omitempty"`
	// Tables lists the tables that the load created or gave another size.
	Tables []TableChange `json:"tables"`
}

// TableChange says what a load did to a table.
type TableChange struct {
	Name string `json:"name"`
	// Quads is the growth. It is negative where more quads moved out to new tables
	// than came in.
	Quads int64 `json:"quads"`
	// Created is set for a new data table, and Remainder for the remainder table.
	Created   bool `json:"created"`
	Remainder bool `json:"remainder"`
}

// Load adds documents to the store of that name, and creates it if need be.
// The load is all or nothing: if it fails, a new store is not created either.
// A fault in a document is an [*rdf.SyntaxError].
func (db *DB) Load(ctx context.Context, store string, options LoadOptions, inputs ...Input) (LoadSummary, error) {
	l, err := newLoad(ctx, options, inputs)
	if err != nil {
		return LoadSummary{}, err
	}
	if _, err := db.catalog.Store(ctx, store); errors.Is(err, ErrNotFound) {
		if !options.DryRun {
			if err := db.catalog.Prepare(ctx); err != nil {
				return LoadSummary{}, err
			}
		}
		_, change, err := db.beginStore(ctx, store, StoreOptions{Schema: options.Schema, TrackSources: options.TrackSources})
		if err == nil {
			return l.run(ctx, change)
		}
		// Another load may have created the store while this one waited.
		if !errors.Is(err, ErrExists) {
			return LoadSummary{}, err
		}
		if _, err := db.catalog.Store(ctx, store); errors.Is(err, ErrNotFound) {
			return LoadSummary{}, foreignStore(store)
		}
	} else if err != nil {
		return LoadSummary{}, err
	}
	existing, err := db.Store(ctx, store)
	if err != nil {
		return LoadSummary{}, err
	}
	return l.into(ctx, existing)
}

// Load adds documents to the store, all or nothing. A fault in a document is an
// [*rdf.SyntaxError].
func (s *Store) Load(ctx context.Context, options LoadOptions, inputs ...Input) (LoadSummary, error) {
	l, err := newLoad(ctx, options, inputs)
	if err != nil {
		return LoadSummary{}, err
	}
	return l.into(ctx, s)
}

// load is a load under way.
type load struct {
	LoadOptions
	inputs     []Input
	graph      rdf.Term
	started    time.Time
	progress   LoadProgress
	bytes      atomic.Int64
	prefixes   map[string]string
	rejected   int64
	firstFault *rdf.SyntaxError
	skipped    []string
	dropped    input.DroppedKeys
}

// newLoad checks all that it can before any lock is taken.
func newLoad(ctx context.Context, options LoadOptions, inputs []Input) (*load, error) {
	l := &load{LoadOptions: options, inputs: inputs, started: time.Now(), prefixes: map[string]string{}}
	l.dropped = input.DroppedKeys{}
	if options.Graph != "" {
		if err := checkGraphIRI(options.Graph); err != nil {
			return nil, err
		}
		l.graph = rdf.NewIRI(options.Graph)
	}
	if !utf8.ValidString(options.Reference) {
		return nil, fault.Invalidf("a load's reference must be valid UTF-8")
	}
	for _, input := range inputs {
		size, err := input.check()
		if err != nil {
			return nil, fault.Invalid(err)
		}
		if size < 0 || l.progress.TotalBytes < 0 {
			l.progress.TotalBytes = -1
		} else {
			l.progress.TotalBytes += size
		}
	}
	return l, l.compileViews(ctx)
}

func (l *load) into(ctx context.Context, s *Store) (LoadSummary, error) {
	writer, err := s.write(ctx)
	if err != nil {
		return LoadSummary{}, err
	}
	return l.run(ctx, &storeChange{store: s, writer: writer})
}

func (l *load) run(ctx context.Context, change *storeChange) (LoadSummary, error) {
	defer change.rollback()
	name, writer := change.store.Name(), change.writer
	if own := writer.Logical(); l.Schema != nil && !own.SameLayout(l.Schema.logical) {
		return LoadSummary{}, fault.Invalidf("store %q was created with the schema %q, and the given schema %q is a different one; "+
			"leave the schema out, or load into a new store", name, own.Name, l.Schema.Name())
	}
	if l.TrackSources && !writer.TracksSources() {
		return LoadSummary{}, untrackedStore(name)
	}
	summary, err := l.write(ctx, writer)
	if err != nil {
		return LoadSummary{}, err
	}
	if l.DryRun {
		summary.ID = 0
	} else if err := change.commit(ctx); err != nil {
		return LoadSummary{}, err
	}
	summary.Duration = time.Since(l.started) // the history cannot include the commit
	return summary, nil
}

// write gives a writer the quads, the prefixes and the record of the load.
func (l *load) write(ctx context.Context, writer *datamap.Writer) (LoadSummary, error) {
	id, err := writer.StartLoad(ctx)
	if err != nil {
		return LoadSummary{}, err
	}
	record := datamap.LoadRecord{ID: id, Started: l.started, User: cmp.Or(l.User, systemUser()), Reference: l.Reference}
	created, err := l.prepareGraph(ctx, writer)
	if err != nil {
		return LoadSummary{}, err
	}
	for _, input := range l.inputs {
		report, err := l.add(ctx, writer, input)
		if err != nil {
			return LoadSummary{}, err
		}
		for _, read := range report.sources {
			record.Sources = append(record.Sources,
				datamap.LoadSource{Name: read.name, SHA256: read.sha256, Bytes: read.size})
		}
	}
	if l.firstFault != nil && l.progress.Quads == 0 {
		return LoadSummary{}, fault.Invalidf("%w; every statement was rejected, so nothing was loaded", l.firstFault)
	}
	writer.AddPrefixes(l.prefixes)
	if record.Summary, err = writer.Flush(ctx); err != nil {
		return LoadSummary{}, err
	}
	record.Duration, record.Rejected = time.Since(l.started), l.rejected
	summary := loadSummary(record)
	summary.Skipped, summary.GraphCreated = orEmpty(l.skipped), created
	summary.Warnings = l.dropped.Warnings()
	for _, change := range writer.TableChanges() {
		summary.Tables = append(summary.Tables, TableChange(change))
	}
	return summary, writer.RecordLoad(record)
}

// prepareGraph creates the load's graph, or empties it if it is to be replaced.
// It asks nothing of an empty store, whose indexes are best built last.
func (l *load) prepareGraph(ctx context.Context, writer *datamap.Writer) (created bool, err error) {
	quads, before := writer.Size()
	if err := writer.CreateGraph(ctx, l.graph); err != nil {
		return false, err
	}
	_, after := writer.Size()
	if created = after > before; l.Replace && !created && quads > 0 {
		err = writer.ClearGraph(ctx, l.graph)
	}
	return created, err
}

func (l *load) add(ctx context.Context, writer *datamap.Writer, input Input) (inputReport, error) {
	report, err := input.read(ctx, &l.bytes, func(name string) func([]rdf.Quad) error {
		take := writer.Load(ctx) // each document has its own blank nodes
		return func(batch []rdf.Quad) error {
			l.progress.TablesCreated = writer.TablesCreated()
			return l.addBatch(name, take, batch)
		}
	})
	for prefix, namespace := range report.prefixes {
		if _, taken := l.prefixes[prefix]; !taken {
			l.prefixes[prefix] = namespace
		}
	}
	l.rejected, l.firstFault = l.rejected+report.rejected, cmp.Or(l.firstFault, report.firstFault)
	l.dropped.Add(report.dropped)
	l.skipped = append(l.skipped, report.skipped...)
	return report, err
}

func (l *load) addBatch(document string, take func([]rdf.Quad) error, batch []rdf.Quad) error {
	if !l.graph.IsZero() {
		for i := range batch {
			if batch[i].Graph.IsZero() {
				batch[i].Graph = l.graph
			}
		}
	}
	if err := take(batch); err != nil {
		return fmt.Errorf("loading %s: %w", document, err)
	}
	l.progress.Quads += int64(len(batch))
	if l.Progress != nil {
		l.progress.Bytes = l.bytes.Load()
		l.Progress(l.progress)
	}
	return nil
}
