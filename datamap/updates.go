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

// RecordUpdate adds the whole transaction to the log as one update, with its counts as of the last Flush.
func (w *Writer) RecordUpdate(ctx context.Context, user string, started time.Time) error {
	return w.RecordUpdates(ctx, []UpdateRecord{{
		User: user, Started: started, Duration: time.Since(started),
		Inserted: w.pipeline.summary.New, Deleted: w.pipeline.summary.Deleted,
	}})
}

// RecordUpdates adds updates to the log under the next ids, and forgets the oldest entries of a full log.
func (w *Writer) RecordUpdates(ctx context.Context, records []UpdateRecord) error {
	return w.Do(func() error {
		if w.draft.UpdatesTable == "" {
			names, err := w.queue.takenNames(ctx)
			if err != nil {
				return err
			}
			w.draft.AddUpdatesTable(names)
			w.queue.createTable(w.draft.UpdatesDefinition(), nil)
		}
		table, rows := w.draft.UpdatesDefinition(), make([]loaders.Row, len(records))
		for i, r := range records {
			w.draft.Updates++
			rows[i] = loaders.Row{
				{Int: w.draft.Updates}, {Int: r.Started.UnixMicro()}, {Int: r.Duration.Microseconds()},
				userCell(r.User), {Int: r.Inserted}, {Int: r.Deleted},
			}
		}
		w.queue.insertRows(table, rows)
		if last := w.draft.Updates - rowcode.KeptUpdates; last > 0 {
			d := w.queue.tx.Dialect()
			statement := "DELETE FROM " + d.Quote(table.Name) +
				" WHERE id > " + d.Placeholder(1) + " AND id <= " + d.Placeholder(2)
			w.queue.add(func(ctx context.Context) error {
				return w.queue.tx.Send(ctx, statement, last-int64(len(rows)), last)
			})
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
