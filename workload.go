package relrdf

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/workload"
	"github.com/relrdf/relrdf/migrations"
)

const (
	workloadInterval = 30 * time.Second
	// Closing a database saves its workloads, so a save waits little for the lock, and
	// not long for anything.
	workloadPatience = 200 * time.Millisecond
	workloadTimeout  = 3 * time.Second
)

// Workload is what a store has been asked. Queries that differ only in their
// constants count as one, with the text of one of them.
type Workload struct {
	Recording bool `json:"recording"`
	// Queries has the most frequent first.
	Queries []WorkloadQuery `json:"queries"`
}

// unsavedRuns are the queries that a process has yet to save.
type unsavedRuns = map[workload.Store]map[workload.Query]int64

func (s *Store) record(q workload.Query) {
	if s.view == nil {
		s.db.recorder.Record(workload.Store{Name: s.entry.Name, Created: s.entry.CreatedAt.UnixMicro()}, q)
	}
}

// takesRuns reports whether a row records the runs of a store. A new store's
// handle knows its time of creation more exactly than the catalog does.
func takesRuns(row migrations.Workload, store workload.Store) bool {
	return !row.Paused && row.Store == store.Name && max(row.StoreCreated-store.Created, store.Created-row.StoreCreated) < 1000
}

func decodeWorkload(row migrations.Workload) (entries []workload.Entry, err error) {
	if row.Entries != "" && json.Unmarshal([]byte(row.Entries), &entries) != nil {
		return nil, fmt.Errorf("store %q: its recorded workload is damaged; clear it", row.Store)
	}
	return entries, nil
}

// saveWorkload returns nil also if the runs are not wanted.
func (db *DB) saveWorkload(store workload.Store, runs map[workload.Query]int64) error {
	ctx, cancel := context.WithTimeout(context.Background(), workloadTimeout)
	defer cancel()
	// Looking first spares a store that does not record the lock.
	row, err := db.catalog.Workload(ctx, store.Name)
	if err == nil && takesRuns(row, store) {
		later := workload.Group(runs, time.Now().UTC())
		err = db.catalog.EditWorkload(ctx, store.Name, workloadPatience, func(row *migrations.Workload) error {
			entries, err := decodeWorkload(*row)
			if err != nil || !takesRuns(*row, store) {
				return err
			}
			text, err := json.Marshal(workload.Merge(entries, later))
			row.Entries = string(text)
			return err
		})
	}
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

func (s *Store) checkHasWorkload() error {
	if err := s.checkUnrestricted(); err != nil || s.view == nil {
		return err
	}
	return fault.Invalidf("store %q is a view, which has no schema to advise on, and records no workload", s.Name())
}

// Workload returns the queries that the store has been asked through any handle.
// Other processes add theirs within 30 seconds, and when they close the database.
func (s *Store) Workload(ctx context.Context) (Workload, error) {
	if err := s.checkHasWorkload(); err != nil {
		return Workload{}, err
	}
	var (
		row     migrations.Workload
		entries []workload.Entry
		err     error
	)
	s.db.recorder.Unsaved(func(unsaved unsavedRuns) {
		if row, err = s.db.catalog.Workload(ctx, s.Name()); err == nil {
			entries, err = decodeWorkload(row)
		}
		for store, runs := range unsaved {
			if takesRuns(row, store) {
				entries = workload.Merge(entries, workload.Group(runs, time.Now()))
			}
		}
	})
	if err != nil {
		return Workload{}, contextCause(ctx, err)
	}
	w := Workload{Recording: !row.Paused, Queries: make([]WorkloadQuery, len(entries))}
	for i, e := range entries {
		const shownShape = 6
		w.Queries[i] = WorkloadQuery{
			Name: fmt.Sprintf("shape-%.*s", shownShape, e.Shape), Text: e.Text, Runs: e.Runs,
			Base: e.Base, UnionDefaultGraph: e.UnionDefaultGraph, Entailment: e.Entailment,
		}
	}
	return w, nil
}

// ClearWorkload forgets the recorded queries.
func (s *Store) ClearWorkload(ctx context.Context) error {
	if err := s.checkHasWorkload(); err != nil {
		return err
	}
	s.forgetUnsaved()
	return s.editWorkload(ctx, func(row *migrations.Workload) { row.Entries = "" })
}

// RecordWorkload turns recording on or off, for all processes. A new store has it
// on. What has been saved stays.
func (s *Store) RecordWorkload(ctx context.Context, on bool) error {
	if err := s.checkHasWorkload(); err != nil {
		return err
	}
	row, err := s.db.catalog.Workload(ctx, s.Name())
	if err != nil {
		return contextCause(ctx, err)
	} else if row.Paused {
		s.forgetUnsaved()
	}
	return s.editWorkload(ctx, func(row *migrations.Workload) { row.Paused = !on })
}

func (s *Store) forgetUnsaved() {
	s.db.recorder.Unsaved(func(unsaved unsavedRuns) {
		maps.DeleteFunc(unsaved, func(store workload.Store, _ map[workload.Query]int64) bool { return store.Name == s.Name() })
	})
}

func (s *Store) editWorkload(ctx context.Context, edit func(*migrations.Workload)) error {
	return contextCause(ctx, s.db.catalog.EditWorkload(ctx, s.Name(), 0, func(row *migrations.Workload) error {
		edit(row)
		return nil
	}))
}
