package datamap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// CreateFrom creates the store with some contents, verifies it and commits it, or returns ErrStoreExists. The instance
// identifies the new store, and has no spaces.
func (s *Store) CreateFrom(
	ctx context.Context, from Contents, instance string, logical *schema.Logical, progress Progress,
) error {
	tx, err := s.db.BeginWrite(ctx, s.name)
	if err != nil {
		return err
	}
	w, err := s.create(ctx, tx, tx.Dialect(), logical, instance)
	if err != nil {
		return err
	}
	return (&copier{from: from, to: w, progress: progress}).commitStore(ctx)
}

// copier copies the contents of a store into a writer, and verifies the copy.
type copier struct {
	from     Contents
	to       *Writer
	progress Progress
}

// commitStore copies and verifies everything that a store holds, and ends the writer's transaction.
func (c *copier) commitStore(ctx context.Context) error {
	if err := c.to.Do(func() error { return c.copyStore(ctx) }); err != nil {
		return errors.Join(err, c.to.Rollback())
	}
	return c.to.Commit(ctx)
}

func (c *copier) copyStore(ctx context.Context) (err error) {
	if err := c.from.Outline().apply(ctx, c.to); err != nil {
		return err
	}
	sums := map[Section]spool.Bag{}
	for _, section := range Sections {
		switch section {
		case QuadSection:
			sums[section], err = c.copyQuads(ctx)
		case GraphSection:
			sums[section], err = c.copyGraphs(ctx)
		case ProvenanceSection:
			sums[section], err = c.copyProvenance(ctx)
		case LoadSection:
			sums[section], err = c.copyLog(ctx, section, c.to.draft.LoadsDefinition())
		case UpdateSection:
			sums[section], err = c.copyLog(ctx, section, c.to.draft.UpdatesDefinition())
		}
		if err != nil {
			return err
		}
	}
	for _, section := range Sections {
		if err := c.verify(ctx, section, sums[section]); err != nil {
			return err
		}
	}
	if original, moving := c.from.(*Snapshot); moving {
		return c.copyChanges(ctx, original)
	}
	// A restored store may be older than what its followers have seen, so it begins a new log.
	return c.to.Changes().Keep(ctx, c.from.Outline().KeepChanges)
}

// each visits the original's rows of a section, which must have the given width, and returns their checksum.
func (c *copier) each(
	ctx context.Context, section Section, width int, visit func([]rdf.Term) error,
) (sum spool.Bag, err error) {
	err = c.from.EachRow(ctx, section, func(row []rdf.Term) error {
		if len(row) != width {
			return fmt.Errorf("a row of the store's %s has %d values, and should have %d", section, len(row), width)
		}
		sum.Add(row...)
		return visit(row)
	})
	return sum, err
}

// copyQuads copies all quads, and returns their checksum. They pass through a temporary file if they must be sorted, or
// if they come from a query, which must end before its transaction can write.
func (c *copier) copyQuads(ctx context.Context) (sum spool.Bag, err error) {
	quads := quadFile{bySubject: slices.ContainsFunc(c.to.draft.Logical.Relations, func(r schema.Relation) bool {
		return r.AutoCluster || r.Clustered()
	})}
	defer quads.close()
	if err := c.to.queue.finish(ctx); err != nil {
		return sum, err
	}
	insert := func(q rdf.Quad) error { return c.to.Insert(ctx, []rdf.Quad{q}) }
	_, queried := c.from.(*Snapshot)
	stage, take, spooled := "writing", insert, queried || quads.bySubject
	if spooled {
		stage, take = "reading", quads.add
	}
	total := c.from.Outline().Quads
	count := c.progress.Counter(stage, total)
	sum, err = c.each(ctx, QuadSection, len(quad{}), func(row []rdf.Term) error {
		q := spool.QuadOf(row)
		if c.to.draft.Excludes(&q) {
			return fault.Invalidf("the schema %q excludes triples that the store has, such as %s %s %s; "+
				"delete them first, or choose another schema",
				c.to.draft.Logical.Name, describe(q.Subject), describe(q.Predicate), describe(q.Object))
		}
		count()
		return take(q)
	})
	if err == nil {
		err = CheckQuadCount(total, sum.Rows)
	}
	if err == nil && spooled {
		count = c.progress.Counter("writing", total)
		err = quads.each(func(q rdf.Quad) error {
			count()
			return insert(q)
		})
	}
	if err != nil {
		return sum, err
	}
	return sum, c.to.pipeline.applyBatch(ctx)
}

