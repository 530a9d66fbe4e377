package datamap

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

var seeds = flag.Uint64("seeds", 3, "the number of random histories for each schema and backend")

// model is what a store must hold.
type model struct {
	logical *schema.Logical
	quads   []rdf.Quad
	graphs  bag[rdf.Term]
}

func (m *model) clone() *model { return &model{m.logical, slices.Clone(m.quads), maps.Clone(m.graphs)} }

func (m *model) insert(quads []rdf.Quad, counts *Summary) {
	for _, q := range quads {
		switch counts.Read++; {
		case slices.ContainsFunc(m.logical.Exclude, func(p schema.Pattern) bool { return p.Matches(q) }):
			counts.Excluded++
		case slices.Contains(m.quads, q):
			counts.Duplicate++
		default:
			counts.New++
			if m.quads = append(m.quads, q); !q.Graph.IsZero() {
				m.graphs[q.Graph] = 1
			}
		}
	}
}

func (m *model) remove(doomed func(rdf.Quad) bool, counts *Summary) {
	before := len(m.quads)
	m.quads = slices.DeleteFunc(m.quads, doomed)
	counts.Deleted += int64(before - len(m.quads))
}

// TestRandomHistories applies the same changes to a store and to a model.
func TestRandomHistories(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		for i, s := range testSchemas() {
			for seed := range *seeds {
				t.Run(fmt.Sprint(s.name, "/", seed), func(t *testing.T) {
					t.Parallel()
					g := generator{rand.New(rand.NewPCG(seed, uint64(i))), []float64{0.3, 0}[seed/2%2]}
					runHistory(t, backend, s, g, seed%2 == 1)
				})
			}
		}
	})
}

func runHistory(t *testing.T, backend testenv.Backend, s namedSchema, g generator, cramped bool) {
	ctx, db := t.Context(), openDB(t, backend.NewURL(t))
	store, w, err := Create(ctx, db, "test", s.logical)
	check(t, err)
	defer func() { _ = w.Rollback() }()
	if cramped {
		store.limits = limits{batchQuads: 40, batchBytes: 30_000, cacheBytes: g.IntN(2)<<20 + 400,
			filterBytes: 256 << g.IntN(8)}
		w.limits = store.limits
	}
	// The other handle learns of each version from the database.
	other := At(db, "test")
	committed := &model{logical: s.logical, graphs: bag[rdf.Term]{}}
	for round := range 7 {
		m, logged := committed.clone(), w.Base().Changes
		var want Summary
		for range 1 + g.IntN(4) {
			check(t, g.change(t, w, m, &want))
		}
		got := must(w.Flush(ctx))
		if got.Remainder, got.TablesCreated = 0, 0; got != want {
			t.Fatalf("the summary is %+v, want %+v", got, want)
		}
		if round == 1 {
			check(t, w.Changes().Keep(ctx, time.Hour))
		}
		before := committed
		if round > 0 && g.IntN(5) == 0 {
			checkState(t, must(w.Snapshot(ctx)), m, g, s.name)
			check(t, w.Rollback())
		} else {
			check(t, w.Commit(ctx))
			committed = m
		}
		snapshot := read(t, other)
		checkState(t, snapshot, committed, g, s.name)
		checkView(t, snapshot, committed.quads)
		if logged.Kept() {
			checkChanges(t, snapshot, logged.Latest, before, committed)
		}
		check(t, snapshot.Close())
		w = must(store.Write(ctx))
	}
}

