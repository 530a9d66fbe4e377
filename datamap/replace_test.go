package datamap

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// replacing is a load that replaces graphs.
type replacing struct {
	files    [][]rdf.Quad
	included []rdf.Term
	named    bool
}

func (r replacing) replaces(graph rdf.Term) bool {
	return slices.Contains(r.included, graph) || r.named && graph.Kind != rdf.Blank &&
		slices.ContainsFunc(slices.Concat(r.files...), func(q rdf.Quad) bool { return q.Graph == graph })
}

// onModel empties the graphs, and adds the files with new blank nodes.
func (r replacing) onModel(m *model) (counts Summary) {
	m.remove(func(q rdf.Quad) bool { return r.replaces(q.Graph) }, &counts)
	for i, file := range r.files {
		file = slices.Clone(file)
		for j := range file {
			for _, t := range []*rdf.Term{&file[j].Subject, &file[j].Object, &file[j].Graph} {
				if t.Kind == rdf.Blank {
					t.Value = fmt.Sprint("fresh", i, t.Value)
				}
			}
		}
		m.insert(file, &counts)
	}
	return counts
}

func (r replacing) onStore(t testing.TB, s *Store, clearFrom int64) (load int64, counts Summary) {
	ctx := t.Context()
	counts = write(t, s, func(w *Writer) error {
		load = must(w.StartLoad(ctx))
		replacement := w.Replace(r.named)
		defer replacement.Close()
		replacement.clearFrom = clearFrom
		for _, graph := range r.included {
			replacement.Include(graph)
		}
		for _, file := range r.files {
			check(t, replacement.Load(ctx)(file))
		}
		must(replacement.Apply(ctx))
		return w.RecordLoad(LoadRecord{ID: load, Started: time.Now()})
	})
	return load, counts
}

// replacing makes files that have some of a store's quads, and others.
func (g generator) replacing(stored []rdf.Quad) (r replacing) {
	r.files, r.named = make([][]rdf.Quad, 1+g.IntN(2)), g.IntN(2) == 0
	if !r.named || g.IntN(3) == 0 {
		r.included = []rdf.Term{pick(g, []rdf.Term{{}, {}, graphs[0]})}
	}
	share, absent := pick(g, []float64{0, 0.3, 0.9, 1}), pick(g, graphs)
	quads := slices.DeleteFunc(slices.Clone(stored), func(q rdf.Quad) bool { return g.Float64() >= share })
	for range g.IntN(30) {
		quads = append(quads, g.quad())
	}
	for _, q := range slices.Concat(quads, g.records()[:g.IntN(30)], quads[:len(quads)/10]) {
		if file := &r.files[g.IntN(8)/7%len(r.files)]; q.Graph != absent && (q.Graph.Kind != rdf.Blank || g.IntN(4) == 0) {
			*file = append(*file, q)
		}
	}
	return r
}

func without(quads []rdf.Quad, others []rdf.Quad) bag[rdf.Quad] {
	rest := setOf(quads)
	for _, q := range others {
		delete(rest, q)
	}
	return rest
}

// TestRandomReplacements compares a store with a model that empties the graphs and loads the files.
func TestRandomReplacements(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		for i, s := range testSchemas() {
			if backend.Name != "sqlite" && !schema.IsPreset(s.logical.Name) && *seeds <= 3 {
				continue
			}
			for seed := range max(1, *seeds/3) {
				t.Run(fmt.Sprint(s.name, "/", seed), func(t *testing.T) {
					t.Parallel()
					runReplacements(t, backend, s, generator{rand.New(rand.NewPCG(seed, uint64(i))), 0.4}, int(seed)+i)
				})
			}
		}
	})
}

type assertion struct {
	rdf.Quad
	load int64
}

