package execute

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

const (
	// maxGlanceSQL bounds the statements whose trees are kept for glances.
	maxGlanceSQL = 16 << 10
	// maxVariants bounds the ways in which one statement is kept printed.
	maxVariants = 8
	// maxFailures is the number of glances in a row that may fail before a statement is left to transactions.
	maxFailures = 4
)

// The server keeps one plan for all arguments of a look-up, unless that proves slow. Each slow glance adds slowPoints,
// each other takes one off, and at maxPoints the server is left to choose.
const (
	slowGlance = 10 * time.Millisecond
	slowPoints = 8
	maxPoints  = 40
)

// What is known of the size of a statement's answers.
const (
	unknownSize int32 = iota
	small
	large
)

// Glanceable is a statement that may run as a dialect.Glance, once its runs have shown that it is a look-up. It is safe
// for concurrent use. The nil Glanceable never is a look-up.
type Glanceable struct {
	tree                   *sqltree.Select
	printer                *sqlprint.Dialect
	dictionary             string
	size, failures, points atomic.Int32

	mutex    sync.Mutex
	variants map[uint64]sqlprint.Statement
}

// newGlanceable returns nil for a statement that is long, or that needs others.
func (c *Compiler) newGlanceable(s *sqlprint.Statement, tree *sqltree.Select) *Glanceable {
	if len(s.SQL) > maxGlanceSQL || s.Before != nil || s.Fallback != nil {
		return nil
	}
	return &Glanceable{tree: tree, printer: c.Options.Dialect, dictionary: c.Options.Dictionary}
}

// IsLookup reports whether the statement's last run had few rows and took little time.
func (g *Glanceable) IsLookup() bool {
	return g != nil && g.size.Load() == small && g.failures.Load() < maxFailures
}

// Failed records that a glance has failed, so that the next run is in a transaction.
func (g *Glanceable) Failed() {
	if g.size.CompareAndSwap(small, large) {
		g.failures.Add(1)
		g.points.Add(maxPoints / 2)
	}
}

// Succeeded records that a glance has run to its end.
func (g *Glanceable) Succeeded(glance *dialect.Glance) {
	g.failures.Store(0)
	switch {
	case !glance.OnePlan:
	case glance.Took > slowGlance:
		g.points.Add(slowPoints)
	case g.points.Load() > 0:
		g.points.Add(-1)
	}
}

// observe records a run in a transaction. One that was not complete has only shown a part of its rows.
func (g *Glanceable) observe(rows int64, bytes int, took time.Duration, complete bool) {
	switch {
	case g == nil:
	case rows > dialect.GlanceRows || bytes > dialect.GlanceBytes/2 || took > dialect.GlanceTime/2:
		g.size.Store(large)
	case complete:
		g.size.Store(small)
	case rows > 0:
		g.size.CompareAndSwap(unknownSize, small)
	}
}

// Glance returns a glance that has the statement and no checks yet. The argument hashed is as for
// sqlprint.Dialect.PrintGlance.
func (g *Glanceable) Glance(arguments []any, hashed uint64) (_ *dialect.Glance, err error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	statement, known := g.variants[hashed]
	if !known {
		if statement, err = g.printer.PrintGlance(g.tree, g.dictionary, hashed); err != nil {
			return nil, err
		}
		if g.variants == nil || len(g.variants) == maxVariants {
			g.variants = map[uint64]sqlprint.Statement{}
		}
		g.variants[hashed] = statement
	}
	statement = g.printer.Fill(statement, arguments)
	query := dialect.Probe{SQL: statement.SQL, Args: statement.Args, Columns: max(1, len(g.tree.Items))}
	return &dialect.Glance{Query: query, Warnings: statement.Warnings, OnePlan: g.points.Load() < maxPoints}, nil
}

// replay emits the rows that a glance has read.
func (p *printed) replay(r *Run, emit Emit) error {
	decode := p.decoding(emit)
	for _, cells := range r.Glanced.Rows {
		if err := r.Context.Err(); err != nil {
			return err
		}
		if err := decode(cells); err != nil {
			return err
		}
	}
	return r.Context.Err()
}
