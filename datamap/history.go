package datamap

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
)

// LoadRecord is a load in a store's history.
type LoadRecord struct {
	ID       int64
	Started  time.Time
	Duration time.Duration
	User     string
	Inputs   []LoadInput
	Summary
	Rejected int64
	// Unloaded is zero unless the load has been taken back.
	Unloaded time.Time
	// Reference is the client's own name for the load, in valid UTF-8.
	Reference string
}

// LoadInput is a file or a stream that a load read.
type LoadInput = rowcode.LoadInput

// row returns the record with the columns of physical.Schema.LoadsDefinition.
func (r *LoadRecord) row() (loaders.Row, error) {
	sources, err := rowcode.MarshalLoadInputs(r.Inputs, r.Deleted)
	unloaded := loaders.Cell{Null: true}
	if !r.Unloaded.IsZero() {
		unloaded = loaders.Cell{Int: r.Unloaded.UnixMicro()}
	}
	return loaders.Row{
		{Int: r.ID}, {Int: r.Started.UnixMicro()}, {Int: r.Duration.Microseconds()},
		userCell(r.User), {Text: string(sources)},
		{Int: r.Read}, {Int: r.New}, {Int: r.Duplicate}, {Int: r.Excluded}, {Int: r.Remainder},
		{Int: r.Rejected}, {Int: int64(r.TablesCreated)}, unloaded,
		{Text: termcode.Escape(r.Reference), Null: r.Reference == ""},
	}, err
}

func userCell(user string) loaders.Cell {
	return loaders.Cell{Text: termcode.Escape(strings.ToValidUTF8(user, "\uFFFD"))}
}

func loadRecordOf(row loaders.Row) (LoadRecord, error) {
	r := LoadRecord{
		ID: row[0].Int, Started: time.UnixMicro(row[1].Int), Duration: time.Duration(row[2].Int) * time.Microsecond,
		User: termcode.Unescape(row[3].Text), Rejected: row[10].Int, Reference: termcode.Unescape(row[13].Text),
		Summary: Summary{
			Read: row[5].Int, New: row[6].Int, Duplicate: row[7].Int, Excluded: row[8].Int, Remainder: row[9].Int,
			TablesCreated: int(row[11].Int),
		},
	}
	if !row[12].Null {
		r.Unloaded = time.UnixMicro(row[12].Int)
	}
	var err error
	if r.Inputs, r.Deleted, err = rowcode.LoadInputs(row); err != nil {
		return r, fmt.Errorf("the record of load %d is damaged: %w", r.ID, err)
	}
	return r, nil
}

// StartLoad makes the transaction a load, and returns the load's id. It must come before any quad, and RecordLoad must
// follow.
func (w *Writer) StartLoad(ctx context.Context) (id int64, err error) {
	err = w.Do(func() error {
		if w.draft.LoadsTable == "" {
			names, err := w.queue.takenNames(ctx)
			if err != nil {
				return err
			}
			w.draft.AddLoadsTable(names)
			w.queue.createTable(w.draft.LoadsDefinition(), nil)
		}
		w.draft.Loads++
		w.provenance.load = w.draft.Loads
		return nil
	})
	return w.provenance.load, err
}

// RecordLoad adds to the history the load that StartLoad began.
func (w *Writer) RecordLoad(record LoadRecord) error {
	return w.Do(func() error {
		row, err := record.row()
		if err == nil {
			w.queue.insertRows(w.draft.LoadsDefinition(), []loaders.Row{row})
		}
		return err
	})
}

// Loads returns the loads with ids from first to last, the newest first.
func (s *Snapshot) Loads(ctx context.Context, first, last int64) ([]LoadRecord, error) {
	if s.physical.Loads == 0 {
		return nil, nil
	}
	var records []LoadRecord
	condition := fmt.Sprintf(" WHERE id BETWEEN %d AND %d ORDER BY id DESC", first, last)
	err := s.tables().EachRow(ctx, s.physical.LoadsDefinition(), condition, func(row loaders.Row) error {
		record, err := loadRecordOf(row)
		records = append(records, record)
		return err
	})
	return records, err
}

// LoadByReference returns the latest load with a reference, or ErrNoLoad.
func (s *Snapshot) LoadByReference(ctx context.Context, reference string) (LoadRecord, error) {
	if s.physical.Loads == 0 || !utf8.ValidString(reference) {
		return LoadRecord{}, ErrNoLoad
	}
	d, stored, id := s.tx.Dialect(), termcode.Escape(reference), int64(0)
	query := fmt.Sprintf("SELECT id, %s FROM %s WHERE %[1]s = %[3]s",
		d.Quote("reference"), d.Quote(s.physical.LoadsTable), d.Placeholder(1))
	err := loaders.Each(ctx, s.tx, query, []any{stored}, 2, func(row loaders.Row) error {
		if row[1].Text == stored { // A database may ignore trailing spaces when it compares.
			id = max(id, row[0].Int)
		}
		return nil
	})
	if err != nil {
		return LoadRecord{}, err
	}
	records, err := s.Loads(ctx, id, id)
	if err != nil || len(records) == 0 {
		return LoadRecord{}, cmp.Or(err, ErrNoLoad)
	}
	return records[0], nil
}

// TableChange says by how many quads a writer has changed a table.
type TableChange struct {
	Name               string
	Quads              int64
	Created, Remainder bool
}

// TableChanges lists the tables that are new or have another size, as of the last Flush.
func (w *Writer) TableChanges() []TableChange {
	var changes []TableChange
	base := w.draft.Base()
	for _, t := range w.draft.AllTables() {
		change := TableChange{
			Name: t.Name, Quads: w.draft.Rows(t) - base.Rows(t),
			Created: t.Number >= len(base.Tables), Remainder: t.IsRemainder(),
		}
		if change.Created || change.Quads != 0 {
			changes = append(changes, change)
		}
	}
	return changes
}
