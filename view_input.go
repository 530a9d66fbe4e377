package relrdf

import (
	"context"
	"crypto/sha256"
	"encoding/hex"

	"github.com/relrdf/relrdf/rdf"
)

// viewBatch is the number of quads that a view hands to a load at once.
const viewBatch = 1024

// FromView returns the quads of one snapshot of a view, as a single document. The
// history describes it as the view's export in N-Quads.
func FromView(view *Store) Input { return Input{view: view} }

// compileViews finds a view's faults before a load takes its lock. It also reads
// the source's catalog before the load's new tables can stand in the way.
func (l *load) compileViews(ctx context.Context) error {
	for _, input := range l.inputs {
		if input.view == nil {
			continue
		}
		state, err := input.view.readView(ctx)
		if err != nil {
			return err
		}
		_ = state.Close()
	}
	return nil
}

// readAsInput is Input.read for a view.
func (s *Store) readAsInput(ctx context.Context, begin func(name string) func([]rdf.Quad) error) (inputReport, error) {
	state, err := s.readView(ctx)
	if err != nil {
		return inputReport{}, err
	}
	defer func() { _ = state.Close() }()
	name, sum := "view "+s.Name(), &checksum{Hash: sha256.New()}
	take, writer, batch := begin(name), newGraphWriter(sum, rdf.NQuads, nil), make([]rdf.Quad, 0, viewBatch)
	var refused error
	flush := func() error {
		refused, batch = take(batch), batch[:0]
		return refused
	}
	err = readLast(ctx, state, state.Export, func(q rdf.Quad) error {
		if err := writer.Write(q); err != nil {
			return err
		}
		if batch = append(batch, q); len(batch) < viewBatch {
			return nil
		}
		return flush()
	})
	if err != nil && refused == nil {
		return inputReport{}, state.failure(ctx, err)
	}
	if refused != nil || flush() != nil {
		return inputReport{}, refused
	}
	err = writer.Close()
	return inputReport{sources: []inputSource{{name, hex.EncodeToString(sum.Sum(nil)), sum.size}}, prefixes: state.Prefixes()}, err
}
