package datamap

import (
	"cmp"
	"context"
	"errors"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// A store moves to another database by getting a second copy there, which is called its twin. While both exist, each
// has a physical.Move that names the other. This file makes and removes twins, and package relayout says when.

// ErrReaders says that a twin cannot be dropped yet.
var ErrReaders = errors.New("a running query may still need it")

// Instance returns the random identity of the store that is in the database now, or "" if there is none. It takes no
// lock of the store, because the caller may hold that through another URL of the same database.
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

// CreateTwin copies all of another store into this one, verifies the copy, and commits it. The other store's writer,
// from, must have changed nothing, and its store must be marked with the twin's identity. The twin gets the mark back.
// The transaction must have this store's lock, and CreateTwin ends it.
func (s *Store) CreateTwin(
	ctx context.Context, tx *dialect.Tx, from *Writer, back physical.Move, logical *schema.Logical, progress Progress,
) error {
	original := from.queue.reader()
	w, err := s.create(ctx, tx, tx.Dialect(), logical, original.physical.Move.Twin)
	if err != nil {
		return err
	}
	w.draft.Move = &back
	return (&copier{from: original, to: w, progress: progress}).commitStore(ctx)
}

// DropTwin drops the store if it is the given instance, and also what an interrupted CreateTwin has left. The caller
// commits the transaction. If readers do not finish within a second, it returns ErrReaders.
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
