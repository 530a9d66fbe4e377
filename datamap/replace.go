package datamap

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/quaddiff"
	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
)

const (
	// maxReplacedGraphs and PairingBytes bound the memory of a Replacement, for names of graphs and for the
	// blank nodes of either side.
	maxReplacedGraphs = 1_000_000
	PairingBytes      = 256 << 20
	// clearedGraphs is the most graphs that are emptied one by one, and clearedQuads the least quads that repay it.
	clearedGraphs, clearedQuads = 16, 1000
)

var errManyGraphs = fault.Invalidf("at most %d graphs can be replaced at once", maxReplacedGraphs)

// Replacement makes some graphs hold just the quads of some files, and writes only the difference. The store ends up as
// if the graphs had been emptied and the files loaded, apart from the labels of blank nodes.
type Replacement struct {
	w    *Writer
	diff *quaddiff.Diff
	// graphs has the graphs to replace, and says whether a file has a quad in each.
	graphs map[rdf.Term]bool
	named  bool
	// stored is nil until a graph is known. That first one is read in the background, while the files are.
	stored  *storedGraphs
	first   rdf.Term
	applied bool
	// clearFrom is clearedQuads, except in tests.
	clearFrom int64

	// InBlankGraphs counts the files' quads in graphs that are named by blank nodes. Those graphs are always new.
	InBlankGraphs int64
}

// Replace starts a replacement. If named is set, it replaces each graph in which the files have a quad. Quads in graphs
// that it does not replace are just added. The caller passes each file to Load, and then calls Apply and Close.
func (w *Writer) Replace(named bool) *Replacement {
	return &Replacement{
		w: w, diff: quaddiff.New(PairingBytes), graphs: map[rdf.Term]bool{}, named: named, clearFrom: clearedQuads,
	}
}

// Include has a graph replaced in any case. It must come before the first quad.
func (r *Replacement) Include(graph rdf.Term) { r.graphs[graph] = false }

// IncludeAll is Include for some graphs, or for all of the store's if there are none. It empties at once those that are
// named by blank nodes, since they are not compared.
func (r *Replacement) IncludeAll(ctx context.Context, graphs []rdf.Term) error {
	if len(graphs) == 0 {
		graphs = []rdf.Term{{}}
		err := r.w.settled(ctx, func() error {
			return r.w.queue.reader().graphsIn(ctx, rowcode.NamedGraphs, func(graph rdf.Term) error {
				if graphs = append(graphs, graph); len(graphs) > maxReplacedGraphs {
					return errManyGraphs
				}
				return nil
			})
		})
		if err != nil {
			return err
		}
	}
	for _, graph := range graphs {
		if graph.Kind != rdf.Blank {
			r.Include(graph)
		} else if err := r.w.ClearGraph(ctx, graph); err != nil {
			return err
		}
	}
	return nil
}

// KeepLabels makes a blank node's label mean the store's node, as in [Writer.Insert]. It must come before Load.
func (r *Replacement) KeepLabels() { r.diff.ByLabel = true }

// Close releases the temporary files. Unless Apply has succeeded, the writer can then only be rolled back.
func (r *Replacement) Close() {
	if !r.applied {
		_ = r.w.Do(func() error { return errWriterDone })
		r.w.queue.abandon()
	}
	r.diff.Close()
}

