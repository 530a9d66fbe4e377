package datamap

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	storecheck "github.com/relrdf/relrdf/datamap/check"
	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func checkSound(t testing.TB, snapshot *Snapshot) {
	t.Helper()
	faults, err := storecheck.Store(t.Context(), snapshot.Tx(), snapshot.Schema())
	if err != nil || len(faults) > 0 {
		t.Fatalf("the check of a sound store gave %+v, %v", faults, err)
	}
}

// Compaction repeats upkeep.Compaction, and Compact calls upkeep.Compact. That package imports this one, so only an
// external test file can name it.
type Compaction struct {
	Terms        int64
	Tables, Kept []string
}

var Compact func(context.Context, *Store) (Compaction, error)

// TestRandomUpkeep mixes loads, updates, unloads and compactions, and compares the store with a model that knows who
// asserted each quad.
func TestRandomUpkeep(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		for i, s := range testSchemas() {
			for seed := range (*seeds + 1) / 2 {
				t.Run(fmt.Sprint(s.name, "/", seed), func(t *testing.T) {
					t.Parallel()
					g := generator{rand.New(rand.NewPCG(seed, uint64(100+i))), 0.3}
					u := upkeep{t: t, g: g, tracked: (seed+uint64(i)/2)%2 == 0, provenance: map[rdf.Quad]bag[int64]{}}
					u.run(backend, s, i%2 == 0)
				})
			}
		}
	})
}

type upkeep struct {
	t          *testing.T
	g          generator
	tracked    bool
	store      *Store
	model      *model
	provenance map[rdf.Quad]bag[int64]
	loads      []int64
}

func (u *upkeep) run(backend testenv.Backend, s namedSchema, cramped bool) {
	t, ctx, db := u.t, u.t.Context(), openDB(u.t, backend.NewURL(u.t))
	store, w, err := Create(ctx, db, "test", s.logical)
	check(t, err)
	if u.tracked {
		check(t, w.TrackProvenance(ctx))
	}
	check(t, w.Commit(ctx))
	// The other handle learns of each version from the database.
	other := At(db, "test")
	u.store, u.model = store, &model{logical: s.logical, graphs: bag[rdf.Term]{}}
	if cramped {
		store.limits = limits{batchQuads: 40, batchBytes: 30_000, cacheBytes: 400, filterBytes: 8}
	}
	for _, step := range [...]func(){u.load, u.load, u.update, u.unload, u.compact, u.load, u.clear, u.update, u.unload,
		u.unload, u.compact, u.load} {
		step()
		snapshot := read(t, other)
		checkBags(t, "the store", exported(t, snapshot), setOf(u.model.quads))
		checkSound(t, snapshot)
		check(t, snapshot.Close())
	}
	snapshot := read(t, other)
	checkState(t, snapshot, u.model, u.g, s.name)
	checkView(t, snapshot, u.model.quads)
	check(t, snapshot.Close())

	write(t, store, func(w *Writer) error { return w.DropAll(ctx) })
	must(Compact(ctx, store))
	physical, fixed := physicalOf(t, other), map[int64]rdf.Term{}
	for _, table := range physical.Tables {
		if maps.Insert(fixed, rowcode.FixedTerms(table)); s.logical.Relations[table.Relation].AwaitsData() {
			t.Errorf("the empty table %s is left", table.Name)
		}
	}
	if physical.Terms != int64(len(fixed)) || len(physical.Retired) > 0 {
		t.Errorf("an empty store has %d terms, want %d, and the retired tables %v", physical.Terms, len(fixed),
			physical.Retired)
	}
}

// someQuads are new ones, stored ones and repeats.
func (u *upkeep) someQuads() []rdf.Quad {
	quads := u.g.records()
	for range 30 {
		if quads = append(quads, u.g.quad(), pick(u.g, quads)); len(u.model.quads) > 0 {
			quads = append(quads, pick(u.g, u.model.quads))
		}
	}
	return quads
}

func (u *upkeep) assert(w *Writer, source int64) error {
	quads := u.someQuads()
	u.model.insert(quads, &Summary{})
	for _, q := range quads {
		if u.provenance[q] == nil {
			u.provenance[q] = bag[int64]{}
		}
		u.provenance[q][source] = 1
	}
	return w.Insert(u.t.Context(), quads)
}

func (u *upkeep) forget(doomed func(rdf.Quad) bool) {
	u.model.remove(doomed, &Summary{})
	maps.DeleteFunc(u.provenance, func(q rdf.Quad, _ bag[int64]) bool { return doomed(q) })
}

func (u *upkeep) load() {
	write(u.t, u.store, func(w *Writer) error {
		id := must(w.StartLoad(u.t.Context()))
		u.loads = append(u.loads, id)
		check(u.t, u.assert(w, id))
		return w.RecordLoad(LoadRecord{ID: id})
	})
}

func (u *upkeep) update() {
	write(u.t, u.store, func(w *Writer) error {
		quads := u.someQuads()
		u.forget(func(q rdf.Quad) bool { return slices.Contains(quads, q) })
		check(u.t, w.Delete(u.t.Context(), quads))
		return u.assert(w, 0)
	})
}

func (u *upkeep) clear() {
	graph := pick(u.g, append([]rdf.Term{{}}, graphs...))
	u.forget(func(q rdf.Quad) bool { return q.Graph == graph })
	write(u.t, u.store, func(w *Writer) error { return w.ClearGraph(u.t.Context(), graph) })
}

// unload deletes the same quads by hand in a store that tracks nothing.
func (u *upkeep) unload() {
	i := u.g.IntN(len(u.loads))
	id := u.loads[i]
	u.loads = slices.Delete(u.loads, i, i+1)
	for _, sources := range u.provenance {
		delete(sources, id)
	}
	doomed := slices.DeleteFunc(slices.Clone(u.model.quads), func(q rdf.Quad) bool { return len(u.provenance[q]) > 0 })
	u.forget(func(q rdf.Quad) bool { return len(u.provenance[q]) == 0 })
	summary := write(u.t, u.store, func(w *Writer) error {
		if u.tracked {
			return w.Unload(u.t.Context(), id)
		}
		return w.Delete(u.t.Context(), doomed)
	})
	if summary.Deleted != int64(len(doomed)) {
		u.t.Fatalf("the unload deleted %d quads, want %d", summary.Deleted, len(doomed))
	}
}

func (u *upkeep) compact() {
	before := physicalOf(u.t, u.store)
	done := must(Compact(u.t.Context(), u.store))
	after := physicalOf(u.t, u.store)
	if after.Terms != before.Terms-done.Terms || len(after.Tables) != len(before.Tables)-len(done.Tables) ||
		after.Version <= before.Version {
		u.t.Fatalf("%+v led from %+v to %+v", done, before.Header, after.Header)
	}
}
