package tests

import (
	"crypto/rand"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

const (
	isSubClassOf = " <http://www.w3.org/2000/01/rdf-schema#subClassOf> "
	copyOfAll    = "CONSTRUCT { ?s ?p ?o } { ?s ?p ?o }"
	allAnimals   = "SELECT * { ?s a <http://e/Animal> }"
)

// eachPetStore runs a test on a store and on a view, both called s and holding petTriples.
func eachPetStore(t *testing.T, test func(t *testing.T, f fixture)) {
	t.Run("store", func(t *testing.T) {
		eachFixture(t, func(t *testing.T, f fixture) {
			_, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{Entailment: "rdfs"})
			f.check(err)
			f.load("s", relrdf.LoadOptions{}, trigInput(petTriples))
			test(t, f)
		})
	})
	t.Run("view", func(t *testing.T) {
		eachFixture(t, func(t *testing.T, f fixture) {
			source := testenv.SQLite(t)
			testenv.RunScript(t, source, petTables)
			f.createView("s", relrdf.ViewOptions{Source: source, Entailment: "rdfs"})
			test(t, f)
		})
	})
}

func (f fixture) attach(store *relrdf.Store, name string, inputs ...relrdf.Input) {
	f.t.Helper()
	_, err := store.AttachOntology(f.t.Context(), name, inputs...)
	f.check(err)
}

func (f fixture) definitions(store *relrdf.Store) relrdf.Definitions {
	f.t.Helper()
	definitions, err := store.Definitions(f.t.Context())
	f.check(err)
	return definitions
}

func (f fixture) defines(store *relrdf.Store, want relrdf.Definitions) {
	f.t.Helper()
	if got := f.definitions(store); !reflect.DeepEqual(got, want) {
		f.t.Errorf("the definitions are %+v, want %+v", got, want)
	}
}

func TestDefinitionsAreKept(t *testing.T) {
	eachPetStore(t, func(t *testing.T, f fixture) {
		ctx, store, other := t.Context(), f.store("s"), newFixture(t, f.url).store("s")
		empty := relrdf.Definitions{Entailment: "rdfs", Ontologies: []relrdf.AttachedOntology{},
			VirtualGraphs: []relrdf.VirtualGraph{}}
		f.defines(other, empty)
		f.hasRows(store, allAnimals, 0)

		f.attach(store, "zoo", trigInput(":a"+isSubClassOf+":b ."))
		f.attach(store, "zoo", trigInput(":pet"+isSubClassOf+":Animal ; :label 1 . :g { :pet"+isSubClassOf+":Animal }"))
		f.attach(store, "art", trigInput(":p <http://www.w3.org/2002/07/owl#inverseOf> :q . :a"+isSubClassOf+":b ."))
		f.check(store.SetEntailment(ctx, "owl"))
		f.check(store.SetVirtualGraph(ctx, "urn:b", relrdf.QueryText{Text: "CONSTRUCT WHERE { ?s a ?o }"}))
		f.check(store.SetVirtualGraph(ctx, "urn:b", relrdf.QueryText{Text: copyOfAll}))
		f.check(store.SetVirtualGraph(ctx, "urn:a", relrdf.QueryText{Text: copyOfAll + ` # \ 😀`, Base: "http://e/"}))
		f.hasRows(store, allAnimals, 2)
		f.exportsExactly(store, relrdf.DefaultGraph, petTriples)

		if store.Info().View {
			f.check(f.RefreshView(ctx, "s"))
		} else {
			f.check(store.DropGraph(ctx, relrdf.DefaultGraph, ""))
			_, err := store.Compact(ctx)
			f.check(err)
		}
		want := relrdf.Definitions{
			Entailment: "owl",
			Ontologies: []relrdf.AttachedOntology{{Name: "art", Axioms: 2}, {Name: "zoo", Axioms: 1}},
			VirtualGraphs: []relrdf.VirtualGraph{{IRI: "urn:a", Query: copyOfAll + ` # \ 😀`, Base: "http://e/"},
				{IRI: "urn:b", Query: copyOfAll}},
		}
		f.defines(other, want)
		f.defines(f.store("s"), want)
		if faults, err := f.Check(ctx, "s"); err != nil || len(faults) > 0 {
			t.Errorf("the check found %v, %v", faults, err)
		}

		f.check(other.DetachOntology(ctx, "art"))
		f.check(other.DetachOntology(ctx, "zoo"))
		f.check(other.DropVirtualGraph(ctx, "urn:a"))
		f.check(other.DropVirtualGraph(ctx, "urn:b"))
		f.check(other.SetEntailment(ctx, "none"))
		f.check(other.SetEntailment(ctx, "none"))
		empty.Entailment = "none"
		f.defines(store, empty)
		f.failsWith(store.DetachOntology(ctx, "zoo"), relrdf.ErrNotFound)
		f.failsWith(store.DropVirtualGraph(ctx, "urn:a"), relrdf.ErrNotFound)
		f.check(f.DropStore(ctx, "s"))
		f.failsWith(other.SetEntailment(ctx, "owl"), relrdf.ErrNotFound)
	})
}

func TestDefinitionsSurviveANewGeneration(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	var data strings.Builder
	for i := range 1100 { // enough for a table of their own
		fmt.Fprintf(&data, ":s%d :n %[1]d .\n", i)
	}
	f.load("s", relrdf.LoadOptions{}, trigInput(data.String()))
	store := f.store("s")
	f.attach(store, "zoo", trigInput(":pet"+isSubClassOf+":Animal ."))
	want := f.definitions(store)
	f.check(store.DropGraph(t.Context(), relrdf.DefaultGraph, ""))
	if done, err := store.Compact(t.Context()); err != nil || len(done.Tables) == 0 {
		t.Fatalf("the compaction removed %v, %v", done.Tables, err)
	}
	f.defines(f.store("s"), want)
}

