package dialect

import (
	"context"
	"database/sql"
)

// maxHeld is the most statements that Send holds back.
const maxHeld = 64

// Statement is SQL with its parameters.
type Statement struct {
	Text string
	Args []any
}

// Pipeliner is a dialect that can send a writer's statements without waiting for each answer.
type Pipeliner interface {
	// BeginWriteAsking is Driver.BeginWrite, followed by a query unless that is empty. It returns the query's first row
	// as text, or nil.
	BeginWriteAsking(ctx context.Context, tx *Tx, query string) (row []string, err error)
	// SendAll runs statements that return no rows, in order, up to the first that fails.
	SendAll(ctx context.Context, conn *sql.Conn, statements []Statement) error
}

// pipelinerOf leaves out a cluster, which inherits the methods but has a beginning of its own.
func pipelinerOf(d Dialect) Pipeliner {
	if p, ok := d.(Pipeliner); ok && ShardingOf(d) == nil {
		return p
	}
	return nil
}

// BeginWriteAsking is BeginWrite. Where that takes no further round trip, it also runs a query under the lock, and
// returns the first row as text. Otherwise the row is nil.
func (db *DB) BeginWriteAsking(ctx context.Context, store, query string) (tx *Tx, row []string, err error) {
	d := pipelinerOf(db.dialect)
	if d == nil || db.OnWrite != nil {
		tx, err = db.BeginWrite(ctx, store)
		return tx, nil, err
	}
	tx, err = db.begin(ctx, Tx{store: store, writing: true}, func(tx *Tx) (err error) {
		row, err = d.BeginWriteAsking(ctx, tx, query)
		return err
	})
	return tx, row, err
}

// Send is Exec for a small INSERT, UPDATE or DELETE. It may hold the statement back until the transaction is next
// used, so that several take one round trip. A failure then shows at that use.
func (tx *Tx) Send(ctx context.Context, statement string, args ...any) error {
	if pipelinerOf(tx.dialect) == nil || tx.outside {
		_, err := tx.Exec(ctx, statement, args...)
		return err
	}
	if tx.held = append(tx.held, Statement{statement, args}); len(tx.held) < maxHeld {
		return tx.failure
	}
	return tx.Flush(ctx)
}

// Flush runs the statements that Send has held back. It returns the failure of the transaction, if there has been one.
func (tx *Tx) Flush(ctx context.Context) error {
	held := tx.held
	tx.held, tx.sound = nil, false
	if len(held) > 0 && tx.failure == nil {
		if tx.failure = ctx.Err(); tx.failure == nil {
			tx.failure = Cause(ctx, tx.dialect, pipelinerOf(tx.dialect).SendAll(ctx, tx.conn, held))
		}
	}
	return tx.failure
}

// FlushLast is Flush just before Commit, which it may spare a round trip.
func (tx *Tx) FlushLast(ctx context.Context) error {
	sending := len(tx.held) > 0
	err := tx.Flush(ctx)
	tx.sound = sending && err == nil
	return err
}
