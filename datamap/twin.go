package datamap

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// A store moves to another database as a twin; see schema.Move. This file makes
// and removes twins.

// ErrReaders says that a twin cannot be dropped yet.
var ErrReaders = errors.New("a running query may still need it")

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

// CreateTwin creates and commits the twin that from's store is marked with, and
// which gets the mark back. It has all that the store has, verified. From must have
// changed nothing; tx is from BeginWrite, and ends.
func (s *Store) CreateTwin(
	ctx context.Context, tx *dialect.Tx, from *Writer, back physical.Move, logical *schema.Logical, progress Progress,
) error {
	original := from.queue.reader()
	w, err := s.create(ctx, tx, logical, original.physical.Move.Twin)
	if err != nil {
		return err
	}
	w.draft.Move = &back
	c := &copier{from: original, to: w, progress: progress}
	if err := w.do(func() error { return c.copyStore(ctx) }); err != nil {
		return errors.Join(err, w.Rollback())
	}
	return w.Commit(ctx)
}

func (s *Snapshot) eachAssertion(ctx context.Context, order string, visit func(q rdf.Quad, load int64) error) error {
	if s.physical.ProvenanceTable == "" {
		return nil
	}
	query := s.tables().ProvenanceQuery(order, "t.load_id")
	return s.tables().EachWithEntries(ctx, query, func(row rowcode.EntryRow) error {
		return visit(spool.QuadOf(row.Quad()), row.Items[0].Int)
	})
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
	return s.dropIn(ctx, tx)
}
