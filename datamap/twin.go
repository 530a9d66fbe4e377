package datamap

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// A store moves to another database as a twin; see schema.Move. This file makes
// and removes twins.

// ErrReaders says that a twin cannot be dropped yet.
var ErrReaders = errors.New("a running query may still need it")

// Base returns the physical schema that the writer started from.
func (w *Writer) Base() *schema.Physical { return w.draft.Base() }

// SetMove marks the store, or with nil takes the mark away.
func (w *Writer) SetMove(move *schema.Move) { w.draft.Move = move }

// Instance returns the instance that the store has now, or "" if there is none. It shares
// no lock of the store, which its caller may hold under another name for the database.
func (s *Store) Instance(ctx context.Context) (string, error) {
	tx, err := s.db.BeginRead(ctx)
	if err != nil {
		return "", err
	}
	stamp, _, err := s.stamp(ctx, tx)
	if err == nil {
		return stamp.Instance, tx.Rollback()
	}
	if err = s.abandon(ctx, tx, err); errors.Is(err, ErrNoStore) {
		return "", nil
	}
	return "", err
}

// HasTwin reports whether the store can be read, and is one of two copies.
func (s *Store) HasTwin(ctx context.Context) bool {
	snapshot, err := s.Read(ctx)
	if err != nil {
		return false
	}
	defer func() { _ = snapshot.Close() }()
	return snapshot.physical.Move.HasTwin()
}

// CreateTwin creates and commits the twin that from's store is marked with, and
// which gets the mark back. It has all that the store has, verified. From must have
// changed nothing; tx is from BeginWrite, and ends.
func (s *Store) CreateTwin(ctx context.Context, tx *dialect.Tx, from *Writer, back schema.Move, logical *schema.Logical, progress Progress) error {
	original := from.reader()
	w, err := s.create(ctx, tx, logical, original.physical.Move.Twin)
	if err != nil {
		return err
	}
	w.SetMove(&back)
	if err := w.do(func() error { return w.copyStore(ctx, original, progress) }); err != nil {
		return errors.Join(err, w.Rollback())
	}
	return w.Commit(ctx)
}

func (w *Writer) copyStore(ctx context.Context, from *Snapshot, progress Progress) error {
	w.draft.Blanks = from.physical.Blanks
	w.AddPrefixes(from.physical.Prefixes)
	w.SetDefinitions(from.physical.Definitions)
	quads, err := w.copyQuads(ctx, from, progress)
	if err != nil {
		return err
	}
	for _, copyPart := range []func(context.Context, *Snapshot) error{w.copyGraphs, w.copySources, w.copyHistory} {
		if err := copyPart(ctx, from); err != nil {
			return err
		}
	}
	if err := w.verifyQuads(ctx, quads, progress); err != nil {
		return err
	}
	want, err := from.sumRecords(ctx)
	if err != nil {
		return err
	}
	got, err := w.reader().sumRecords(ctx)
	if err != nil {
		return err
	}
	return compareBags(got, want, "records of graphs, sources, loads and updates")
}

