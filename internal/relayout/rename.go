package relayout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
)

// readerPatience bounds the time for which a rename keeps trying to find the store without readers.
const readerPatience = time.Minute

// Rename gives a store or a view another name. It first removes what a relayout has left under the old one.
func Rename(ctx context.Context, e *engine.Engine, from, to string) error {
	entry, err := e.Catalog().Store(ctx, from)
	if err != nil {
		return err
	}
	if _, err := e.Catalog().Store(ctx, to); !errors.Is(err, catalog.ErrNotFound) {
		return cmp.Or(err, catalog.Exists("store", to))
	} else if entry.IsView() {
		return e.RenameView(ctx, entry, to)
	}
	store, err := e.TablesOf(ctx, entry)
	if err != nil {
		return err
	}
	e.SaveWorkloads()
	var turnedAway time.Time
	for err = errAgain; errors.Is(err, errAgain); {
		if err = tryRename(ctx, store, to); !errors.Is(err, errBusy) && !errors.Is(err, datamap.ErrReaders) {
			continue
		}
		if turnedAway = cmp.Or(turnedAway, time.Now()); time.Since(turnedAway) > readerPatience {
			return fmt.Errorf("store %q %w by a query, an export or a backup that does not end; try again later",
				from, catalog.ErrInUse)
		}
		err = cmp.Or(standBack(ctx), errAgain)
	}
	return engine.Cause(ctx, err)
}

func tryRename(ctx context.Context, store *engine.Tables, to string) error {
	locked, err := store.Lock(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = locked.Rollback() }()
	if locked.Base().Move != nil {
		return cmp.Or(tidyLocked(ctx, locked, nil), errAgain)
	}
	return locked.Rename(ctx, to)
}
