package tests

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func (f fixture) define(store *relrdf.Store, name, query string) {
	f.t.Helper()
	f.check(store.SetVirtualGraph(f.t.Context(), "http://e/"+name, relrdf.QueryText{Text: fixturePrefix + query}))
}

const acquaintances = `:a :knows :b, :c; :name "A"; :age 30; :likes :knows, "tea" . :b :knows :a, :c; :name "B" . :c :knows :c; :age 7 .
	:g { :a :knows :d . :d :knows :a; :name "D" } :both { :a :near :b . :x :near :y }`

// The later ones read the earlier.
var virtualGraphs = [][2]string{
	{"near", "CONSTRUCT { ?x :near ?y . ?y :near ?x . :all :has ?x } { ?x :knows ?y }"},
	{"both", "CONSTRUCT { ?x :near ?y } { ?x :knows/:knows ?y }"},
	{"odd", `CONSTRUCT { ?o :near ?x . ?x ?o ?x . ?x :years ?age . "s" :near ?x . ?x :never ?none } { ?x :likes|:name ?o OPTIONAL { ?x :age ?age } }`},
	{"counts", "CONSTRUCT { ?x :years ?n; :near ?new } { { SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x } BIND(IRI(CONCAT(STR(?x), STR(?n))) AS ?new) }"},
	{"first", "CONSTRUCT { ?x :near ?y } { ?x :knows ?y MINUS { ?y :age 30 } } ORDER BY ?x ?y LIMIT 2"},
	{"empty", "CONSTRUCT { ?x :near ?y } { ?x :absent ?y }"},
	{"nested", "CONSTRUCT { ?y :years ?name } FROM :g FROM NAMED :near { ?x :name ?name GRAPH ?g { ?y :near :a } }"},
}

var virtualProbes = []string{
	"SELECT * { GRAPH ?g { ?s ?p ?o } }", "SELECT * { GRAPH ?g { ?s :near ?s } }", "SELECT * { GRAPH ?g { :a ?p ?o } }",
	"SELECT * { GRAPH ?g { ?s :years 30 } }", "SELECT * { GRAPH ?g { :a :near :b } }",
	"SELECT * { GRAPH ?g { ?s ?p ?p } }",
	"SELECT * { ?x :name ?n GRAPH :first { ?x :near ?y } }",
	"SELECT * { ?x :name ?n FILTER EXISTS { GRAPH :first { ?x :near ?y } } }",
	"SELECT * { ?x :knows ?y FILTER NOT EXISTS { GRAPH :odd { ?x :years ?age } } }",
	"SELECT * { GRAPH :near { :b :near+ ?y } }",
	"SELECT * { GRAPH ?g { ?x :near ?y OPTIONAL { ?y :years ?n } } }", "SELECT * { GRAPH :odd { ?x :years* ?y } }",
	"SELECT * FROM :near FROM :both FROM :g { ?s ?p ?o }",
	"SELECT * FROM NAMED :counts FROM NAMED :g { GRAPH ?g { ?s ?p ?o } }",
	"SELECT * FROM :g { GRAPH :near { ?s ?p ?o } }", "SELECT * { ?s :near ?o }", "DESCRIBE :a FROM :counts",
	"SELECT * { GRAPH ?g { ?x :near+ ?y } }", "SELECT * { GRAPH ?g { ?x :near+ ?x } }",
	"SELECT * { GRAPH ?g { ?x :near* :a2 } }",
	"SELECT * FROM :counts FROM :first { :a :near+ ?y FILTER EXISTS { ?x :near+ ?y } }",
	"SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?x :near ?y MINUS { ?y :near ?x } } } GROUP BY ?g",
}

func TestVirtualGraphsMatchTheirCopies(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{Schema: loweredPreset(t, "clustered")}, trigInput(acquaintances))
		compareWithCopies(f, f.store("s"), trigQuads(t, acquaintances))
	})
}

func TestVirtualGraphsOnAView(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	data := trigQuads(t, `:a :knows :b, :c; :name "A"; :likes :knows . :b :knows :a . :c :knows :c . :g { :d :knows :a; :name "D" }`)
	testenv.RunScript(t, source, `CREATE TABLE plain (s TEXT, p TEXT, iri TEXT, words TEXT);
		CREATE TABLE named (s TEXT, p TEXT, iri TEXT, words TEXT);`+"\n"+quadRows(data))
	compareWithCopies(f, f.createView("v", relrdf.ViewOptions{Source: source, Mapping: []byte(quadMapping)}), data)
}

