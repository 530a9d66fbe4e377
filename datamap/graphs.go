package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
)

// HasGraph reports whether a graph exists. The default graph always does.
func (w *Writer) HasGraph(ctx context.Context, graph rdf.Term) (exists bool, err error) {
	err = w.settled(ctx, func() (err error) {
		exists, err = w.queue.reader().HasGraph(ctx, graph)
		return err
	})
	return exists, err
}

// CreateGraph adds some empty named graphs, unless they exist.
func (w *Writer) CreateGraph(ctx context.Context, graphs ...rdf.Term) error {
	return w.Do(func() error {
		if !slices.ContainsFunc(graphs, func(graph rdf.Term) bool { return !graph.IsZero() }) {
			return nil
		}
		if err := w.pipeline.applyBatch(ctx); err != nil {
			return err
		}
		defer w.batch.reset()
		var quads []quad
		for _, graph := range graphs {
			if graph.IsZero() {
				continue
			} else if !rowcode.IsResource(graph) {
				return badGraphName(graph)
			}
			index, err := w.batch.intern(&graph)
			if err != nil {
				return err
			}
			reserveLabels(w.draft, &rdf.Quad{Graph: graph})
			quads = append(quads, quad{graphAt: index})
		}
		return w.graphs.add(ctx, quads)
	})
}

// ClearGraph empties a graph, if it exists. The zero term is the default graph.
func (w *Writer) ClearGraph(ctx context.Context, graph rdf.Term) error {
	return w.clearOne(ctx, graph, false)
}

// DropGraph empties a graph and, if it is a named one, removes it.
func (w *Writer) DropGraph(ctx context.Context, graph rdf.Term) error {
	return w.clearOne(ctx, graph, true)
}

// ClearNamed empties all named graphs.
func (w *Writer) ClearNamed(ctx context.Context) error {
	return w.clear(ctx, rowcode.NamedGraphs, false)
}

// DropNamed removes all named graphs.
func (w *Writer) DropNamed(ctx context.Context) error { return w.clear(ctx, rowcode.NamedGraphs, true) }

// ClearAll empties all graphs.
func (w *Writer) ClearAll(ctx context.Context) error { return w.clear(ctx, rowcode.AllGraphs, false) }

// DropAll empties the default graph and removes all others.
func (w *Writer) DropAll(ctx context.Context) error { return w.clear(ctx, rowcode.AllGraphs, true) }

func (w *Writer) clearOne(ctx context.Context, graph rdf.Term, drop bool) error {
	return w.settled(ctx, func() error {
		id, exists, err := w.queue.reader().graphID(ctx, graph)
		if err != nil || !exists {
			return err
		}
		return w.clear(ctx, rowcode.GraphScope(id), drop)
	})
}

func (w *Writer) clear(ctx context.Context, scope rowcode.GraphScope, drop bool) error {
	return w.settled(ctx, func() error {
		deleted, err := w.graphs.clear(ctx, scope, drop)
		w.pipeline.summary.Deleted += deleted
		return err
	})
}

// graphWriter keeps the table that lists the named graphs, and empties whole graphs with SQL.
type graphWriter struct {
	shared
	dictionary *dictionary
	statistics *statistics
	provenance *provenanceWriter
	changes    *ChangeWriter
}

// add lists those named graphs of the quads that are not listed yet.
func (w *graphWriter) add(ctx context.Context, quads []quad) error {
	b := w.batch
	var graphs []int32
	listed := map[int32]bool{}
	for _, q := range quads {
		if index := q[graphAt]; index != 0 && !listed[index] {
			listed[index], graphs = true, append(graphs, index)
			b.want(index)
		}
	}
	if err := w.dictionary.assignIDs(ctx); err != nil || len(graphs) == 0 {
		return err
	}
	var doubtful, missing []loaders.Row
	for _, index := range graphs {
		if graph := &b.terms[index]; !graph.created && w.draft.NamedGraphs > 0 {
			doubtful = append(doubtful, loaders.Row{{Int: graph.id}})
		}
	}
	table, exists := w.draft.GraphsDefinition(), map[int64]bool{}
	note := func(row loaders.Row) { exists[row[0].Int] = true }
	if err := w.queue.fetch(ctx, table, rowcode.KeyOn("id"), doubtful, note); err != nil {
		return err
	}
	for _, index := range graphs {
		if graph := &b.terms[index]; !exists[graph.id] {
			missing = append(missing, loaders.Row{{Int: graph.id}})
			w.draft.GraphProfile = w.draft.GraphProfile.Union(graph.coded.Profile())
			w.changes.noteGraph(GraphCreated, graph.Term)
		}
	}
	w.draft.NamedGraphs += int64(len(missing))
	w.queue.insertRows(table, missing)
	return nil
}

// clear deletes the quads of some graphs, and returns their number. If drop is set, it also takes the named graphs off
// the list. The tables must be up to date.
func (w *graphWriter) clear(ctx context.Context, scope rowcode.GraphScope, drop bool) (int64, error) {
	if scope == rowcode.DefaultGraph && w.draft.NamedGraphs == 0 {
		scope = rowcode.AllGraphs
	}
	quads, err := w.countQuads(ctx, scope)
	if err != nil {
		return 0, err
	}
	if err := w.changes.noteClearing(ctx, scope, quads, drop); err != nil {
		return 0, err
	}
	w.draft.Quads -= quads
	w.provenance.clear(scope, quads)
	d := w.queue.tx.Dialect()
	for _, t := range w.draft.AllTables() {
		rows := w.draft.Rows(t)
		if quads == 0 || rows == 0 || !t.Named && !scope.HasDefault() {
			continue
		}
		// TRUNCATE would empty the table for older snapshots too.
		where := ""
		if scope == rowcode.AllGraphs {
			w.statistics.noteChanges(t, rows)
		} else {
			where = " WHERE " + scope.Condition(d.Quote(t.GraphColumn))
			if err := w.statistics.countCleared(ctx, t, " FROM "+d.Quote(t.Name)+where); err != nil {
				return 0, err
			}
		}
		for _, name := range t.Names() {
			w.queue.execute("DELETE FROM " + d.Quote(name) + where)
		}
	}
	if scope == rowcode.AllGraphs {
		w.draft.CountAllRemoved()
	}
	if w.provenance.load != 0 { // This is a load that replaces a graph.
		w.draft.RestartGrowth()
	}
	if drop && scope != rowcode.DefaultGraph {
		w.queue.execute("DELETE FROM " + d.Quote(w.draft.GraphsTable) + " WHERE " + scope.Condition("id"))
		if w.draft.NamedGraphs--; scope < 0 {
			w.draft.NamedGraphs = 0
		}
	}
	return quads, w.queue.finish(ctx)
}

// countQuads counts each quad of some graphs once, however many tables hold it.
func (w *graphWriter) countQuads(ctx context.Context, scope rowcode.GraphScope) (quads int64, err error) {
	if scope == rowcode.AllGraphs {
		return w.draft.Quads, nil
	}
	holdings, overlap := w.draft.Holdings(rowcode.AnyTriple)
	if overlap {
		err := w.queue.reader().export(ctx, scope, func(rdf.Quad) error {
			quads++
			return nil
		})
		return quads, err
	}
	d := w.queue.tx.Dialect()
	for _, h := range holdings {
		condition, possible := rowcode.RowCondition(d, &h.Source, scope)
		if !possible {
			continue
		}
		count, err := rowcode.Integer(ctx, w.queue.tx, "SELECT count(*) FROM "+d.Quote(h.Table)+" t WHERE "+condition)
		if err != nil {
			return 0, err
		}
		quads += count
	}
	return quads, nil
}