// change applies one random operation.
func (g generator) change(t *testing.T, w *Writer, m *model, counts *Summary) error {
	ctx, graph := t.Context(), g.graph()
	quads := make([]rdf.Quad, g.IntN(100))
	for i := range quads {
		if quads[i] = g.quad(); len(m.quads) > 0 && g.IntN(3) == 0 {
			quads[i] = pick(g, m.quads)
		}
	}
	switch choice := g.IntN(40); {
	case choice < 14:
		m.insert(quads, counts)
		return w.Insert(ctx, quads)
	case choice < 24:
		quads = g.records()
		m.insert(quads, counts)
		return w.Insert(ctx, quads)
	case choice < 33:
		m.remove(func(q rdf.Quad) bool { return slices.Contains(quads, q) }, counts)
		return w.Delete(ctx, quads)
	case choice == 33:
		graph = pick(g, graphs)
		if exists := must(w.HasGraph(ctx, graph)); exists != (m.graphs[graph] == 1) {
			t.Fatalf("the writer says of %v that it exists: %v", graph, exists)
		}
		m.graphs[graph] = 1
		return w.CreateGraph(ctx, graph)
	case choice < 36:
		m.remove(func(q rdf.Quad) bool { return q.Graph == graph }, counts)
		return w.ClearGraph(ctx, graph)
	case choice < 38:
		graph = pick(g, graphs)
		m.remove(func(q rdf.Quad) bool { return q.Graph == graph }, counts)
		delete(m.graphs, graph)
		return w.DropGraph(ctx, graph)
	default:
		all, drop := g.IntN(2), g.IntN(2)
		if m.remove(func(q rdf.Quad) bool { return all == 1 || !q.Graph.IsZero() }, counts); drop == 1 {
			clear(m.graphs)
		}
		return [...]func(context.Context) error{w.ClearNamed, w.DropNamed, w.ClearAll, w.DropAll}[2*all+drop](ctx)
	}
}

func checkState(t *testing.T, snapshot *Snapshot, m *model, g generator, schemaName string) {
	t.Helper()
	ctx, physical := t.Context(), snapshot.Schema()
	checkBags(t, "the export", exported(t, snapshot), setOf(m.quads))
	names := bag[rdf.Term]{}
	check(t, snapshot.Graphs(ctx, names.add))
	checkBags(t, "the list of graphs", names, m.graphs)
	if physical.Quads != int64(len(m.quads)) || physical.NamedGraphs != int64(len(m.graphs)) {
		t.Fatalf("the store counts %d quads and %d graphs, want %d and %d", physical.Quads, physical.NamedGraphs,
			len(m.quads), len(m.graphs))
	}
	graph, ofGraph := g.graph(), bag[rdf.Quad]{}
	check(t, snapshot.ExportGraph(ctx, graph, ofGraph.add))
	checkBags(t, "one graph", ofGraph,
		setOf(slices.DeleteFunc(slices.Clone(m.quads), func(q rdf.Quad) bool { return q.Graph != graph })))
	if got := must(snapshot.HasGraph(ctx, graph)); got != (graph.IsZero() || m.graphs[graph] == 1) {
		t.Fatalf("HasGraph(%v) = %v", graph, got)
	}
	checkTables(t, snapshot)
	if physical.Version > 0 {
		checkSound(t, snapshot)
	}
	for range 25 {
		q := g.quad()
		if len(m.quads) > 0 && g.IntN(5) > 0 {
			q = pick(g, m.quads)
		}
		if choice := checkAlpha(t, snapshot, g.pattern(q), m.quads); choice.Overlap &&
			schema.IsPreset(physical.Logical.Name) {
			t.Fatalf("the sources of %s overlap: %s", schemaName, choice.Reason)
		}
	}
}

// checkTables compares the counts in the physical schema with the tables.
func checkTables(t *testing.T, snapshot *Snapshot) {
	t.Helper()
	physical := snapshot.Schema()
	quote := physical.Dialect.Quote
	for _, table := range physical.AllTables() {
		count := "count(*)"
		if table.Clustered {
			count = "0"
			for _, column := range table.Columns {
				if column.Predicate != "" {
					count += " + count(" + quote(column.Name) + ")"
				}
			}
		}
		if got := queryRows(t, snapshot, "SELECT "+count+" FROM "+quote(table.Name),
			1)[0][0].Int; got != physical.Rows(table) {
			t.Fatalf("%s has %d quads, and is said to have %d", table.Name, got, physical.Rows(table))
		}
	}
	row := queryRows(t, snapshot,
		"SELECT count(*), count(DISTINCT hash), COALESCE(max(id), 0) FROM "+quote(physical.TermsTable), 3)[0]
	if row[0].Int != physical.Terms || row[1].Int != physical.Terms ||
		row[2].Int > physical.Terms+physical.RemovedTerms {
		t.Fatalf("the dictionary's rows, hashes and last id are %v, want %d", row, physical.Terms)
	}
}