func compareWithCopies(f fixture, store *relrdf.Store, data []rdf.Quad) {
	t := f.t
	copies, err := sparqltest.Reference(t.Context(), data)
	f.check(err)
	for _, graph := range virtualGraphs {
		f.define(store, graph[0], graph[1])
		answer, err := copies.Query(t.Context(), sparqltest.Request{Text: fixturePrefix + graph[1]})
		f.check(err)
		for _, quad := range answer.Quads {
			quad.Graph = rdf.NewIRI("http://e/" + graph[0])
			data = append(data, quad)
		}
		copies, err = sparqltest.Reference(t.Context(), data)
		f.check(err)
	}
	f.check(copies.Update(t.Context(), sparqltest.Request{Text: fixturePrefix + "CREATE GRAPH :empty"}))
	for _, query := range virtualProbes {
		if got, want := answerLines(t, storeDataset{store: store}, query), answerLines(t, copies, query); got != want {
			t.Errorf("%s gives\n%s\nwant\n%s", query, got, want)
		}
	}
	e, err := store.Explain(t.Context(),
		fixturePrefix+"SELECT * { ?x :name ?n GRAPH :near { ?x :near ?y . ?y :near ?z } }", relrdf.QueryOptions{})
	if f.check(err); len(e.Statements) != 1 || len(e.Residual) > 0 {
		t.Errorf("%d statements and the residual %q, want one statement alone", len(e.Statements), e.Residual)
	}
}

// Each graph is stored under another name, and shown under its own by a virtual graph.
func TestGeneratedQueriesThroughVirtualGraphs(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		for seed := range max(*seedCount, quickSeeds[backend.Name]/10) {
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				t.Parallel()
				c, err := generate.New(*firstSeed + seed)
				f := newFixture(t, backend.NewURL(t))
				f.check(err)
				askThroughVirtualGraphs(f, c)
			})
		}
	})
}

func askThroughVirtualGraphs(f fixture, c *generate.Case) {
	const defaultGraph = "http://e/default"
	var document strings.Builder
	names := []string{defaultGraph}
	for _, quad := range c.Loaded {
		name := defaultGraph
		if !quad.Graph.IsZero() {
			name = quad.Graph.Value
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		fmt.Fprintf(&document, "%s %s %s <%s-stored> .\n", quad.Subject, quad.Predicate, quad.Object, name)
	}
	own := generatedEngine(f, "s", c.Schema, false)
	f.check(own.Load(document.String()))
	store := f.store("s")
	for _, name := range names {
		f.check(store.SetVirtualGraph(f.t.Context(), name,
			relrdf.QueryText{Text: "CONSTRUCT FROM <" + name + "-stored> WHERE { ?s ?p ?o }"}))
	}
	given := generatedQueries(storeDataset{store: store,
		options: relrdf.QueryOptions{Dataset: &relrdf.Dataset{Default: names[:1], Named: names[1:]}}})
	for _, step := range c.Steps {
		engine := generate.Engine{Query: given}
		if step.Query == nil {
			return
		} else if step.Query.Dataset != nil {
			engine = own
		}
		if err := step.Run(engine); err != nil {
			f.t.Errorf("%s\n%v", step.Text, err)
		}
	}
}

func TestVirtualGraphsKeepToGrants(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(":own a :C . :open { :seen a :C } :closed { :secret a :C }"))
	store := f.store("s")
	f.define(store, "v", "CONSTRUCT { ?x a :D } { { GRAPH ?g { ?x a :C } } UNION { ?x a :C } }")
	f.define(store, "w", "CONSTRUCT { ?x a :D } FROM :closed FROM :v { ?x a ?c }")
	for graphs, want := range map[string][2]string{
		"open v": {"seen", ""}, "v w": {"", ""}, "open w": {"", ""}, "open v w": {"seen", "seen"},
		"closed w": {"", "secret"}, "open closed v w": {"secret seen", "secret seen"},
	} {
		reader := store.Restricted(strings.Fields(strings.ReplaceAll(" "+graphs, " ", " http://e/")))
		f.entails(reader, "SELECT ?x { GRAPH :v { ?x a :D } }", want[0])
		f.entails(reader, "SELECT ?x FROM :w { ?x a :D }", want[1])
		f.entails(reader, "SELECT ?g { GRAPH ?g {} FILTER(?g NOT IN (:open, :closed)) }",
			strings.TrimPrefix(strings.TrimPrefix(graphs, "open "), "closed "))
		union := storeDataset{store: reader, options: relrdf.QueryOptions{UnionDefaultGraph: true}}
		if got := answerLines(t, union, "SELECT ?x { ?x a :D }"); got != "" {
			t.Errorf("with %s the union of the stored graphs has %s", graphs, got)
		}
	}
	f.entails(store, "SELECT ?x { GRAPH :w { ?x a :D } }", "own secret seen")
}

