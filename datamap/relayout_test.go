package datamap

import (
	"slices"
	"strings"
	"testing"

	storecheck "github.com/relrdf/relrdf/datamap/check"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

func noProgress(string, int64, int64) {}

// An export goes table by table, so no batch of it has two predicates of a subject.
func TestRelayoutFindsClustersInSmallBatches(t *testing.T) {
	s := createStore(t, openDB(t, testenv.SQLite(t)), "s", preset("vertical", 5))
	insert(t, s, slices.Concat(series(100, "a", number), series(100, "b", number), series(100, "c", number)))
	s.limits.batchQuads = 30
	write(t, s, func(w *Writer) error { return w.Relayout(t.Context(), preset("clustered", 5), noProgress) })
	p := read(t, s).Schema()
	if len(p.Tables) != 1 || !p.Tables[0].Clustered || p.Rows(p.Tables[0]) != 300 {
		t.Errorf("got %d tables, and %d quads in the remainder", len(p.Tables), p.Rows(p.Remainder))
	}
}

func TestRelayoutVerifiesTheCopy(t *testing.T) {
	s := createStore(t, openDB(t, testenv.SQLite(t)), "s", preset("triple", 1))
	insert(t, s, series(3, "a", number))
	w := must(s.Write(t.Context()))
	defer func() { _ = w.Rollback() }()
	err := w.Relayout(t.Context(), preset("vertical", 1), func(stage string, _, _ int64) {
		if stage == "verifying" {
			must(w.Tx().Exec(t.Context(), "UPDATE rdf_s_a SET o = 7 WHERE o = 1"))
		}
	})
	if err == nil || !strings.Contains(err.Error(), "verification failed") || w.Commit(t.Context()) == nil {
		t.Errorf("got %v", err)
	}
}

func TestTwinIsCopiedInBatches(t *testing.T) {
	s, w, err := Create(t.Context(), openDB(t, testenv.SQLite(t)), "s", preset("triple", 1))
	check(t, err)
	quads := series(50, "a", number)
	for i := range quads {
		quads[i].Graph = rdf.NewIRI(quads[i].Subject.Value + "/graph")
	}
	w.draft.Move = &physical.Move{Twin: "twin"}
	for _, err := range []error{w.TrackProvenance(t.Context()), w.Insert(t.Context(), quads),
		w.Delete(t.Context(), quads[:20]), w.Commit(t.Context())} {
		check(t, err)
	}
	w = must(s.Write(t.Context()))
	defer func() { _ = w.Rollback() }()
	twin := At(openDB(t, testenv.SQLite(t)), "s")
	twin.limits.batchQuads = 7
	check(t, twin.CreateTwin(t.Context(), must(twin.db.BeginWrite(t.Context(), "s")), w, physical.Move{},
		preset("vertical", 10), noProgress))
	copied := read(t, twin)
	faults := must(storecheck.Store(t.Context(), copied.Tx(), copied.Schema()))
	if p := copied.Schema(); p.Quads != 30 || p.NamedGraphs != 50 || len(faults) > 0 {
		t.Errorf("the twin has %d quads in %d graphs, and the faults %v", p.Quads, p.NamedGraphs, faults)
	}
}
