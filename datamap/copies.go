package datamap

import (
	"context"

	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
)

// addObjectCopies gives the tables that have grown to it a copy that lies by object.
// From then on every write goes to both.
func (w *Writer) addObjectCopies(ctx context.Context) error {
	d := w.tx.Dialect()
	for _, t := range w.draft.Tables {
		if !w.draft.WantsObjectCopy(t) {
			continue
		}
		names, err := w.takenNames(ctx)
		if err != nil {
			return err
		}
		t = w.draft.AddObjectCopy(t, names)
		w.createTable(t.DefinitionAs(t.ObjectCopy), t.CopyIndexes)
		w.execute("INSERT INTO " + d.Quote(t.ObjectCopy) + " SELECT * FROM " + d.Quote(t.Name))
		w.buildIndexes(t.ObjectCopy, anyIndex)
		w.refreshStatistics(d.Analyze(t.ObjectCopy))
	}
	return w.jobs.finish(ctx)
}

// checkObjectCopy compares a table and its copy by a sum over their rows.
func (c *checker) checkObjectCopy(ctx context.Context, t *schema.Table) error {
	if t.ObjectCopy == "" || c.unreadable[t.ObjectCopy] {
		return nil
	}
	var sums [2]uint64
	for i, name := range t.Names() {
		err := c.eachRow(ctx, t.DefinitionAs(name), "", func(row loaders.Row) error {
			hash := uint64(len(row))
			for _, cell := range row {
				hash = mix(hash + uint64(cell.Int))
			}
			sums[i] += hash
			return nil
		})
		if err != nil {
			return err
		}
	}
	if sums[0] != sums[1] {
		c.report(t.ObjectCopy, "a copy differs from its table", "%s", t.Name)
	}
	return nil
}