func TestVirtualGraphsUnderEntailmentAndInUpdates(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(painters))
	store := f.store("s")
	f.define(store, "v", "CONSTRUCT { ?x a :Honoured } { ?x a :Artist }")
	_, err := store.AttachOntology(t.Context(), "honours",
		trigInput(ontologyPrefixes+":Honoured rdfs:subClassOf :Famous ."))
	f.check(err)
	f.entails(store, "SELECT ?x { GRAPH :v { ?x a :Famous } }", "klee monet rodin")
	f.entails(store, "SELECT ?c { GRAPH :v { :klee a ?c } }", "Famous Honoured")
	_, err = store.Update(t.Context(), fixturePrefix+"INSERT { ?x a :Copied } WHERE { GRAPH :v { ?x a :Honoured } }",
		relrdf.UpdateOptions{})
	f.check(err)
	f.entails(store, "SELECT ?x { ?x a :Copied }", "rodin")
	f.define(store, "v", "CONSTRUCT { ?x a :Honoured } { ?x :paints [] }")
	f.entails(store, "SELECT ?x { GRAPH :v { ?x a :Famous } }", "klee")
}

func TestVirtualGraphRefusals(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(":a :p :b ."))
	store := f.store("s")
	f.define(store, "w", "CONSTRUCT FROM :v WHERE { ?s :p ?o }")
	for query, want := range map[string]string{
		"SELECT * { ?s ?p ?o }":               "must be a CONSTRUCT",
		"CONSTRUCT { ?s :p [] } { ?s :p ?o }": "blank node",
		"CONSTRUCT { ?s :p ?o } { ?s :p ?o FILTER EXISTS { BIND(RAND() AS ?r) } }": "RAND",
		"CONSTRUCT { ?s :p ?o } { SERVICE :far { ?s :p ?o } }":                     "SERVICE",
		"CONSTRUCT { ?s :p ?o } { GRAPH :w { ?s :p ?o } }":                         "<http://e/v> reads <http://e/w> reads <http://e/v>",
	} {
		f.refused(store.SetVirtualGraph(t.Context(), "http://e/v", relrdf.QueryText{Text: fixturePrefix + query}), want)
	}
	for i := range 12 {
		f.define(store, fmt.Sprint("n", i+1), fmt.Sprintf("CONSTRUCT FROM :n%d WHERE { ?s :p ?o . ?o :p ?s }", i))
	}
	_, err := store.Query(t.Context(), fixturePrefix+"ASK FROM :n12 { ?s :p ?o }", relrdf.QueryOptions{})
	f.refused(err, "unfold virtual graphs more than the limit")
}

func TestEveryCopyOfAVirtualGraphMakesTheSameChoices(t *testing.T) {
	eachFixture(t, func(_ *testing.T, f fixture) {
		c := f.clientOf(":d :n 1.0, 01, 1 . :c :n 2, 9 . :b :n 2, 3 . :a :n 2 .")
		for query, want := range map[string][]string{
			"CONSTRUCT { ?x :v ?n } { ?x :n ?n } LIMIT 2":                                      {"a 2", "b 2"},
			"CONSTRUCT { ?x :v ?n } { ?x :n ?n } ORDER BY ?n OFFSET 1 LIMIT 3":                 {"a 2", "d 1", "d 1.0"},
			"CONSTRUCT { ?x :v 0 } { SELECT REDUCED ?x { ?x :n ?n } LIMIT 3 }":                 {"a 0", "b 0", "c 0"},
			"CONSTRUCT { :a :v ?s } { SELECT (SAMPLE(?n) AS ?s) { ?x :n ?n FILTER(?n > 1) } }": {"a 9"},
		} {
			f.define(c.Store, "v", query)
			c.answers("SELECT ?x ?n { GRAPH :v { ?x :v ?n } }", want...)
		}
	})
}
