package dialect

import (
	"context"
	"database/sql"
	"errors"
	"time"
)

// These bound a glance. They keep its rows small enough to hold, and a plan that no longer suits the data from running
// for long before that is found out.
const (
	GlanceRows  = 1000
	GlanceTime  = time.Second
	GlanceBytes = 1 << 20
)

var (
	// ErrBeyondGlance says that a query has more rows, or takes more time, than a glance may.
	ErrBeyondGlance = errors.New("the query is too large for a glance")

	errNoTransaction = errors.New("this needs a transaction")
)

// Glance is a query that runs outside any transaction, together with the checks which show whether it was the right
// query to run. All of them read one snapshot, in one round trip.
type Glance struct {
	// Checks run first, in order.
	Checks []*Probe
	Query  Probe
	// Assumed is as for [Tx.Assume], and Warnings as for [Tx.CheckWarnings].
	Assumed, Warnings string
	// OnePlan asks the server to use one plan for all arguments, since planning would take longer than running.
	OnePlan bool
	// Took is set by DB.Glance.
	Took time.Duration

	bytes int
}

// Probe is one SELECT of a glance, and gets its rows. A cell is nil, an int64, a float64, a string or a time.Time.
type Probe struct {
	SQL     string
	Args    []any
	Columns int
	Rows    [][]any
}

// Check adds a check to the glance.
func (g *Glance) Check(columns int, query string, args ...any) *Probe {
	p := &Probe{SQL: query, Args: args, Columns: columns}
	g.Checks = append(g.Checks, p)
	return p
}

// Keep is how a Glancer adds a row to one of the probes. It returns ErrBeyondGlance once there is too much.
func (g *Glance) Keep(p *Probe, row []any) error {
	g.bytes += RowBytes(row)
	if p.Rows = append(p.Rows, row); g.bytes > GlanceBytes || len(g.Query.Rows) > GlanceRows {
		return ErrBeyondGlance
	}
	return nil
}

// RowBytes returns what a row counts towards GlanceBytes.
func RowBytes(row []any) (bytes int) {
	const cellBytes = 16
	for _, cell := range row {
		text, _ := cell.(string)
		bytes += cellBytes + len(text)
	}
	return bytes
}

// Glancer is the dialect of a server that can run a Glance. It must change nothing, and leave the connection outside a
// transaction or discard it.
type Glancer interface {
	Glance(ctx context.Context, conn *sql.Conn, g *Glance) error
}

// Glances reports whether the database can run a Glance. Where readers share a lock, a snapshot is not enough.
func (db *DB) Glances() bool {
	_, glances := db.dialect.(Glancer)
	_, locks := db.dialect.(ReaderLocker)
	return glances && !locks
}

type glancingKey struct{}

// Glancing reports whether a context is that of a glance. A pool need not test a connection for it, since the caller
// starts again in a transaction after any failure.
func Glancing(ctx context.Context) bool { return ctx.Value(glancingKey{}) != nil }

// Glance fills in the rows of g. The database must be one that Glances.
func (db *DB) Glance(ctx context.Context, g *Glance) error {
	conn, err := db.pool.Conn(context.WithValue(ctx, glancingKey{}, true))
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	limited, cancel := context.WithTimeout(ctx, GlanceTime)
	defer cancel()
	started := time.Now()
	err = db.dialect.(Glancer).Glance(limited, conn, g)
	if g.Took = time.Since(started); err == nil && g.Warnings != "" {
		err = (&Tx{conn: conn, dialect: db.dialect}).CheckWarnings(limited, g.Warnings)
	}
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return ErrBeyondGlance
	}
	return err
}

// Unstarted returns a transaction that has a dialect, and in which every statement fails. It lets code that reads the
// database only when its caches fall short be tried without a connection.
func (db *DB) Unstarted() *Tx { return &Tx{dialect: db.dialect, failure: errNoTransaction, done: true} }