// Load is like [Writer.Load], but only takes note of the quads.
func (r *Replacement) Load(ctx context.Context) func([]rdf.Quad) error {
	relabel := func(*rdf.Quad) {}
	if !r.diff.ByLabel {
		relabel = r.w.newScope()
	}
	return func(quads []rdf.Quad) error {
		return r.w.Do(func() error {
			for _, q := range quads {
				relabel(&q)
				if err := r.take(ctx, q); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
}

func (r *Replacement) take(ctx context.Context, q rdf.Quad) error {
	given, replaced := r.graphs[q.Graph]
	if q.Graph.Kind == rdf.Blank {
		r.InBlankGraphs++
	} else if replaced = replaced || r.named; replaced && !given {
		if err := r.addGraph(ctx, rdf.Term{Kind: q.Graph.Kind, Value: strings.Clone(q.Graph.Value)}); err != nil {
			return err
		}
	}
	if !replaced || r.w.draft.Excludes(&q) {
		return r.diff.Extra(q)
	}
	return r.diff.New(q)
}

func (r *Replacement) addGraph(ctx context.Context, graph rdf.Term) error {
	if r.graphs[graph] = true; len(r.graphs) > maxReplacedGraphs {
		return errManyGraphs
	} else if r.stored != nil {
		return nil
	}
	snapshot, err := r.w.Snapshot(ctx)
	if err != nil {
		return err
	}
	r.stored, r.first = &storedGraphs{Snapshot: snapshot}, graph
	r.w.queue.add(func(ctx context.Context) error { return r.stored.read(ctx, []rdf.Term{graph}, r.diff.Old) })
	r.w.queue.start(ctx)
	return nil
}

// Emptied returns how many quads a graph would lose because the files have none in it, and otherwise 0.
func (r *Replacement) Emptied(ctx context.Context, graph rdf.Term) (quads int64, err error) {
	if given, replaced := r.graphs[graph]; given || !replaced {
		return 0, nil
	}
	err = r.w.settled(ctx, func() error {
		id, exists, err := r.w.queue.reader().graphID(ctx, graph)
		if err == nil && exists {
			quads, err = r.w.graphs.countQuads(ctx, rowcode.GraphScope(id))
		}
		return err
	})
	return quads, err
}

// Apply writes the difference. It reports whether the blank nodes fitted into PairingBytes; if not, all their quads
// have been written again.
func (r *Replacement) Apply(ctx context.Context) (paired bool, err error) {
	w := r.w
	err = w.settled(ctx, func() error {
		if r.stored == nil {
			r.stored = &storedGraphs{Snapshot: w.queue.reader()}
		} else {
			delete(r.graphs, r.first)
		}
		if err := r.stored.read(ctx, slices.Collect(maps.Keys(r.graphs)), r.diff.Old); err != nil {
			return err
		}
		counts, err := r.diff.Compare(ctx, func(labels []string, release func(string)) error {
			return r.stored.eachUsedElsewhere(ctx, labels, release)
		})
		if err != nil {
			return err
		}
		paired = !counts.Unpaired
		if r.shouldClear(counts) {
			return r.rewrite(ctx, counts)
		}
		return r.patch(ctx, counts)
	})
	r.applied = err == nil
	return paired, err
}

// shouldClear reports whether it is quicker to empty the graphs with SQL, and to write the kept quads again, than to
// delete quads one by one. A change log must not see the kept quads go and come.
func (r *Replacement) shouldClear(counts quaddiff.Counts) bool {
	return counts.Removed >= r.clearFrom && 3*counts.Removed > counts.Kept &&
		(counts.Kept == 0 || !r.w.draft.Changes.Kept()) &&
		(len(r.stored.ids) <= clearedGraphs || r.stored.whole)
}

// patch deletes first, so that a value that takes the place of another finds its column free.
func (r *Replacement) patch(ctx context.Context, counts quaddiff.Counts) error {
	p := r.w.pipeline
	if err := r.diff.Removed(ctx, func(q rdf.Quad) error { return p.delete(ctx, []rdf.Quad{q}) }); err != nil {
		return err
	}
	if err := p.applyBatch(ctx); err != nil {
		return err
	}
	r.w.draft.RestartGrowth()
	if counts.Kept > 0 {
		r.reassert(counts.Kept)
	}
	p.summary.Read += counts.Repeated
	p.summary.Duplicate += counts.Repeated
	return r.diff.Added(ctx, false, func(q rdf.Quad) error { return p.insert(ctx, []rdf.Quad{q}) })
}

// reassert makes this load or update the only source of the quads that are left in the graphs. All updates count as one
// source, which a quad may have already.
func (r *Replacement) reassert(quads int64) {
	w := r.w
	if !w.TracksProvenance() {
		return
	}
	table, load := w.queue.tx.Dialect().Quote(w.draft.ProvenanceTable), w.provenance.load
	for ids := range slices.Chunk(r.stored.ids, idsAtOnce) {
		where := "g IN (" + joinIDs(ids) + ")"
		const add = "INSERT INTO %s (s, p, o, g, load_id) SELECT s, p, o, g, %d FROM %[1]s WHERE %[3]s " +
			"GROUP BY s, p, o, g HAVING MAX(CASE WHEN load_id = %[2]d THEN 1 ELSE 0 END) = 0"
		w.queue.execute(fmt.Sprintf(add, table, load, where))
		w.queue.execute(fmt.Sprintf("DELETE FROM %s WHERE %s AND load_id <> %d", table, where, load))
	}
	w.draft.ProvenanceChanges += quads
}

// rewrite empties the graphs and fills them again, but counts only the difference.
func (r *Replacement) rewrite(ctx context.Context, counts quaddiff.Counts) error {
	w, p := r.w, r.w.pipeline
	scopes := []rowcode.GraphScope{rowcode.AllGraphs}
	if !r.stored.whole {
		scopes = nil
		for _, id := range r.stored.ids {
			scopes = append(scopes, rowcode.GraphScope(id))
		}
	}
	for _, scope := range scopes {
		if err := w.clear(ctx, scope, false); err != nil {
			return err
		}
	}
	p.summary.New -= counts.Kept
	p.summary.Deleted -= counts.Kept
	p.summary.Duplicate += counts.Kept
	return r.diff.Added(ctx, true, func(q rdf.Quad) error { return p.insert(ctx, []rdf.Quad{q}) })
}
