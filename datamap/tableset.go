package datamap

import (
	"context"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// tableSet finds, adds and removes quads in the data tables that exist. It hands each table's quads to the writer for
// that kind of table. The remainder comes last, because it takes the quads that the other tables refuse.
type tableSet struct {
	shared
	dictionary *dictionary
	router     *router
	statistics *statistics
	narrow     narrowWriter
	wide       wideWriter
	// seen has every stored quad, unless it is nil. It spares a large first load from searching the tables for
	// duplicates.
	seen filter
}

// findStored returns those of the quads that the store has. It looks only in the table of each quad's home relation,
// and among that relation's rows in the remainder.
func (ts *tableSet) findStored(ctx context.Context, quads []quad) (map[quad]bool, error) {
	if ts.draft.Quads == 0 || len(quads) == 0 {
		return nil, nil
	}
	stored := map[quad]bool{}
	p := ts.router.place(ts.router.route(quads, true))
	if _, err := ts.dictionary.findIDs(ctx); err != nil {
		return nil, err
	}
	for _, number := range p.numbers() {
		t, shares := ts.draft.Table(number), p.tables[number]
		var err error
		if t.Clustered {
			err = ts.wide.find(ctx, t, shares, p, stored)
		} else {
			err = ts.narrow.find(ctx, t, shares, stored)
		}
		if err != nil {
			return nil, err
		}
	}
	p.remainder = slices.DeleteFunc(p.remainder, func(s *share) bool {
		return ts.narrow.holdsNone(ts.draft.Remainder, s)
	})
	remainder := ts.router.closeRemainder(p)
	if _, err := ts.dictionary.findIDs(ctx); err != nil {
		return nil, err
	}
	return stored, ts.narrow.find(ctx, ts.draft.Remainder, remainder, stored)
}

// setSeen sets the filter of stored quads and rows. A new filter is right only while the store is empty.
func (ts *tableSet) setSeen(seen filter) { ts.seen, ts.wide.seen = seen, seen }

// markSeen adds quads to the filter, and returns those that may have been in it already. Without a filter, it returns
// them all.
func (ts *tableSet) markSeen(quads []quad) (doubtful []quad) {
	if ts.seen == nil {
		return quads
	}
	var hashes [256]uint64
	for group := range slices.Chunk(quads, len(hashes)) {
		for i, q := range group {
			hashes[i] = ts.batch.hashOf(q)
		}
		ts.seen.fetch(hashes[:len(group)])
		for i, q := range group {
			if ts.seen.add(hashes[i]) {
				doubtful = append(doubtful, q)
			}
		}
	}
	return doubtful
}

// add writes the quads of some shares, none of which the store may have yet.
func (ts *tableSet) add(ctx context.Context, shares []*share) error {
	for _, s := range shares {
		if s.table != nil {
			ts.widenDecimals(s)
		}
	}
	p := ts.router.place(shares)
	if err := ts.dictionary.assignIDs(ctx); err != nil {
		return err
	}
	for _, number := range p.numbers() {
		ts.overlap(ctx)
		t, shares := ts.draft.Table(number), p.tables[number]
		if !t.Clustered {
			ts.narrow.add(t, shares)
		} else if err := ts.wide.add(ctx, t, shares, p); err != nil {
			return err
		}
	}
	remainder := ts.router.closeRemainder(p)
	if err := ts.dictionary.assignIDs(ctx); err != nil {
		return err
	}
	if len(remainder) > 0 {
		ts.narrow.add(ts.draft.Remainder, remainder)
	}
	ts.overlap(ctx)
	for _, number := range p.numbers() {
		if err := ts.countAdded(ctx, ts.draft.Table(number), p.tables[number]); err != nil {
			return err
		}
	}
	if len(remainder) == 0 {
		return nil
	}
	return ts.countAdded(ctx, ts.draft.Remainder, remainder)
}

// overlap starts the queued statements in the background, if the batch is large enough for that to save time.
func (ts *tableSet) overlap(ctx context.Context) {
	if ts.limits.fills(ts.batch, len(ts.batch.quads)) {
		ts.queue.start(ctx)
	}
}

// remove takes stored quads out of every table that holds them.
func (ts *tableSet) remove(ctx context.Context, quads []quad) error {
	p := ts.router.place(ts.router.route(quads, false))
	if _, err := ts.dictionary.findIDs(ctx); err != nil {
		return err
	}
	for _, number := range p.numbers() {
		t, shares := ts.draft.Table(number), p.tables[number]
		if !t.Clustered {
			ts.narrow.remove(t, shares)
		} else if err := ts.wide.remove(ctx, t, shares, p); err != nil {
			return err
		}
		ts.countRemoved(t, shares)
	}
	remainder := ts.router.closeRemainder(p)
	if _, err := ts.dictionary.findIDs(ctx); err != nil {
		return err
	}
	ts.narrow.remove(ts.draft.Remainder, remainder)
	ts.countRemoved(ts.draft.Remainder, remainder)
	return nil
}

// widenDecimals adjusts a column that holds decimals as scaled integers, so that a share's values fit it. The most
// frequent sizes are considered first, so that one unusual value cannot shut them out.
func (ts *tableSet) widenDecimals(s *share) {
	t := ts.draft.Table(s.table.Number)
	index := s.column
	if !t.Clustered {
		index = slices.IndexFunc(t.Columns, func(c physical.Column) bool { return c.Position == schema.Obj })
	}
	if index < 0 || t.Columns[index].Scale == 0 {
		return
	}
	type size struct{ digits, scale int }
	var sizes []size
	counts := map[size]int{}
	for _, q := range s.quads {
		if c := &ts.batch.terms[q[schema.Obj]].coded; c.Class == termcode.Decimal && !c.Wide {
			key := size{c.Digits, c.Scale}
			if counts[key]++; counts[key] == 1 {
				sizes = append(sizes, key)
			}
		}
	}
	old, column := t.Columns[index], t.Columns[index]
	for _, key := range byFrequency(sizes, func(key size) int { return counts[key] }) {
		column.Widen(key.digits, key.scale)
	}
	if column == old {
		return
	}
	t = t.Clone()
	t.Columns[index] = column
	ts.draft.SetTable(t)
	if column.Scale > old.Scale && ts.draft.Rows(t) > 0 {
		// The detour through values that no row has keeps the key unique at each step.
		const detour = 4_000_000_000_000_000_000
		table, name := ts.queue.tx.Dialect().Quote(t.Name), ts.queue.tx.Dialect().Quote(column.Name)
		factor := rowcode.PowerOfTen(column.Scale - old.Scale)
		ts.queue.execute(fmt.Sprintf("UPDATE %s SET %s = %[2]s * %d + %d", table, name, factor, int64(detour)))
		ts.queue.execute(fmt.Sprintf("UPDATE %s SET %s = %[2]s - %d", table, name, int64(detour)))
	}
}

// countAdded adds new quads to the statistics of a table, and notes when the table first holds a named graph.
func (ts *tableSet) countAdded(ctx context.Context, t *physical.Table, shares []*share) error {
	for _, s := range shares {
		if len(s.quads) == 0 {
			continue
		}
		ts.statistics.count(t, s.relation, ts.batch.terms[s.predicate].Term, ts.batch.statsOf(s))
		t = ts.draft.Table(t.Number)
		if !t.Named && slices.ContainsFunc(s.quads, func(q quad) bool { return q[graphAt] != 0 }) {
			t = t.Clone()
			t.Named = true
			ts.draft.SetTable(t)
		}
	}
	return ts.indexGraphs(ctx, ts.draft.Table(t.Number))
}

// countRemoved takes removed quads out of the statistics of a table.
func (ts *tableSet) countRemoved(t *physical.Table, shares []*share) {
	for _, s := range shares {
		change := &physical.Stats{Rows: -int64(len(s.quads))}
		ts.statistics.count(t, s.relation, ts.batch.terms[s.predicate].Term, change)
	}
}

// graphIndexRows is the size from which a table gets the index on named graphs in advance.
const graphIndexRows = 10_000

// indexGraphs gives a table the index on named graphs once it holds a quad in one. A large table gets the index in
// advance, because otherwise a small write would have to scan the table to build it.
func (ts *tableSet) indexGraphs(ctx context.Context, t *physical.Table) error {
	if ts.draft.Dialect.Limits().NoIndexes || t.IndexesGraphs() || !t.Named && ts.draft.Rows(t) < graphIndexRows {
		return nil
	}
	names, err := ts.queue.takenNames(ctx)
	if err != nil {
		return err
	}
	t = t.Clone()
	ts.queue.unbuilt = append(ts.queue.unbuilt, t.IndexGraphs(names)...)
	ts.draft.SetTable(t)
	if !t.Named {
		ts.queue.buildIndexes(t.Name, onColumn(t.GraphColumn))
	}
	return nil
}