// CheckQuadCount returns an error unless the quads that were read from a store are as many as its Outline says.
func CheckQuadCount(outlined, read int64) error {
	if read != outlined {
		return fmt.Errorf("the store is damaged: it should have %d quads, and its tables have %d", outlined, read)
	}
	return nil
}

// verify reads a section of the copy from its tables, and compares its checksum with the original's.
func (c *copier) verify(ctx context.Context, section Section, want spool.Bag) error {
	if err := c.to.pipeline.settle(ctx); err != nil {
		return err
	}
	var got spool.Bag
	count := func() {}
	if section == QuadSection {
		count = c.progress.Counter("verifying", want.Rows)
	}
	err := c.to.queue.reader().EachRow(ctx, section, func(row []rdf.Term) error {
		count()
		got.Add(row...)
		return nil
	})
	if err == nil && got != want {
		err = fmt.Errorf("the verification failed: the %d %s of the copy are not the %d of the store",
			got.Rows, section, want.Rows)
	}
	return err
}

// copyGraphs adds the empty graphs to those that came with the quads.
func (c *copier) copyGraphs(ctx context.Context) (spool.Bag, error) {
	var graphs []quad
	flush := func() error {
		defer c.to.batch.reset()
		if err := c.to.graphs.add(ctx, graphs); err != nil {
			return err
		}
		graphs = nil
		return c.to.queue.finish(ctx)
	}
	sum, err := c.each(ctx, GraphSection, 1, func(row []rdf.Term) error {
		index, err := c.to.batch.intern(&row[0])
		if graphs = append(graphs, quad{graphAt: index}); err != nil || !c.to.limits.fills(c.to.batch, len(graphs)) {
			return err
		}
		return flush()
	})
	if err != nil {
		return sum, err
	}
	return sum, flush()
}

// copyProvenance copies the record of which loads asserted each quad. Its table comes after the quads, which would
// otherwise be recorded as those of an update.
func (c *copier) copyProvenance(ctx context.Context) (sum spool.Bag, err error) {
	if !c.from.Outline().TracksProvenance {
		return sum, nil
	}
	if err := c.to.TrackProvenance(ctx); err != nil {
		return sum, err
	}
	flush := func() error {
		defer c.to.batch.reset()
		if err := c.to.provenance.add(ctx, c.to.batch.quads, nil); err != nil {
			return err
		}
		return c.to.queue.finish(ctx)
	}
	sum, err = c.each(ctx, ProvenanceSection, len(provenanceKey{}), func(row []rdf.Term) error {
		load, err := strconv.ParseInt(row[len(quad{})].Value, 10, 64)
		if err != nil {
			return err
		}
		if load != c.to.provenance.load || c.to.limits.fills(c.to.batch, len(c.to.batch.quads)) {
			if err := flush(); err != nil {
				return err
			}
			c.to.provenance.load = load
		}
		return c.to.batch.add(new(spool.QuadOf(row)))
	})
	if err != nil {
		return sum, err
	}
	return sum, flush()
}

// copyLog fills the table of a log, if the copy has that table.
func (c *copier) copyLog(ctx context.Context, section Section, table dialect.Table) (sum spool.Bag, err error) {
	const together = 100 // Rows can be large, because a load's record lists all its files.
	if table.Name == "" {
		return sum, nil
	}
	var rows []loaders.Row
	sum, err = c.each(ctx, section, len(table.Columns), func(row []rdf.Term) error {
		cells, err := logCells(table, row)
		if rows = append(rows, cells); err != nil || len(rows) < together {
			return err
		}
		c.to.queue.insertRows(table, rows)
		rows = nil
		return c.to.queue.finish(ctx)
	})
	if err == nil {
		c.to.queue.insertRows(table, rows)
	}
	return sum, err
}
