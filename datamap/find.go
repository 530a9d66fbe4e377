package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
)

// findStored returns those of the quads that the store has. A stored quad is in
// its home's table, or in the remainder under that relation.
func (w *Writer) findStored(ctx context.Context, quads []quad) (map[quad]bool, error) {
	if w.draft.Quads == 0 || len(quads) == 0 {
		return nil, nil
	}
	stored := map[quad]bool{}
	p := w.place(w.route(quads, true))
	if _, err := w.findIDs(ctx); err != nil {
		return nil, err
	}
	for _, number := range p.numbers() {
		t, shares := w.draft.Table(number), p.tables[number]
		var err error
		if t.Clustered {
			err = w.findClustered(ctx, t, shares, p, stored)
		} else {
			err = w.findRows(ctx, t, shares, stored)
		}
		if err != nil {
			return nil, err
		}
	}
	p.remainder = slices.DeleteFunc(p.remainder, func(s *share) bool { return w.holdsNone(w.draft.Remainder, s) })
	remainder := w.closeRemainder(p)
	if _, err := w.findIDs(ctx); err != nil {
		return nil, err
	}
	return stored, w.findRows(ctx, w.draft.Remainder, remainder, stored)
}

// holdsNone reports whether a table has no quads with the share's relation and predicate.
func (w *Writer) holdsNone(t *schema.Table, s *share) bool {
	rows, _ := w.draft.PredicateRows(t, s.relation, w.batch.terms[s.predicate].Value)
	return rows == 0
}

func (w *Writer) findRows(ctx context.Context, t *schema.Table, shares []*share, stored map[quad]bool) error {
	b := w.batch
	var quads []quad
	for _, s := range shares {
		if w.holdsNone(t, s) {
			s.quads = nil
		}
		columns := s.columns()
		s.quads = slices.DeleteFunc(s.quads, func(q quad) bool {
			return b.terms[q[graphAt]].id == absentID || slices.ContainsFunc(columns, func(c *schema.Column) bool {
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
	return w.fetchRows(ctx, t, rows, func(row loaders.Row) {
		key = appendRowKey(key[:0], row)
		if q, ok := byRow[string(key)]; ok {
			stored[q] = true
		}
	})
}
