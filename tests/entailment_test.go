package tests

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

const (
	ontologyPrefixes = `PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
		PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX sesame: <http://www.openrdf.org/schema/sesame#> `
	painters = ontologyPrefixes + `:monet a :Painter . :rodin a :Artist . :klee :paints :senecio .
		:axioms { :Painter rdfs:subClassOf :Artist . :paints rdfs:domain :Painter . :sculpts rdfs:domain :Artist }`
	artists = "SELECT ?x { ?x a :Artist }"
)

func TestEntailmentW3C(t *testing.T) {
	tests := sparqltest.RDFSEntailment(t)
	if len(tests) != 36 {
		t.Fatalf("%d tests list RDFS, want 36", len(tests))
	}
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		load := storeEngine(newFixture(t, backend.NewURL(t)), loweredPreset(t, "vertical"))
		sparqltest.Runner{Engine: func(ctx context.Context, data []rdf.Quad) (sparqltest.Dataset, error) {
			loaded, err := load(ctx, data)
			dataset, _ := loaded.(storeDataset)
			dataset.options.Entailment = "rdfs"
			return dataset, err
		}}.Run(t, tests)
	})
}

// entails checks the local names of a query's one column under RDFS.
func (f fixture) entails(store *relrdf.Store, query, want string) {
	f.t.Helper()
	dataset := storeDataset{store: store, options: relrdf.QueryOptions{Entailment: "rdfs"}}
	if got := strings.NewReplacer("<http://e/", "", ">", "", "\n",
		" ").Replace(answerLines(f.t, dataset, query)); got != want {
		f.t.Errorf("%s gives %q, want %q", query, got, want)
	}
}

func newPainters(t *testing.T) (fixture, *relrdf.Store) {
	t.Helper()
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(painters))
	return f, f.store("s")
}

func TestEntailmentFollowsGrantsAndUpdates(t *testing.T) {
	f, store := newPainters(t)
	f.entails(store, artists, "klee monet rodin")
	f.entails(store, "SELECT ?x { ?x a :Artist MINUS { ?x sesame:directType :Artist } }", "klee monet")
	f.entails(store.Restricted([]string{relrdf.DefaultGraph}), artists, "rodin")
	f.hasRows(store, fixturePrefix+artists, 1)

	explanation, err := store.Explain(t.Context(), fixturePrefix+artists, relrdf.QueryOptions{Entailment: "rdfs"})
	f.check(err)
	if len(explanation.Statements) != 1 || len(explanation.Residual) > 0 ||
		strings.Contains(explanation.Plan, "sculpts") {
		t.Errorf("want one statement, which leaves out the property with no source: %+v", explanation)
	}

	_, err = store.Update(t.Context(), fixturePrefix+ontologyPrefixes+`INSERT DATA { :Artist rdfs:subClassOf :Person };
		INSERT { ?x :is :known } WHERE { ?x a :Person }`, relrdf.UpdateOptions{Entailment: "rdfs"})
	f.check(err)
	f.entails(store, "SELECT ?x { ?x :is :known; a :Person }", "klee monet rodin")
}

func TestEntailmentByManyProperties(t *testing.T) {
	f, text := newFixture(t, testenv.SQLite(t)), ontologyPrefixes+":z :unrelated :y . "
	for _, name := range strings.Fields(":a :b :c :d :e :f :g :h :i :j") {
		text += strings.ReplaceAll(`NAME rdfs:range :Artist . :z NAME NAME, "text" . `, "NAME", name)
	}
	f.load("s", relrdf.LoadOptions{}, trigInput(text))
	f.entails(f.store("s"), artists, "a b c d e f g h i j")
}

func TestEntailmentRefusals(t *testing.T) {
	f, store := newPainters(t)
	_, err := store.Query(t.Context(), "ASK {}", relrdf.QueryOptions{Entailment: "rif"})
	f.refused(err, `unknown entailment "rif"`)

	var chain strings.Builder
	for length := 1; length < 460; length++ {
		chain.WriteString(":" + strings.Repeat("c", length) + " rdfs:subClassOf :" + strings.Repeat("c", length+1) +
			" . [] a :" + strings.Repeat("c", length) + " . ")
	}
	for name, refused := range map[string]struct{ axioms, want string }{
		"below": {":kindOf rdfs:subPropertyOf rdfs:subClassOf .",
			"a subproperty or an inverse, here <http://e/kindOf>"},
		"above": {"rdfs:subClassOf rdfs:subPropertyOf rdf:type .",
			"that is itself entailed, here <http://www.w3.org/2000/01/rdf-schema#subClassOf>"},
		"mutual": {"rdf:type owl:inverseOf rdf:type .", "that is itself entailed"},
		"deep":   {chain.String(), "limit of 100000 pairs"},
	} {
		f.load(name, relrdf.LoadOptions{}, trigInput(ontologyPrefixes+refused.axioms))
		_, err := f.store(name).Query(t.Context(), "ASK { ?x a ?c }", relrdf.QueryOptions{Entailment: "owl"})
		f.refused(err, refused.want)
	}
}

func TestEntailmentPairsOnlyTheClassesInUse(t *testing.T) {
	f, _ := newPainters(t)
	var chain strings.Builder
	for i := range 500 {
		fmt.Fprintf(&chain, ":c%d rdfs:subClassOf :c%d . ", i+1, i)
	}
	f.load("chain", relrdf.LoadOptions{}, trigInput(ontologyPrefixes+chain.String()+":x a :c1 . :p rdfs:range :c2 ."))
	store := f.store("chain")
	f.entails(store, "SELECT ?c { :x a ?c }", "c0 c1")
	f.entails(store, "SELECT ?c { ?x a ?c }", "c0 c1")
	// The same texts must notice classes that come into use.
	f.load("chain", relrdf.LoadOptions{}, trigInput(":x a :c2 . :y a :c3 ."))
	f.entails(store, "SELECT ?c { :x a ?c }", "c0 c1 c2")
	f.entails(store, "SELECT DISTINCT ?c { ?x a ?c }", "c0 c1 c2 c3")
}
