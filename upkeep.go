package relrdf

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/check"
	"github.com/relrdf/relrdf/datamap/upkeep"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/relayout"
)

// Fault is one kind of damage that Check found in one place.
type Fault struct {
	// Table is empty where the fault concerns no single table.
	Table string `json:"table"`
	// Problem tells a reader what is wrong. Its wording may change.
	Problem string `json:"problem"`
	// Count is the number of cases, and Examples describes up to ten of them.
	Count    int64    `json:"count"`
	Examples []string `json:"examples"`
}

// String describes the fault, with a further line for each example.
func (f Fault) String() string {
	text := f.Problem
	if f.Table != "" {
		text = f.Table + ": " + text
	}
	if f.Count > 1 {
		text += fmt.Sprintf(" (%d cases)", f.Count)
	}
	return strings.Join(append([]string{text}, f.Examples...), "\n  ")
}

// Check verifies that a store's tables, its dictionary and the catalog agree. It reads one snapshot and changes
// nothing. A sound store has no faults, and an error means that the check could not be finished. For a view, it
// verifies that the database still has the tables and columns that the view reads.
func (db *DB) Check(ctx context.Context, store string) ([]Fault, error) {
	faults, err := db.engine().Check(ctx, store)
	public := func(f check.Fault) Fault { return Fault{f.Table, f.Problem, f.Count, orEmpty(f.Examples)} }
	return convert(faults, public), err
}

// CompactSummary says what Compact has removed.
type CompactSummary struct {
	// Terms counts the entries taken out of the dictionary.
	Terms int64 `json:"terms"`
	// Tables names the empty tables taken out of the store.
	Tables []string `json:"tables"`
	// Kept names such tables, of this or an earlier call, that are still in the
	// database because a reader may need them. A later call drops them.
	Kept []string `json:"kept"`
}

// Compact removes the terms that nothing refers to, and the tables that were created for data and are empty again, all
// or nothing. It changes no answer, and is safe beside readers and other writers. It also drops what a relayout has
// left behind.
func (s *Store) Compact(ctx context.Context) (CompactSummary, error) {
	store, err := s.handle.Tables(ErrReadOnly)
	if err != nil {
		return CompactSummary{}, err
	}
	if err := relayout.Tidy(ctx, store); err != nil {
		return CompactSummary{}, engine.Cause(ctx, err)
	}
	done, err := store.Compact(ctx)
	return CompactSummary{done.Terms, orEmpty(done.Tables), orEmpty(done.Kept)}, engine.Cause(ctx, err)
}

// Sizes is the space that a store's quads take. Its history is left out.
type Sizes struct {
	// Tables has the data tables, and then the remainder.
	Tables     []TableSize `json:"tables"`
	Dictionary TableSize   `json:"dictionary"`
	// Estimated is set for SQLite and DuckDB, which keep no count of a table's bytes.
	Estimated bool `json:"estimated"`
}

// Bytes adds up the tables and the dictionary.
func (s Sizes) Bytes() int64 {
	bytes := s.Dictionary.Bytes
	for _, table := range s.Tables {
		bytes += table.Bytes
	}
	return bytes
}

// TableSize is the size of a table with its indexes, and with its second copy if it has one, as on Citus.
type TableSize struct {
	Name string `json:"name"`
	// Rows is, for a clustered table, the number of values in its fullest column.
	Rows  int64 `json:"rows"`
	Bytes int64 `json:"bytes"`
}

// Sizes asks the database how large the store's tables are. It reads none whole.
func (s *Store) Sizes(ctx context.Context) (Sizes, error) {
	return engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) (Sizes, error) {
		found, estimated, err := upkeep.Sizes(ctx, state)
		if err != nil {
			return Sizes{}, err
		}
		sizes := convert(found, func(s upkeep.Size) TableSize { return TableSize(s) })
		return Sizes{Dictionary: sizes[0], Tables: sizes[1:], Estimated: estimated}, nil
	})
}

// RelayoutOptions says where a store is to go. With the zero value it is laid out afresh where it is.
type RelayoutOptions struct {
	// Schema is the new schema; nil keeps the store's. It is added to the catalog if its name is free.
	Schema *Schema
	// Backend names the new backend, or is "" for the catalog's own database; nil keeps the store's.
	Backend *string
	// Progress, if set, is called now and then under the store's lock, on the
	// caller's goroutine. The stages are "reading", "writing" and "verifying".
	Progress func(stage string, quads, total int64)
}

// RelayoutSummary describes a completed Relayout.
type RelayoutSummary struct {
	// Quads counts those that were moved and verified.
	Quads    int64         `json:"quads"`
	Before   StoreLayout   `json:"before"`
	After    StoreLayout   `json:"after"`
	Duration time.Duration `json:"nanoseconds"`
	// Warnings say what could not be done after the switch, such as dropping old
	// tables that a query still reads. [Store.Compact] makes up for that.
	Warnings []string `json:"warnings"`
}

// StoreLayout says where a store is, and what tables it has there.
type StoreLayout struct {
	// Schema and Backend are as in StoreInfo.
	Schema  string `json:"schema"`
	Backend string `json:"backend"`
	Sizes   Sizes  `json:"sizes"`
}

// Relayout moves the store, with all that it has, to another schema or backend. It verifies the copy and then switches
// to it, all or nothing. Queries go on meanwhile, and writers wait; every handle, in any process, follows the switch. A
// schema that excludes some of the store's triples is refused.
func (s *Store) Relayout(ctx context.Context, options RelayoutOptions) (RelayoutSummary, error) {
	store, err := s.handle.Tables(ErrReadOnly)
	if err != nil {
		return RelayoutSummary{}, err
	}
	started := time.Now()
	before, err := layoutOf(ctx, s)
	if err != nil {
		return RelayoutSummary{}, err
	}
	target := relayout.Target{Schema: options.Schema.fileOrNil(), Backend: options.Backend, Progress: options.Progress}
	move, err := relayout.Run(ctx, store, target)
	if err != nil {
		return RelayoutSummary{}, err
	}
	// The store has moved, so what fails from here on is only a warning.
	warnings := []string{}
	if err := move.DropOldTables(ctx); err != nil {
		const warning = "The old tables are not dropped yet (%v); compact the store later."
		warnings = append(warnings, fmt.Sprintf(warning, err))
	}
	after, err := layoutOf(context.WithoutCancel(ctx), s)
	if err != nil {
		warnings = append(warnings, fmt.Sprintf("The new tables could not be measured (%v).", err))
	}
	return RelayoutSummary{move.Quads, before, after, time.Since(started), warnings}, nil
}

func layoutOf(ctx context.Context, s *Store) (StoreLayout, error) {
	sizes, err := s.Sizes(ctx)
	sizes.Tables = orEmpty(sizes.Tables)
	info := s.Info()
	return StoreLayout{Schema: info.Schema, Backend: info.Backend, Sizes: sizes}, err
}
