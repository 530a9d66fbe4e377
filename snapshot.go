package relrdf

import (
	"context"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
)

// snapshot is one state of a store or a view. Its methods keep to its grant.
type snapshot interface {
	querymap.Snapshot
	Prefixes() map[string]string
	HasGraph(ctx context.Context, graph rdf.Term) (bool, error)
	Export(ctx context.Context, visit func(rdf.Quad) error) error
	ExportGraph(ctx context.Context, graph rdf.Term, visit func(rdf.Quad) error) error
	Close() error
}

// read opens a snapshot for a caller that keeps to its grant.
func (s *Store) read(ctx context.Context) (snapshot, error) {
	if s.view != nil {
		state, err := s.readView(ctx)
		if err != nil {
			return nil, err
		}
		return state, nil
	}
	state, err := s.openSnapshot(ctx)
	if err != nil {
		return nil, err
	}
	return state, nil
}

// readTables opens a snapshot of a whole store that is not a view.
func (s *Store) readTables(ctx context.Context) (*datamap.Snapshot, error) {
	if err := s.checkUnrestricted(); err != nil {
		return nil, err
	}
	if s.view != nil {
		return nil, fault.Invalidf("store %q is a view, which has no schema, tables or loads of its own", s.Name())
	}
	return s.openSnapshot(ctx)
}

// write waits for the store's lock and starts a transaction.
func (s *Store) write(ctx context.Context) (*datamap.Writer, error) {
	if err := s.checkWritable(); err != nil {
		return nil, err
	}
	locked, err := s.lock(ctx)
	if err == nil && s.guard != nil {
		if err := s.guard.admit(ctx, locked.Writer); err != nil {
			_ = locked.Rollback()
			return nil, err
		}
	}
	return locked.Writer, err
}

func (s *Store) checkUnrestricted() error {
	if s.grant != nil {
		return ErrForbidden
	}
	return nil
}

func (s *Store) checkWritable() error {
	if err := s.checkUnrestricted(); err != nil || s.view == nil {
		return err
	}
	return fmt.Errorf("store %q %w", s.Name(), ErrReadOnly)
}

// readFailure returns the best account of an error that a snapshot gave, which
// is then of no more use.
func readFailure(ctx context.Context, state snapshot, err error) error {
	if state, ok := state.(*viewSnapshot); ok {
		return state.failure(ctx, err)
	}
	return contextCause(ctx, err)
}
