package upkeep_test

import (
	"context"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/upkeep"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/schema"
)

// The record of a damaged store can have any counts, and compaction sizes its memory by them.
func TestCompactingADamagedStoreIsAnError(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	db, err := backends.OpenScratch()
	check(err)
	defer func() { check(db.Close()) }()
	logical, err := schema.Preset(schema.DefaultPreset)
	check(err)
	store, creation, err := datamap.Create(t.Context(), db, "s", logical)
	check(err)
	check(creation.Commit(t.Context()))

	_, err = upkeep.Compact(t.Context(), func(ctx context.Context) (*datamap.Writer, error) {
		w, err := store.Write(ctx)
		check(err)
		w.Draft().Terms = -1000
		return w, nil
	})
	if err == nil || !strings.Contains(err.Error(), "internal error") {
		t.Errorf("got %v", err)
	}
	// The failed compaction has released the lock.
	_, err = upkeep.Compact(t.Context(), store.Write)
	check(err)
}
