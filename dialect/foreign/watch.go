package foreign

import (
	"context"
	"database/sql"
	"sync/atomic"

	"github.com/relrdf/relrdf/dialect"
)

// postgresMoment is the same in two transactions only if none has committed between
// them. On a standby it would not list those in progress.
const postgresMoment = `SELECT pg_current_snapshot()::text || ' ' || pg_postmaster_start_time() WHERE NOT pg_is_in_recovery()`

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
	var moment string
	if _, tells := backendOf(tx.Dialect()).(postgres); tells {
		if err := tx.Each(ctx, postgresMoment, nil, func(rows *sql.Rows) error { return rows.Scan(&moment) }); err != nil {
			return false, err
		}
	}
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
