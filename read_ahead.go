package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// On some databases an open snapshot keeps writers waiting. There an answer is read at the database's
// pace and waits in a spool, so that the snapshot does not last as long as a client takes.

func blocksWriters(ctx context.Context, state snapshot) bool {
	_, isView := state.(*viewSnapshot)
	return state.Tx().BlocksWriters(ctx, isView)
}

type (
	rowProducer  = func(ctx context.Context, add func([]rdf.Term) error) error
	quadProducer = func(ctx context.Context, add func(rdf.Quad) error) error
)

// startReading closes the snapshot as soon as produce ends.
func startReading(ctx context.Context, state snapshot, produce rowProducer) *spool.Relay {
	return spool.StartRelay(ctx, func(ctx context.Context, add func([]rdf.Term) error) error {
		defer func() { _ = state.Close() }()
		return produce(ctx, add)
	})
}

func quadsAsRows(produce quadProducer) rowProducer {
	return func(ctx context.Context, add func([]rdf.Term) error) error {
		row := make([]rdf.Term, 4)
		return produce(ctx, func(q rdf.Quad) error {
			row[0], row[1], row[2], row[3] = q.Subject, q.Predicate, q.Object, q.Graph
			return add(row)
		})
	}
}

func eachQuadOf(relay *spool.Relay, visit func(rdf.Quad) error) error {
	return relay.Each(func(row []rdf.Term) error { return visit(spool.QuadOf(row)) })
}

// readLast passes the quads of produce to visit. It must be the snapshot's last use, since it may close it.
func readLast(ctx context.Context, state snapshot, produce quadProducer, visit func(rdf.Quad) error) error {
	if !blocksWriters(ctx, state) {
		return produce(ctx, visit)
	}
	relay := startReading(ctx, state, quadsAsRows(produce))
	defer relay.Close()
	return eachQuadOf(relay, visit)
}
