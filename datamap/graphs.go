package datamap

import (
	"context"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// HasGraph reports whether a graph exists. The default graph always does.
func (w *Writer) HasGraph(ctx context.Context, graph rdf.Term) (exists bool, err error) {
	err = w.settled(ctx, func() (err error) {
		exists, err = w.reader().HasGraph(ctx, graph)
		return err
	})
	return exists, err
}

// CreateGraph adds an empty named graph, unless it exists.
func (w *Writer) CreateGraph(ctx context.Context, graph rdf.Term) error {
	return w.do(func() error {
		if graph.IsZero() {
			return nil
		}
		if !isResource(graph) {
			return badGraphName(graph)
		}
		if err := w.applyBatch(ctx); err != nil {
			return err
		}
		defer w.batch.reset()
		index, err := w.batch.intern(&graph)
		if err != nil {
			return err
		}
		return w.addGraphsOf(ctx, []quad{{graphAt: index}})
	})
}

// ClearGraph empties a graph, if it exists; the zero term is the default graph.
func (w *Writer) ClearGraph(ctx context.Context, graph rdf.Term) error {
	return w.clearGraph(ctx, graph, false)
}

// DropGraph empties a graph and, if it is a named one, removes it.
func (w *Writer) DropGraph(ctx context.Context, graph rdf.Term) error {
	return w.clearGraph(ctx, graph, true)
}

// ClearNamed empties all named graphs.
func (w *Writer) ClearNamed(ctx context.Context) error {
	return w.settled(ctx, func() error { return w.clear(ctx, namedGraphs, false) })
}

// DropNamed removes all named graphs.
func (w *Writer) DropNamed(ctx context.Context) error {
	return w.settled(ctx, func() error { return w.clear(ctx, namedGraphs, true) })
}

// ClearAll empties all graphs.
func (w *Writer) ClearAll(ctx context.Context) error {
	return w.settled(ctx, func() error { return w.clear(ctx, allGraphs, false) })
}

// DropAll empties the default graph and removes all others.
func (w *Writer) DropAll(ctx context.Context) error {
	return w.settled(ctx, func() error { return w.clear(ctx, allGraphs, true) })
}

// settled runs an operation that queries the tables.
func (w *Writer) settled(ctx context.Context, operation func() error) error {
	return w.do(func() error {
		if err := w.settle(ctx); err != nil {
			return err
		}
		return operation()
	})
}

// addGraphsOf records the named graphs of quads.
func (w *Writer) addGraphsOf(ctx context.Context, quads []quad) error {
	b := w.batch
	var graphs []int32
	listed := map[int32]bool{}
	for _, q := range quads {
		if index := q[graphAt]; index != 0 && !listed[index] {
			listed[index], graphs = true, append(graphs, index)
			b.want(index)
		}
	}
	if err := w.assignIDs(ctx); err != nil || len(graphs) == 0 {
		return err
	}
	var doubtful, missing []loaders.Row
	for _, index := range graphs {
		if graph := &b.terms[index]; !graph.created && w.draft.NamedGraphs > 0 {
			doubtful = append(doubtful, loaders.Row{{Int: graph.id}})
		}
	}
	table, exists := w.draft.GraphsDefinition(), map[int64]bool{}
	if len(doubtful) > 0 {
		if err := w.jobs.finish(ctx); err != nil {
			return err
		}
		if err := w.loader.Fetch(ctx, table, keyOn("id"), doubtful, func(row loaders.Row) { exists[row[0].Int] = true }); err != nil {
			return err
		}
	}
	for _, index := range graphs {
		if graph := &b.terms[index]; !exists[graph.id] {
			missing = append(missing, loaders.Row{{Int: graph.id}})
			w.draft.GraphProfile = w.draft.GraphProfile.Union(graph.coded.Profile())
		}
	}
	w.draft.NamedGraphs += int64(len(missing))
	w.insertRows(table, missing)
	return nil
}

func (w *Writer) clearGraph(ctx context.Context, graph rdf.Term, drop bool) error {
	return w.settled(ctx, func() error {
		id, exists, err := w.reader().graphID(ctx, graph)
		if err != nil || !exists {
			return err
		}
		return w.clear(ctx, graphScope(id), drop)
	})
}

func (w *Writer) clear(ctx context.Context, scope graphScope, drop bool) error {
	if scope == defaultGraph && w.draft.NamedGraphs == 0 {
		scope = allGraphs
	}
	quads, err := w.countQuads(ctx, scope)
	if err != nil {
		return err
	}
	w.draft.Quads -= quads
	w.summary.Deleted += quads
	w.clearSources(scope, quads)
	d := w.tx.Dialect()
	for _, t := range w.draft.AllTables() {
		rows := w.draft.Rows(t)
		if quads == 0 || rows == 0 || !t.Named && !scope.hasDefault() {
			continue
		}
		// TRUNCATE would empty the table for older snapshots too.
		where := ""
		if scope == allGraphs {
			w.noteChanges(t, rows)
		} else {
			where = " WHERE " + scope.condition(d.Quote(t.GraphColumn))
			if err := w.countCleared(ctx, t, " FROM "+d.Quote(t.Name)+where); err != nil {
				return err
			}
		}
		for _, name := range t.Names() {
			w.execute("DELETE FROM " + d.Quote(name) + where)
		}
	}
	if scope == allGraphs {
		w.draft.CountAllRemoved()
	}
	if w.source != 0 { // a load that replaces a graph
		w.draft.RestartGrowth()
	}
	if drop && scope != defaultGraph {
		w.execute("DELETE FROM " + d.Quote(w.draft.GraphsTable) + " WHERE " + scope.condition("id"))
		if w.draft.NamedGraphs--; scope < 0 {
			w.draft.NamedGraphs = 0
		}
	}
	return w.jobs.finish(ctx)
}

// countQuads counts each quad of some graphs once, however many tables hold it.
func (w *Writer) countQuads(ctx context.Context, scope graphScope) (quads int64, err error) {
	if scope == allGraphs {
		return w.draft.Quads, nil
	}
	holdings, overlap := w.draft.Holdings(anyTriple)
	if overlap {
		err := w.reader().export(ctx, scope, func(rdf.Quad) error {
			quads++
			return nil
		})
		return quads, err
	}
	d := w.tx.Dialect()
	for _, h := range holdings {
		condition, possible := rowCondition(d, &h.Source, scope)
		if !possible {
			continue
		}
		err := loaders.Each(ctx, w.tx, "SELECT count(*) FROM "+d.Quote(h.Table)+" t WHERE "+condition, nil, 1, func(row loaders.Row) error {
			quads += row[0].Int
			return nil
		})
		if err != nil {
			return 0, err
		}
	}
	return quads, nil
}

// countCleared takes the rows that a FROM clause picks out of the statistics.
func (w *Writer) countCleared(ctx context.Context, t *schema.Table, from string) error {
	d := w.tx.Dialect()
	if column := t.ColumnAt(schema.Pre); column != nil {
		groups, tag := d.Quote(column.Name), fmt.Sprint(schema.Tag(t.Relation))
		if t.IsRemainder() {
			tag = d.Quote(schema.TagColumn)
			groups += ", " + tag
		}
		query := entryQuery{
			from:  fmt.Sprintf("(SELECT %s AS r, %s AS p, count(*) AS n%s GROUP BY %s) t", tag, d.Quote(column.Name), from, groups),
			items: []string{"t.r", "t.n", "t.p"},
		}
		if column.Datatype == "" {
			query.addEntry("t.p")
		}
		return w.reader().eachWithEntries(ctx, query, func(row entryRow) error {
			predicate := termcode.Decode(termcode.IRI, "", row.items[2].Text)
			if column.Datatype == "" {
				predicate = decodeEntry(row.entry(0))
			}
			w.count(t, int(row.items[0].Int-schema.Tag(0)), predicate, &schema.Stats{Rows: -row.items[1].Int})
			return nil
		})
	}
	var counts []string
	var predicates []rdf.Term
	for _, column := range t.Columns {
		if column.Predicate != "" {
			counts, predicates = append(counts, "count("+d.Quote(column.Name)+")"), append(predicates, rdf.NewIRI(column.Predicate))
		}
	}
	if !t.Clustered {
		counts, predicates = []string{"count(*)"}, []rdf.Term{t.Fixed[schema.Pre]}
	}
	return loaders.Each(ctx, w.tx, "SELECT "+strings.Join(counts, ", ")+from, nil, len(counts), func(row loaders.Row) error {
		for i, predicate := range predicates {
			w.count(t, t.Relation, predicate, &schema.Stats{Rows: -row[i].Int})
		}
		return nil
	})
}
