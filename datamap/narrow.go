package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema/physical"
)

// narrowWriter writes the tables that have one row for each quad, which include the remainder.
type narrowWriter struct{ shared }

// add queues one row for each quad of the shares, in the table and in its copy, if it has one.
func (w *narrowWriter) add(t *physical.Table, shares []*share) {
	rows := w.batch.rowsOf(t, shares)
	sortRows(t, rows)
	for _, name := range t.Names() {
		w.queue.insertRows(t.DefinitionAs(name), rows)
	}
}

// remove queues the deletion of the row of each quad of the shares.
func (w *narrowWriter) remove(t *physical.Table, shares []*share) {
	w.queue.deleteRows(t, w.batch.rowsOf(t, shares))
}

// find marks in stored those quads of the shares that the table has.
func (w *narrowWriter) find(ctx context.Context, t *physical.Table, shares []*share, stored map[quad]bool) error {
	b := w.batch
	var quads []quad
	for _, s := range shares {
		if w.holdsNone(t, s) {
			s.quads = nil
		}
		columns := s.columns()
		s.quads = slices.DeleteFunc(s.quads, func(q quad) bool {
			return b.terms[q[graphAt]].id == absentID || slices.ContainsFunc(columns, func(c *physical.Column) bool {
				return c.Datatype == "" && b.terms[q[c.Position]].id == absentID
			})
		})
		quads = append(quads, s.quads...)
	}
	rows := b.rowsOf(t, shares)
	byRow := make(map[string]quad, len(rows))
	var key []byte
	for i, row := range rows {
		key = appendRowKey(key[:0], row)
		byRow[string(key)] = quads[i]
	}
	sortRows(t, rows)
	return w.queue.lookUp(ctx, t, rows, func(row loaders.Row) {
		key = appendRowKey(key[:0], row)
		if q, ok := byRow[string(key)]; ok {
			stored[q] = true
		}
	})
}

// holdsNone reports whether a table has no quads with the share's relation and predicate.
func (w *narrowWriter) holdsNone(t *physical.Table, s *share) bool {
	rows, _ := w.draft.PredicateRows(t, s.relation, w.batch.terms[s.predicate].Value)
	return rows == 0
}
