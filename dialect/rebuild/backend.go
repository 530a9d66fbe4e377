package rebuild

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/dialect"
)

// Backend is what differs between backends.
type Backend struct{ name string }

// For returns a dialect's Backend.
func For(d dialect.Dialect) Backend { return Backend{d.Name()} }

// Natural returns what a backend most likely held where a view shows a lexical form.
func (b Backend) Natural(c *Column, lexical string) Value { return Natural(b.name, c, lexical) }

// MayMisfit reports whether a column can hold a value that Misfits.
func (b Backend) MayMisfit(c *Column) bool { return MayMisfit(b.name, c) }

// Misfits reports whether a view refuses a value of such a column.
func (b Backend) Misfits(c *Column, v Value) bool { return Misfits(b.name, c, v) }

// Into makes tables that come from the origin backend in a database, and fills them.
func Into(ctx context.Context, db *dialect.DB, origin dialect.Dialect, tables []*Table, rows Rows) ([]string, error) {
	r := &restorer{backend: db.Dialect().Name(), rows: rows}
	var err error
	if r.tx, err = db.BeginWrite(ctx, restoreLock); err != nil {
		return nil, err
	}
	if err = r.run(ctx, origin.Name(), tables); err != nil {
		_ = r.tx.Rollback()
		return nil, errors.Join(err, r.dropCreated(context.WithoutCancel(ctx), db))
	}
	return r.warnings, nil
}