// copyGraphs adds the empty graphs to those that came with the quads.
func (w *Writer) copyGraphs(ctx context.Context, from *Snapshot) error {
	var graphs []quad
	flush := func() error {
		defer w.batch.reset()
		if err := w.addGraphsOf(ctx, graphs); err != nil {
			return err
		}
		graphs = nil
		return w.jobs.finish(ctx)
	}
	err := from.Graphs(ctx, func(graph rdf.Term) error {
		index, err := w.batch.intern(&graph)
		if graphs = append(graphs, quad{graphAt: index}); err != nil || !w.fills(len(graphs)) {
			return err
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

func (w *Writer) copySources(ctx context.Context, from *Snapshot) error {
	if from.physical.SourcesTable == "" {
		return nil
	}
	if err := w.TrackSources(ctx); err != nil {
		return err
	}
	flush := func() error {
		defer w.batch.reset()
		if err := w.addSources(ctx, w.batch.quads, nil); err != nil {
			return err
		}
		return w.jobs.finish(ctx)
	}
	err := from.eachSource(ctx, " ORDER BY t.load_id", func(q rdf.Quad, load int64) error {
		if load != w.source || w.fills(len(w.batch.quads)) {
			if err := flush(); err != nil {
				return err
			}
			w.source = load
		}
		return w.batch.add(&q)
	})
	if err != nil {
		return err
	}
	return flush()
}

func (s *Snapshot) eachSource(ctx context.Context, order string, visit func(q rdf.Quad, load int64) error) error {
	if s.physical.SourcesTable == "" {
		return nil
	}
	return s.eachWithEntries(ctx, s.sourcesQuery(order, "t.load_id"), func(row entryRow) error {
		return visit(spool.QuadOf(row.quad()), row.items[0].Int)
	})
}

func (w *Writer) copyHistory(ctx context.Context, from *Snapshot) error {
	names, err := w.takenNames(ctx)
	if err != nil {
		return err
	}
	p := from.physical
	w.draft.Loads, w.draft.Updates = p.Loads, p.Updates
	if p.LoadsTable != "" {
		w.draft.AddLoadsTable(names)
		if err := w.copyTable(ctx, from, p.LoadsDefinition(), w.draft.LoadsDefinition()); err != nil {
			return err
		}
	}
	if p.UpdatesTable == "" {
		return nil
	}
	w.draft.AddUpdatesTable(names)
	return w.copyTable(ctx, from, p.UpdatesDefinition(), w.draft.UpdatesDefinition())
}

func (w *Writer) copyTable(ctx context.Context, from *Snapshot, original, table dialect.Table) error {
	const together = 100 // a load's record lists all its files
	w.createTable(table, nil)
	var rows []loaders.Row
	err := from.eachRow(ctx, original, "", func(row loaders.Row) error {
		if rows = append(rows, slices.Clone(row)); len(rows) < together {
			return nil
		}
		w.insertRows(table, rows)
		rows = nil
		return w.jobs.finish(ctx)
	})
	w.insertRows(table, rows)
	return err
}

// sumRecords covers the rows that are not quads.
func (s *Snapshot) sumRecords(ctx context.Context) (sum spool.Bag, err error) {
	err = s.Graphs(ctx, func(graph rdf.Term) error {
		sum.Add(graph)
		return nil
	})
	if err != nil {
		return sum, err
	}
	err = s.eachSource(ctx, "", func(q rdf.Quad, load int64) error {
		sum.Add(q.Subject, q.Predicate, q.Object, q.Graph, rdf.Term{Value: strconv.FormatInt(load, 10)})
		return nil
	})
	for _, table := range []dialect.Table{s.physical.LoadsDefinition(), s.physical.UpdatesDefinition()} {
		if err != nil || table.Name == "" {
			continue
		}
		err = s.eachRow(ctx, table, "", func(row loaders.Row) error {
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

// DropTwin is Drop for one instance only, and also for what an interrupted
// CreateTwin has left. It waits a second for readers, and then returns ErrReaders.
func (s *Store) DropTwin(ctx context.Context, tx *dialect.Tx, instance string) error {
	if err := s.sweepBefore(ctx, tx, nil); err != nil {
		return err
	}
	if err := checkExists(ctx, tx, s.name); errors.Is(err, ErrNoStore) {
		return nil
	} else if err != nil {
		return err
	}
	if p, err := s.physical(ctx, tx); err != nil || p.Instance != instance {
		return err
	}
	if alone, err := s.outlastReaders(ctx, tx); err != nil || !alone {
		return cmp.Or(err, ErrReaders)
	}
	return Drop(ctx, tx, s.name)
}

func (s *Store) outlastReaders(ctx context.Context, tx *dialect.Tx) (alone bool, err error) {
	layout := schema.LayoutTable(s.name)
	if !tx.Dialect().DDLCommits() {
		return tx.ExcludeReaders(ctx, layout)
	}
	err = tx.Beforehand(ctx, func() error {
		comments, err := tx.Comments(ctx, layout)
		if err == nil {
			alone, err = tx.AwaitReaders(ctx, layout, comments[layout], false)
		}
		return err
	})
	return alone, err
}
