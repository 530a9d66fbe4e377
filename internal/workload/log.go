package workload

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/migrations"
)

const (
	saveInterval = 30 * time.Second
	// Closing a database saves its workloads, so a save must not wait long, least of all for the catalog's lock.
	savePatience = 200 * time.Millisecond
	saveTimeout  = 3 * time.Second
)

// Log keeps the workloads of a catalog's stores. It is safe for concurrent use.
type Log struct {
	catalog  *catalog.Catalog
	recorder *Recorder
}

// NewLog returns the log of a catalog. It must be closed before the catalog.
func NewLog(c *catalog.Catalog) *Log {
	l := &Log{catalog: c}
	l.recorder = NewRecorder(saveInterval, l.save)
	return l
}

// Close saves what it can.
func (l *Log) Close() { l.recorder.Close() }

// Save writes the runs that this process has counted to the catalog, as far as it can without waiting long.
func (l *Log) Save() { l.recorder.flush() }

// Record counts one run of a query on a store.
func (l *Log) Record(store migrations.Store, q Query) {
	l.recorder.Record(Store{Name: store.Name, Created: store.CreatedAt.UnixMicro()}, q)
}

// takesRuns reports whether a row records the runs of a store. The times may differ a little, because the handle that
// has created a store knows its time more exactly than the catalog does.
func takesRuns(row migrations.Workload, store Store) bool {
	gap := row.StoreCreated - store.Created
	return !row.Paused && row.Store == store.Name && max(gap, -gap) < 1000
}

func decode(row migrations.Workload) (entries []Entry, err error) {
	if row.Entries != "" && json.Unmarshal([]byte(row.Entries), &entries) != nil {
		return nil, fmt.Errorf("store %q: its recorded workload is damaged; clear it", row.Store)
	}
	return entries, nil
}

// save adds runs to a store's row in the catalog. It is no error if the store is gone or does not record.
func (l *Log) save(store Store, runs map[Query]int64) error {
	ctx, cancel := context.WithTimeout(context.Background(), saveTimeout)
	defer cancel()
	// Looking first avoids the lock for a store that does not record.
	row, err := l.catalog.Workload(ctx, store.Name)
	if err == nil && takesRuns(row, store) {
		later := Group(runs, time.Now().UTC())
		err = l.catalog.EditWorkload(ctx, store.Name, savePatience, func(row *migrations.Workload) error {
			entries, err := decode(*row)
			if err != nil || !takesRuns(*row, store) {
				return err
			}
			text, err := json.Marshal(Merge(entries, later))
			row.Entries = string(text)
			return err
		})
	}
	if errors.Is(err, catalog.ErrNotFound) {
		return nil
	}
	return err
}

// Read returns a store's workload, with the runs that this process has not saved yet, and whether it records more.
func (l *Log) Read(ctx context.Context, name string) (entries []Entry, recording bool, err error) {
	var row migrations.Workload
	l.recorder.Unsaved(func(unsaved map[Store]map[Query]int64) {
		if row, err = l.catalog.Workload(ctx, name); err == nil {
			entries, err = decode(row)
		}
		for store, runs := range unsaved {
			if takesRuns(row, store) {
				entries = Merge(entries, Group(runs, time.Now()))
			}
		}
	})
	return entries, !row.Paused, err
}

// Clear forgets a store's workload.
func (l *Log) Clear(ctx context.Context, name string) error {
	l.forgetUnsaved(name)
	return l.catalog.EditWorkload(ctx, name, 0, func(row *migrations.Workload) error {
		row.Entries = ""
		return nil
	})
}

// SetRecording turns a store's recording on or off, for all processes.
func (l *Log) SetRecording(ctx context.Context, name string, on bool) error {
	if row, err := l.catalog.Workload(ctx, name); err != nil {
		return err
	} else if row.Paused {
		l.forgetUnsaved(name)
	}
	return l.catalog.EditWorkload(ctx, name, 0, func(row *migrations.Workload) error {
		row.Paused = !on
		return nil
	})
}

func (l *Log) forgetUnsaved(name string) {
	l.recorder.Unsaved(func(unsaved map[Store]map[Query]int64) {
		maps.DeleteFunc(unsaved, func(store Store, _ map[Query]int64) bool { return store.Name == name })
	})
}
