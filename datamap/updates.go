package datamap

import (
	"context"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
)

// UpdateRecord is an update in a store's log.
type UpdateRecord struct {
	ID                int64
	User              string
	Started           time.Time
	Duration          time.Duration
	Inserted, Deleted int64
}

// RecordUpdate adds the transaction to the log, with its counts as of the last
// Flush, and forgets the oldest entry of a full log.
func (w *Writer) RecordUpdate(ctx context.Context, user string, started time.Time) error {
	return w.Do(func() error {
		if w.draft.UpdatesTable == "" {
			names, err := w.queue.takenNames(ctx)
			if err != nil {
				return err
			}
			w.draft.AddUpdatesTable(names)
			w.queue.createTable(w.draft.UpdatesDefinition(), nil)
		}
		w.draft.Updates++
		table := w.draft.UpdatesDefinition()
		w.queue.insertRows(table, []loaders.Row{{
			{Int: w.draft.Updates}, {Int: started.UnixMicro()}, {Int: time.Since(started).Microseconds()},
			userCell(user), {Int: w.pipeline.summary.New}, {Int: w.pipeline.summary.Deleted},
		}})
		if oldest := w.draft.Updates - rowcode.KeptUpdates; oldest > 0 {
			w.queue.execute(fmt.Sprintf("DELETE FROM %s WHERE id = %d", w.queue.tx.Dialect().Quote(table.Name), oldest))
		}
		return nil
	})
}

// Updates returns up to limit of the latest updates, the newest first.
func (s *Snapshot) Updates(ctx context.Context, limit int) ([]UpdateRecord, error) {
	if s.physical.Updates == 0 {
		return nil, nil
	}
	var records []UpdateRecord
	condition := fmt.Sprintf(" WHERE id > %d ORDER BY id DESC", s.physical.Updates-int64(max(limit, 0)))
	err := s.tables().EachRow(ctx, s.physical.UpdatesDefinition(), condition, func(row loaders.Row) error {
		records = append(records, UpdateRecord{
			ID: row[0].Int, Started: time.UnixMicro(row[1].Int), Duration: time.Duration(row[2].Int) * time.Microsecond,
			User: termcode.Unescape(row[3].Text), Inserted: row[4].Int, Deleted: row[5].Int,
		})
		return nil
	})
	return records, err
}