// checkAlpha tests what schema.Choice and schema.Source promise.
func checkAlpha(t *testing.T, snapshot *Snapshot, pattern schema.Pattern, quads []rdf.Quad) source.Choice {
	t.Helper()
	choice, found := snapshot.Schema().Alpha(pattern), bag[rdf.Quad]{}
	for _, source := range choice.Sources {
		rows, keys := bag[rdf.Quad]{}, bag[[2]rdf.Term]{}
		check(t, snapshot.scan(t.Context(), &source, rowcode.AllGraphs, [3]int64{}, rows.add))
		relevant := 0.0
		for q, times := range rows {
			if keys[[2]rdf.Term{q.Graph, q.Subject}]++; times > 1 ||
				source.SubjectKey && keys[[2]rdf.Term{q.Graph, q.Subject}] > 1 {
				t.Fatalf("%s repeats %v or its key", source.Table, q)
			}
			if pattern.Matches(q) {
				found[q]++
			}
			if pattern[schema.Pre].Var != "" || pattern[schema.Pre].Term == q.Predicate {
				relevant++
				checkProfiles(t, &source, q)
			}
		}
		if relevant == 0 || relevant != source.Rows {
			t.Fatalf("%s has %v rows for %v, and is said to have %v", source.Table, relevant, pattern, source.Rows)
		}
	}
	if choice.Overlap {
		found = setOf(slices.Collect(maps.Keys(found)))
	}
	want := slices.DeleteFunc(slices.Clone(quads), func(q rdf.Quad) bool { return !pattern.Matches(q) })
	checkBags(t, fmt.Sprintf("alpha of %.100v (%s)", pattern, choice.Reason), found, setOf(want))
	return choice
}

func checkProfiles(t *testing.T, src *source.Source, q rdf.Quad) {
	t.Helper()
	terms := [...]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph}
	for i, m := range [...]source.TermMap{src.Subject, src.Predicate, src.Object, src.Graph} {
		if terms[i].IsZero() {
			continue
		}
		if m.Profile.Union(termcode.Encode(terms[i]).Profile()) != m.Profile || m.Kind == source.Constant && m.ID == 0 {
			t.Fatalf("the term map %+v of %s does not cover %v", m, src.Table, terms[i])
		}
	}
}

func checkView(t *testing.T, snapshot *Snapshot, quads []rdf.Quad) {
	t.Helper()
	const null = "(null)"
	got, want := bag[[6]string]{}, bag[[6]string]{}
	view := snapshot.Schema().Dialect.Quote(snapshot.Schema().TriplesView)
	for _, row := range queryRows(t, snapshot,
		"SELECT graph, subject, predicate, object, datatype, language FROM "+view, 6) {
		var texts [6]string
		for i, cell := range row {
			if texts[i] = termcode.Unescape(cell.Text); cell.Null {
				texts[i] = null
			}
		}
		got[texts]++
	}
	text := func(term rdf.Term) string {
		return map[rdf.Kind]string{rdf.None: null, rdf.Blank: "_:"}[term.Kind] + term.Value
	}
	for _, q := range quads {
		want[[6]string{
			text(q.Graph), text(q.Subject), text(q.Predicate), text(q.Object), cmp.Or(q.Object.Datatype, null),
			cmp.Or(q.Object.Lang, null),
		}]++
	}
	checkBags(t, "the view", got, want)
}
