package datamap

import (
	"context"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

func (w *Writer) insertBatch(ctx context.Context) error {
	b := w.batch
	doubtful := b.quads
	if w.seen != nil {
		doubtful = w.markSeen(b.quads)
	}
	stored, err := w.findStored(ctx, doubtful)
	if err != nil {
		return err
	}
	if err := w.addSources(ctx, b.quads, stored); err != nil {
		return err
	}
	quads := b.quads
	if len(stored) > 0 {
		quads = slices.DeleteFunc(quads, func(q quad) bool { return stored[q] })
	}
	w.summary.Duplicate += b.repeats + int64(len(stored))
	w.summary.New += int64(len(quads))
	w.draft.Quads += int64(len(quads))
	if err := w.addGraphsOf(ctx, quads); err != nil {
		return err
	}
	shares, err := w.growLayout(ctx, quads)
	if err != nil {
		return err
	}
	return w.addShares(ctx, shares)
}

// markSeen returns those of the quads that may have been seen before.
func (w *Writer) markSeen(quads []quad) (doubtful []quad) {
	var hashes [256]uint64
	for group := range slices.Chunk(quads, len(hashes)) {
		for i, q := range group {
			hashes[i] = w.batch.hashOf(q)
		}
		w.seen.fetch(hashes[:len(group)])
		for i, q := range group {
			if w.seen.add(hashes[i]) {
				doubtful = append(doubtful, q)
			}
		}
	}
	return doubtful
}

// addShares writes quads that the store does not have.
func (w *Writer) addShares(ctx context.Context, shares []*share) error {
	for _, s := range shares {
		if s.table != nil {
			w.widenDecimals(s)
		}
	}
	p := w.place(shares)
	if err := w.assignIDs(ctx); err != nil {
		return err
	}
	for _, number := range p.numbers() {
		w.overlap(ctx)
		t, shares := w.draft.Table(number), p.tables[number]
		if !t.Clustered {
			w.addRows(t, shares)
		} else if err := w.addClustered(ctx, t, shares, p); err != nil {
			return err
		}
	}
	remainder := w.closeRemainder(p)
	if err := w.assignIDs(ctx); err != nil {
		return err
	}
	if len(remainder) > 0 {
		w.addRows(w.draft.Remainder, remainder)
	}
	w.overlap(ctx)
	for _, number := range p.numbers() {
		if err := w.countAdded(ctx, w.draft.Table(number), p.tables[number]); err != nil {
			return err
		}
	}
	if len(remainder) == 0 {
		return nil
	}
	return w.countAdded(ctx, w.draft.Remainder, remainder)
}

func (w *Writer) addRows(t *schema.Table, shares []*share) {
	rows := w.batch.rowsOf(t, shares)
	sortRows(t, rows)
	for _, name := range t.Names() {
		w.insertRows(t.DefinitionAs(name), rows)
	}
}

// widenDecimals makes room in a column of scaled integers for a share's
// decimals. Frequent sizes go first, so that an odd one cannot shut them out.
func (w *Writer) widenDecimals(s *share) {
	t := w.draft.Table(s.table.Number)
	index := s.column
	if !t.Clustered {
		index = slices.IndexFunc(t.Columns, func(c schema.Column) bool { return c.Position == schema.Obj })
	}
	if index < 0 || t.Columns[index].Scale == 0 {
		return
	}
	type size struct{ digits, scale int }
	var sizes []size
	counts := map[size]int{}
	for _, q := range s.quads {
		if c := &w.batch.terms[q[schema.Obj]].coded; c.Class == termcode.Decimal && !c.Wide {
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
	w.draft.SetTable(t)
	if column.Scale > old.Scale && w.draft.Rows(t) > 0 {
		// The detour through values that no row has keeps the key unique at each step.
		const detour = 4_000_000_000_000_000_000
		table, name := w.tx.Dialect().Quote(t.Name), w.tx.Dialect().Quote(column.Name)
		w.execute(fmt.Sprintf("UPDATE %s SET %s = %[2]s * %d + %d", table, name, powerOfTen(column.Scale-old.Scale), int64(detour)))
		w.execute(fmt.Sprintf("UPDATE %s SET %s = %[2]s - %d", table, name, int64(detour)))
	}
}

// countAdded updates the statistics of a table, and notes its first named graph.
func (w *Writer) countAdded(ctx context.Context, t *schema.Table, shares []*share) error {
	for _, s := range shares {
		if len(s.quads) == 0 {
			continue
		}
		w.count(t, s.relation, w.batch.terms[s.predicate].Term, w.batch.statsOf(s))
		if t = w.draft.Table(t.Number); !t.Named && slices.ContainsFunc(s.quads, func(q quad) bool { return q[graphAt] != 0 }) {
			t = t.Clone()
			t.Named = true
			w.draft.SetTable(t)
		}
	}
	return w.indexGraphs(ctx, w.draft.Table(t.Number))
}

// count records quads that were added to a table, or removed from it.
func (w *Writer) count(t *schema.Table, relation int, predicate rdf.Term, change *schema.Stats) {
	if change.Rows != 0 {
		w.draft.Count(t, relation, predicate, change)
		w.noteChanges(t, max(change.Rows, -change.Rows))
	}
}

func (w *Writer) noteChanges(t *schema.Table, changes int64) {
	if w.tx.Dialect().Analyze(t.Name) != "" {
		t = w.draft.Table(t.Number).Clone()
		t.Changes += changes
		w.draft.SetTable(t)
	}
}