func runReplacements(t *testing.T, backend testenv.Backend, s namedSchema, g generator, variant int) {
	ctx, tracked, logged := t.Context(), variant%2 == 0, variant%3 == 0
	store := createStore(t, openDB(t, backend.NewURL(t)), "test", s.logical)
	write(t, store, func(w *Writer) error {
		if tracked {
			check(t, w.TrackProvenance(ctx))
		}
		if logged {
			check(t, w.Changes().Keep(ctx, time.Hour))
		}
		return w.Insert(ctx, g.records())
	})
	if variant%4 == 1 {
		store.limits.batchQuads = 16
	}
	state := func() (quads []rdf.Quad, sources bag[assertion]) {
		snapshot, sources := read(t, store), bag[assertion]{}
		defer func() { check(t, snapshot.Close()) }()
		check(t, snapshot.eachAssertion(ctx, "", func(q rdf.Quad, load int64) error { return sources.add(assertion{q, load}) }))
		quads = slices.Collect(maps.Keys(exported(t, snapshot)))
		slices.SortFunc(quads, func(a, b rdf.Quad) int { return slices.Compare([]byte(fmt.Sprint(a)), []byte(fmt.Sprint(b))) })
		return quads, sources
	}
	before, sourcesBefore := state()
	rounds := 3
	if backend.Name == "sqlite" || *seeds > 3 {
		rounds = 6
	}
	for range rounds {
		r, m := g.replacing(before), &model{s.logical, slices.Clone(before), bag[rdf.Term]{}}
		want := r.onModel(m)
		load, got := r.onStore(t, store, pick(g, []int64{1, clearedQuads}))
		after, sources := state()
		rdftest.AssertIsomorphic(t, after, m.quads)

		added, deleted := without(after, before), without(before, after)
		want.New, want.Deleted = int64(len(added)), int64(len(deleted))
		want.Duplicate = want.Read - want.New - want.Excluded
		if got.Remainder, got.TablesCreated = 0, 0; got != want {
			t.Fatalf("the summary is %+v, want %+v", got, want)
		}
		for q := range deleted {
			if !r.replaces(q.Graph) {
				t.Fatalf("%v is gone from a graph that was not replaced", q)
			}
		}
		for a := range sources {
			if r.replaces(a.Graph) && a.load != load {
				t.Fatalf("load %d is still a source of %v", a.load, a.Quad)
			}
		}
		for a := range sourcesBefore {
			if !r.replaces(a.Graph) && sources[a] != 1 {
				t.Fatalf("load %d is no longer a source of %v", a.load, a.Quad)
			}
		}

		snapshot := read(t, store)
		if logged && len(added)+len(deleted) > 0 {
			changes, latest := map[ChangeKind]bag[rdf.Quad]{QuadAdded: {}, QuadRemoved: {}}, snapshot.physical.Changes.Latest
			check(t, snapshot.Changes(ctx, latest-1, latest, func(c Change) error {
				if quads := changes[c.Kind]; quads != nil {
					quads[c.Quad]++
				}
				return nil
			}))
			checkBags(t, "the log of additions", changes[QuadAdded], added)
			checkBags(t, "the log of removals", changes[QuadRemoved], deleted)
		}
		checkTables(t, snapshot)
		checkSound(t, snapshot)
		check(t, snapshot.Close())
		before, sourcesBefore = after, sources
	}
}

func TestReplacingAgainChangesNothing(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		store := createStore(t, openDB(t, backend.NewURL(t)), "test", preset("vertical", 5))
		// There are more nodes and graphs than one statement lists.
		var quads []rdf.Quad
		for i := range idsAtOnce + 10 {
			quads = append(quads, rdf.Quad{
				Subject: rdf.NewBlank(fmt.Sprint("n", i)), Predicate: iri("p"), Object: number(i % 7), Graph: iri(fmt.Sprint("g", i)),
			})
		}
		r := replacing{files: [][]rdf.Quad{quads, trig("_:n1 ex:p (1 2) ."), trig("_:n1 ex:p (1 2) .")}, named: true}
		r.onStore(t, store, clearedQuads)
		insert(t, store, trig("ex:other { _:x ex:p 1 }"))
		if _, got := r.onStore(t, store, clearedQuads); got.New != 0 || got.Deleted != 0 || got.Duplicate != got.Read {
			t.Errorf("got %+v", got)
		}
		// A node that another graph has come to share is not the file's own.
		insert(t, store, []rdf.Quad{{Subject: iri("a"), Predicate: iri("q"), Object: rdf.NewBlank("b1_n500"), Graph: iri("other")}})
		if _, got := r.onStore(t, store, clearedQuads); got.New != 1 || got.Deleted != 1 {
			t.Errorf("with a shared node, got %+v", got)
		}
	})
}

// BenchmarkReplace replaces a graph of 200,000 quads, of which some percentage differs, beside another graph.
func BenchmarkReplace(b *testing.B) {
	version := func(percent int, graph string) []rdf.Quad {
		var quads []rdf.Quad
		for p := range 10 {
			quads = append(quads, series(20_000, fmt.Sprint("p", p), func(i int) rdf.Term {
				return iri(fmt.Sprint("o", i*(p+1)%20_000, i%100 < percent))
			})...)
		}
		for i := range quads {
			quads[i].Graph = iri(graph)
		}
		return quads
	}
	for _, backend := range testenv.Backends() {
		for _, percent := range []int{0, 1, 100} {
			for _, way := range []string{"difference", "clear"} {
				b.Run(fmt.Sprintf("%s/%d/%s", backend.Name, percent, way), func(b *testing.B) {
					s := createStore(b, openDB(b, backend.NewURL(b)), "default", preset("vertical", 1000))
					files := [][]rdf.Quad{version(0, "g"), version(percent, "g")}
					insert(b, s, slices.Concat(files[0], version(0, "other")))
					for b.Loop() {
						if slices.Reverse(files); way == "difference" {
							replacing{files: files[:1], named: true}.onStore(b, s, clearedQuads)
							continue
						}
						write(b, s, func(w *Writer) error {
							return errors.Join(w.ClearGraph(b.Context(), iri("g")), w.Load(b.Context())(files[0]))
						})
					}
				})
			}
		}
	}
}
