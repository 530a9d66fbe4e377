package foreign

import (
	"context"
	"sync/atomic"

	"github.com/relrdf/relrdf/dialect"
)

// Watch notices changes to the definitions of some tables. It is safe for concurrent use.
type Watch struct {
	tables      []*Table
	fingerprint string
	// checked is the last moment at which the fingerprint was found to hold.
	checked atomic.Value
}

// NewWatch remembers the definitions that a transaction sees.
func NewWatch(ctx context.Context, tx *dialect.Tx, tables []*Table) (*Watch, error) {
	fingerprint, err := Fingerprint(ctx, tx, tables)
	return &Watch{tables: tables, fingerprint: fingerprint}, err
}

// Unchanged reports whether a transaction sees the same definitions. It spares
// the reading of the catalog if the server tells that nothing at all has changed.
func (w *Watch) Unchanged(ctx context.Context, tx *dialect.Tx) (bool, error) {
	moment := tx.Moment()
	if moment != "" && w.checked.Load() == moment {
		return true, nil
	}
	fingerprint, err := Fingerprint(ctx, tx, w.tables)
	if err != nil || fingerprint != w.fingerprint {
		return false, err
	}
	w.checked.Store(moment)
	return true, nil
}
