package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
)

// Edit is some quads to insert, or to delete.
type Edit struct {
	Quads  []rdf.Quad
	Delete bool
	// NewBlanks replaces each blank node of the quads by one that the store has never held.
	NewBlanks bool
}

// Since returns what a writer has done since an earlier summary.
func (s Summary) Since(earlier Summary) Summary {
	return Summary{
		Read: s.Read - earlier.Read, New: s.New - earlier.New, Duplicate: s.Duplicate - earlier.Duplicate,
		Excluded: s.Excluded - earlier.Excluded, Deleted: s.Deleted - earlier.Deleted,
		Remainder: max(0, s.Remainder-earlier.Remainder), TablesCreated: s.TablesCreated - earlier.TablesCreated,
	}
}

// Edit makes some changes, each of which is a list of edits, and returns the counts of each, without Remainder and
// TablesCreated. The outcome is that of Insert and Delete for one edit after the other. But as long as all the quads
// fit one batch, they share their statements.
func (w *Writer) Edit(ctx context.Context, changes ...[]Edit) ([]Summary, error) {
	counts, p := make([]Summary, len(changes)), w.pipeline
	return counts, w.Do(func() error {
		if err := p.applyBatch(ctx); err != nil {
			return err
		}
		if w.limits.holds(changes) {
			return editTogether(ctx, w, changes, counts)
		}
		for i, edits := range changes {
			before := p.summary
			for _, edit := range edits {
				apply := p.insert
				if edit.Delete {
					apply = p.delete
				}
				if err := apply(ctx, edit.quads(w.NewBlank)); err != nil {
					return err
				}
			}
			if err := p.applyBatch(ctx); err != nil {
				return err
			}
			counts[i] = p.summary.Since(before)
		}
		return nil
	})
}

// holds reports whether the quads of some changes fit one batch.
func (l *limits) holds(changes [][]Edit) bool {
	quads, bytes := 0, 0
	for _, edits := range changes {
		for _, edit := range edits {
			quads += len(edit.Quads)
			for i := range edit.Quads {
				bytes += len(edit.Quads[i].Subject.Value) + len(edit.Quads[i].Object.Value)
			}
		}
	}
	return quads < l.batchQuads && bytes < l.batchBytes
}

// quads returns those of the edit as they are to be stored.
func (e Edit) quads(newBlank func() rdf.Term) []rdf.Quad {
	if !e.NewBlanks {
		return e.Quads
	}
	quads, nodes := slices.Clone(e.Quads), map[rdf.Term]rdf.Term{}
	for i := range quads {
		for _, t := range [...]*rdf.Term{&quads[i].Subject, &quads[i].Object, &quads[i].Graph} {
			if t.Kind != rdf.Blank {
				continue
			} else if nodes[*t].IsZero() {
				nodes[*t] = newBlank()
			}
			*t = nodes[*t]
		}
	}
	return quads
}

// step is the insertion or deletion of one quad, by the change whose counts it points to.
type step struct {
	quad   quad
	delete bool
	counts *Summary
}

// fewQuads is the number of quads up to which round trips take most of the time.
const fewQuads = 64

// editTogether asks once which of all the quads are stored, plays the edits through in memory, and writes the result.
func editTogether(ctx context.Context, w *Writer, changes [][]Edit, counts []Summary) error {
	p, b := w.pipeline, w.batch
	defer b.reset()
	var steps []step
	for i, edits := range changes {
		for _, edit := range edits {
			for _, q := range edit.quads(w.NewBlank) {
				if !edit.Delete {
					if counts[i].Read++; w.draft.Excludes(&q) {
						counts[i].Excluded++
						continue
					}
					reserveLabels(w.draft, &q)
				}
				// A quad that cannot be stored is not in the store, so it may be deleted.
				if coded, err := b.internQuad(&q); err == nil {
					b.put(coded)
					steps = append(steps, step{coded, edit.Delete, &counts[i]})
				} else if !edit.Delete {
					return err
				}
			}
		}
	}
	// One question about all terms saves round trips, although those in native columns need no id.
	if !dialect.Embedded(w.draft.Dialect) && len(b.quads) <= fewQuads {
		b.wantAll(b.quads)
		if _, err := w.dictionary.findIDs(ctx); err != nil {
			return err
		}
	}
	stored, err := p.tables.findStored(ctx, p.tables.markSeen(b.quads))
	if err != nil {
		return err
	}
	result := play(steps, stored)
	for _, c := range counts {
		p.summary.Read, p.summary.Excluded = p.summary.Read+c.Read, p.summary.Excluded+c.Excluded
		p.summary.New, p.summary.Duplicate = p.summary.New+c.New, p.summary.Duplicate+c.Duplicate
		p.summary.Deleted += c.Deleted
	}
	if err := p.remove(ctx, result.removed); err != nil {
		return err
	}
	// A graph remains even if the quad that created it is gone again.
	if err := p.graphs.add(ctx, result.arrived); err != nil {
		return err
	}
	asserted := slices.DeleteFunc(b.quads, func(q quad) bool { return !result.asserted[q] })
	if err := p.provenance.add(ctx, asserted, stored); err != nil {
		return err
	}
	return p.store(ctx, slices.DeleteFunc(asserted, func(q quad) bool { return stored[q] }))
}

// outcome is what some steps do to a store.
type outcome struct {
	// removed has the stored quads that a step deletes. One that comes back is stored anew, as it has lost its
	// provenance.
	removed []quad
	// arrived has the quads that are new at some step, and asserted those whose last step inserts them.
	arrived  []quad
	asserted map[quad]bool
}

// play counts the steps, and takes the removed quads out of stored.
func play(steps []step, stored map[quad]bool) outcome {
	result := outcome{asserted: make(map[quad]bool, len(steps))}
	for _, s := range steps {
		switch present := stored[s.quad] || result.asserted[s.quad]; {
		case s.delete && present:
			if s.counts.Deleted++; stored[s.quad] {
				result.removed = append(result.removed, s.quad)
				delete(stored, s.quad)
			}
		case s.delete:
		case present:
			s.counts.Duplicate++
		default:
			s.counts.New++
			result.arrived = append(result.arrived, s.quad)
		}
		result.asserted[s.quad] = !s.delete
	}
	return result
}
