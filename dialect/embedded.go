package dialect

import (
	"context"

	"github.com/relrdf/relrdf/internal/quota"
)

// Embedded reports whether statements run in this process, and only while their rows are read.
func Embedded(d Dialect) bool {
	_, embedded := d.(sqlite)
	return embedded
}

// Brief returns the context for a query that only looks up a few keys. An embedded
// database answers it sooner than a watch for cancellation can be set up.
func Brief(ctx context.Context, d Dialect) context.Context {
	if Embedded(d) {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

// keepInterrupts holds a statement open. SQLite forgets an interrupt when it starts or
// prepares a statement while no other runs, and the driver sends only one.
func (tx *Tx) keepInterrupts(ctx context.Context) (release func(), err error) {
	rows, err := tx.conn.QueryContext(quota.WithMemory(context.WithoutCancel(ctx), nil), "SELECT 1")
	if err != nil {
		return nil, err
	}
	if !rows.Next() {
		return nil, rows.Err()
	}
	return func() { _ = rows.Close() }, nil
}
