package datamap

import (
	"context"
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

// copier copies the contents of a snapshot into a writer, and verifies the copy.
type copier struct {
	from     *Snapshot
	to       *Writer
	progress Progress
}

// copyQuads copies all quads, and returns their checksum. They pass through a temporary file, because a query must end
// before its transaction can write.
func (c *copier) copyQuads(ctx context.Context) (sum spool.Bag, err error) {
	quads := quadFile{bySubject: slices.ContainsFunc(c.to.draft.Logical.Relations, func(r schema.Relation) bool {
		return r.AutoCluster || r.Clustered()
	})}
	defer quads.close()
	if err := c.to.queue.finish(ctx); err != nil {
		return sum, err
	}
	total := c.from.physical.Quads
	count := c.progress.counter("reading", total)
	err = c.from.Export(ctx, func(q rdf.Quad) error {
		if c.to.draft.Excludes(&q) {
			return fault.Invalidf("the schema %q excludes triples that the store has, such as %s %s %s; "+
				"delete them first, or choose another schema",
				c.to.draft.Logical.Name, describe(q.Subject), describe(q.Predicate), describe(q.Object))
		}
		count()
		sum.Add(spool.RowOf(q)...)
		return quads.add(q)
	})
	if err != nil {
		return sum, err
	}
	if sum.Rows != total {
		return sum, fmt.Errorf("the store is damaged: it should have %d quads, and its tables have %d", total, sum.Rows)
	}
	count = c.progress.counter("writing", total)
	err = quads.each(func(q rdf.Quad) error {
		count()
		return c.to.Insert(ctx, []rdf.Quad{q})
	})
	if err != nil {
		return sum, err
	}
	return sum, c.to.pipeline.applyBatch(ctx)
}

// verifyQuads reads the new tables as an export does, and compares their checksum with that of copyQuads.
func (c *copier) verifyQuads(ctx context.Context, want spool.Bag) error {
	if err := c.to.pipeline.settle(ctx); err != nil {
		return err
	}
	var got spool.Bag
	count := c.progress.counter("verifying", want.Rows)
	err := c.to.queue.reader().Export(ctx, func(q rdf.Quad) error {
		count()
		got.Add(spool.RowOf(q)...)
		return nil
	})
	if err != nil {
		return err
	}
	return compareBags(got, want, "quads")
}

func compareBags(got, want spool.Bag, what string) error {
	if got != want {
		return fmt.Errorf("the verification failed: the %d %s of the copy are not the %d of the store",
			got.Rows, what, want.Rows)
	}
	return nil
}

// copyStore copies and verifies everything that a store holds.
func (c *copier) copyStore(ctx context.Context) error {
	c.to.draft.Blanks = c.from.physical.Blanks
	c.to.draft.AddPrefixes(c.from.physical.Prefixes)
	c.to.draft.SetDefinitions(c.from.physical.Definitions)
	quads, err := c.copyQuads(ctx)
	if err != nil {
		return err
	}
	for _, copyPart := range []func(context.Context) error{c.copyGraphs, c.copyProvenance, c.copyHistory} {
		if err := copyPart(ctx); err != nil {
			return err
		}
	}
	if err := c.verifyQuads(ctx, quads); err != nil {
		return err
	}
	want, err := c.from.sumRecords(ctx)
	if err != nil {
		return err
	}
	got, err := c.to.queue.reader().sumRecords(ctx)
	if err != nil {
		return err
	}
	return compareBags(got, want, "records of graphs, sources, loads and updates")
}

// copyGraphs adds the empty graphs to those that came with the quads.
func (c *copier) copyGraphs(ctx context.Context) error {
	var graphs []quad
	flush := func() error {
		defer c.to.batch.reset()
		if err := c.to.graphs.add(ctx, graphs); err != nil {
			return err
		}
		graphs = nil
		return c.to.queue.finish(ctx)
	}
	err := c.from.Graphs(ctx, func(graph rdf.Term) error {
		index, err := c.to.batch.intern(&graph)
		if graphs = append(graphs, quad{graphAt: index}); err != nil || !c.to.limits.fills(c.to.batch, len(graphs)) {
			return err
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// copyProvenance copies the record of which loads asserted each quad.
func (c *copier) copyProvenance(ctx context.Context) error {
	if c.from.physical.ProvenanceTable == "" {
		return nil
	}
	if err := c.to.TrackProvenance(ctx); err != nil {
		return err
	}
	flush := func() error {
		defer c.to.batch.reset()
		if err := c.to.provenance.add(ctx, c.to.batch.quads, nil); err != nil {
			return err
		}
		return c.to.queue.finish(ctx)
	}
	err := c.from.eachAssertion(ctx, " ORDER BY t.load_id", func(q rdf.Quad, load int64) error {
		if load != c.to.provenance.load || c.to.limits.fills(c.to.batch, len(c.to.batch.quads)) {
			if err := flush(); err != nil {
				return err
			}
			c.to.provenance.load = load
		}
		return c.to.batch.add(&q)
	})
	if err != nil {
		return err
	}
	return flush()
}

// copyHistory copies the logs of loads and of updates.
func (c *copier) copyHistory(ctx context.Context) error {
	names, err := c.to.queue.takenNames(ctx)
	if err != nil {
		return err
	}
	p := c.from.physical
	c.to.draft.Loads, c.to.draft.Updates = p.Loads, p.Updates
	if p.LoadsTable != "" {
		c.to.draft.AddLoadsTable(names)
		if err := c.copyTable(ctx, p.LoadsDefinition(), c.to.draft.LoadsDefinition()); err != nil {
			return err
		}
	}
	if p.UpdatesTable == "" {
		return nil
	}
	c.to.draft.AddUpdatesTable(names)
	return c.copyTable(ctx, p.UpdatesDefinition(), c.to.draft.UpdatesDefinition())
}

// copyTable creates a table, and fills it with the rows of the original.
func (c *copier) copyTable(ctx context.Context, original, table dialect.Table) error {
	const together = 100 // Rows can be large, because a load's record lists all its files.
	c.to.queue.createTable(table, nil)
	var rows []loaders.Row
	err := c.from.tables().EachRow(ctx, original, "", func(row loaders.Row) error {
		if rows = append(rows, slices.Clone(row)); len(rows) < together {
			return nil
		}
		c.to.queue.insertRows(table, rows)
		rows = nil
		return c.to.queue.finish(ctx)
	})
	c.to.queue.insertRows(table, rows)
	return err
}

// sumRecords returns a checksum of the list of graphs, the provenance table, and the logs of loads and updates.
func (s *Snapshot) sumRecords(ctx context.Context) (sum spool.Bag, err error) {
	err = s.Graphs(ctx, func(graph rdf.Term) error {
		sum.Add(graph)
		return nil
	})
	if err != nil {
		return sum, err
	}
	err = s.eachAssertion(ctx, "", func(q rdf.Quad, load int64) error {
		sum.Add(q.Subject, q.Predicate, q.Object, q.Graph, rdf.Term{Value: strconv.FormatInt(load, 10)})
		return nil
	})
	for _, table := range []dialect.Table{s.physical.LoadsDefinition(), s.physical.UpdatesDefinition()} {
		if err != nil || table.Name == "" {
			continue
		}
		err = s.tables().EachRow(ctx, table, "", func(row loaders.Row) error {
			var cells []rdf.Term
			for _, cell := range row {
				cells = append(cells, rdf.Term{Value: fmt.Sprintf("%t %d %s", cell.Null, cell.Int, cell.Text)})
			}
			sum.Add(cells...)
			return nil
		})
	}
	return sum, err
}