func TestConcurrentDefinitionsAreAllKept(t *testing.T) {
	eachPetStore(t, func(t *testing.T, f fixture) {
		handles := []*relrdf.Store{f.store("s"), newFixture(t, f.url).store("s")}
		var edits sync.WaitGroup
		for i := range 6 {
			edits.Go(func() {
				if err := handles[i%2].SetVirtualGraph(t.Context(), fmt.Sprint("urn:", i),
					relrdf.QueryText{Text: copyOfAll}); err != nil {
					t.Error(err)
				}
			})
		}
		edits.Wait()
		if graphs := f.definitions(handles[0]).VirtualGraphs; len(graphs) != 6 {
			t.Errorf("6 edits left %v", graphs)
		}
	})
}

func TestViewFollowsAnotherProcess(t *testing.T) {
	f, view, source := newPets(t, relrdf.ViewOptions{Entailment: "rdfs"})
	other := newFixture(t, f.url)
	f.hasRows(view, allAnimals, 0)
	f.attach(other.store("v"), "zoo", trigInput(":pet"+isSubClassOf+":Animal ."))
	time.Sleep(time.Second)
	f.hasRows(view, allAnimals, 2)

	f.check(other.DropStore(t.Context(), "v"))
	other.createView("v", relrdf.ViewOptions{Source: source})
	f.failsWith(view.SetEntailment(t.Context(), "owl"), relrdf.ErrNotFound)
	time.Sleep(time.Second)
	_, err := countRows(t, view, allAnimals)
	f.failsWith(err, relrdf.ErrNotFound)
}

func TestAttachedBlankNodesAreTheirOwn(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(":rex a :Dog . :tom a :Cat . :bob a _:x . :sue a :Fish ."))
	store := f.store("s")
	f.check(store.SetEntailment(t.Context(), "rdfs"))
	f.attach(store, "a", trigInput(":Dog"+isSubClassOf+"_:x . _:x"+isSubClassOf+":Animal ."),
		trigInput(":Fish"+isSubClassOf+"_:x ."))
	f.attach(store, "b", trigInput(":Cat"+isSubClassOf+"_:x ."))
	f.hasRows(store, allAnimals, 1)
}

// endlessAxioms is N-Triples that never end.
type endlessAxioms struct {
	count   int
	pending []byte
}

func (e *endlessAxioms) Read(p []byte) (int, error) {
	for len(e.pending) < len(p) {
		e.count++
		e.pending = fmt.Appendf(e.pending, "<urn:%d>%s<urn:a> .\n", e.count, isSubClassOf)
	}
	n := copy(p, e.pending)
	e.pending = e.pending[n:]
	return n, nil
}

// incompressibleAxioms take about the given number of bytes when they are saved.
func incompressibleAxioms(size int) relrdf.Input {
	var text strings.Builder
	for text.Len() < size*6/5 {
		text.WriteString("<urn:")
		for range 400 {
			text.WriteString(rand.Text())
		}
		text.WriteString(">" + isSubClassOf + ":a .\n")
	}
	return trigInput(text.String())
}

func TestDefinitionsNearTheirSizeLimit(t *testing.T) {
	eachPetStore(t, func(t *testing.T, f fixture) {
		f.attach(f.store("s"), "large", incompressibleAxioms(7<<20))
		_, err := f.store("s").AttachOntology(t.Context(), "more", incompressibleAxioms(1<<20))
		f.refused(err, "8 MiB")
	})
}

func TestBadDefinitionsAreRefused(t *testing.T) {
	f, store, _ := newPets(t, relrdf.ViewOptions{})
	ctx, before := t.Context(), f.definitions(store)
	attach := func(name string, input relrdf.Input) error {
		_, err := store.AttachOntology(ctx, name, input)
		return err
	}
	define := func(iri, text string) error {
		return store.SetVirtualGraph(ctx, iri, relrdf.QueryText{Text: text, Name: "g.rq"})
	}
	invalid := func(err error, want string) {
		t.Helper()
		f.refused(err, want)
		f.failsWith(err, relrdf.ErrInvalid)
	}
	_, err := f.CreateStore(ctx, "s", relrdf.StoreOptions{Entailment: "full"})
	invalid(err, "unknown entailment")
	invalid(store.SetEntailment(ctx, "full"), "unknown entailment")
	invalid(attach("a b", trigInput("")), "name")
	invalid(attach("a", trigInput(":a :b :c .")), "no axiom")
	invalid(attach("a", trigInput(":a :b .")), "text:1:")
	invalid(attach("a", relrdf.FromReader("endless", new(endlessAxioms), rdf.NTriples)), "500000 axioms")
	invalid(define("relative", copyOfAll), "bad graph name")
	invalid(define("urn:g", "CONSTRUCT {\n?s }"), "g.rq:2:4")
	invalid(define("urn:g", "ASK {}"), "CONSTRUCT")
	invalid(define("urn:g", "CONSTRUCT { ?s ?p ?o } { GRAPH <urn:g> { ?s ?p ?o } }"), "urn:g")
	invalid(define("urn:g", copyOfAll+strings.Repeat(" ", 64<<10)), "64 KiB")
	f.defines(store, before)

	axiom := ":a" + isSubClassOf + ":b ."
	for i := range 100 {
		f.check(attach(fmt.Sprint("o", i), trigInput(axiom)))
	}
	invalid(attach("more", trigInput(axiom)), "100 attached ontologies")
	f.check(attach("o0", trigInput(axiom+":b"+isSubClassOf+":c .")))
}
