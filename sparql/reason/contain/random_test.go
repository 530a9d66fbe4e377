package contain_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

// world draws ontologies, graphs and queries from a vocabulary so small that they often meet.
type world struct {
	*rand.Rand
	axioms  []rdf.Quad
	options contain.Options
}

func newWorld(seed uint64) *world {
	w := &world{Rand: rand.New(rand.NewPCG(seed, 1))}
	for range w.IntN(6) {
		axiom := rdf.Quad{Subject: w.iri("p", "q", "r"), Object: w.iri("A", "B")}
		axiom.Predicate = rdf.NewIRI(w.pick(reason.SubClassOf, reason.SubPropertyOf, reason.Domain, reason.Range,
			reason.InverseOf))
		switch axiom.Predicate.Value {
		case reason.SubClassOf:
			axiom.Subject = w.iri("A", "B")
		case reason.SubPropertyOf, reason.InverseOf:
			axiom.Object = w.iri("p", "q", "r")
		}
		w.axioms = append(w.axioms, axiom)
	}
	if len(w.axioms) > 0 {
		w.options.Ontology = reason.NewOntology(reason.OWL, w.axioms)
	}
	return w
}

func (w *world) pick(choices ...string) string { return choices[w.IntN(len(choices))] }
func (w *world) iri(names ...string) rdf.Term  { return rdf.NewIRI(namespace + w.pick(names...)) }

func (w *world) graph() []rdf.Quad {
	graph := make([]rdf.Quad, 2+w.IntN(7))
	for i := range graph {
		graph[i] = rdf.Quad{Subject: w.iri("a", "b", "c"), Predicate: w.iri("p", "q", "r"),
			Object: w.iri("a", "b", "c")}
		switch w.IntN(5) {
		case 0:
			graph[i].Predicate, graph[i].Object = rdf.NewIRI(rdf.RDFType), w.iri("A", "B")
		case 1:
			graph[i].Object = rdf.NewString("text")
		}
	}
	return graph
}

func (w *world) triples(most int) string {
	var text strings.Builder
	for range 1 + w.IntN(most) {
		verb, object := w.pick(":p", ":p", ":p", ":q", ":q", ":r", "a", "a", "?v", ":p|:q", "^(:p/:q)"),
			w.pick("?x", "?y", "?y", "?z", "[]", ":a", `"text"`)
		if verb == "a" {
			object = w.pick(":A", ":B", "?z")
		}
		fmt.Fprintf(&text, "%s %s %s . ", w.pick("?x", "?x", "?y", "?z"), verb, object)
	}
	return text.String()
}

func (w *world) conjunctive(most int) string {
	return w.fill(w.pick("@", "@", "@ FILTER(!isLiteral(?y))", "{ @ } UNION { @ }", "@ { @ } UNION { @ }"), most)
}

func (w *world) fill(template string, most int) string {
	for strings.Contains(template, "@") {
		template = strings.Replace(template, "@", w.triples(most), 1)
	}
	return template
}

// closure applies the rules until nothing is new, and then leaves out triples with a literal subject.
func (w *world) closure(graph []rdf.Quad) *reference.Store {
	all, rdfType := slices.Clone(graph), rdf.NewIRI(rdf.RDFType)
	add := func(applies bool, s, p, o rdf.Term) {
		if triple := (rdf.Quad{Subject: s, Predicate: p, Object: o}); applies && !slices.Contains(all, triple) {
			all = append(all, triple)
		}
	}
	for i := 0; i < len(all); i++ {
		s, p, o := all[i].Subject, all[i].Predicate, all[i].Object
		for _, a := range w.axioms {
			rule := a.Predicate.Value
			add(rule == reason.SubClassOf && p == rdfType && o == a.Subject, s, p, a.Object)
			add(rule == reason.SubPropertyOf && p == a.Subject, s, a.Object, o)
			add(rule == reason.Domain && p == a.Subject, s, rdfType, a.Object)
			add(rule == reason.Range && p == a.Subject, o, rdfType, a.Object)
			add(rule == reason.InverseOf && p == a.Subject, o, a.Object, s)
			add(rule == reason.InverseOf && p == a.Object, o, a.Subject, s)
		}
	}
	store := new(reference.Store)
	store.Add(w.axioms...)
	store.Add(slices.DeleteFunc(all, func(q rdf.Quad) bool { return q.Subject.Kind == rdf.Literal })...)
	return store
}

// bag counts each solution. A true ASK has the empty one.
func bag(t *testing.T, store *reference.Store, query *sparql.Query) map[string]int {
	t.Helper()
	result, err := store.Query(query)
	if err != nil {
		t.Fatal(err)
	}
	if result.Boolean {
		result.Rows = [][]rdf.Term{nil}
	}
	counts := map[string]int{}
	for _, row := range result.Rows {
		solution := map[sparql.Var]rdf.Term{}
		for i, term := range row {
			if !term.IsZero() {
				solution[result.Vars[i]] = term
			}
		}
		counts[fmt.Sprint(solution)]++
	}
	return counts
}

func TestVerdictsHoldOnGraphs(t *testing.T) {
	answers := map[contain.Answer]int{}
	for seed := range uint64(3000) {
		w := newWorld(seed)
		head := w.pick("ASK", "SELECT ?x", "SELECT ?x ?y")
		texts := []string{head + " { " + w.conjunctive(3) + " }", head + " { " + w.conjunctive(1) + " }"}
		a, b := parse(t, texts[0]), parse(t, texts[1])
		verdict := contain.Contained(a, b, w.options)
		answers[verdict.Answer]++
		switch verdict.Answer {
		case contain.No:
			store, solution := w.closure(verdict.Graph), fmt.Sprint(verdict.Solution)
			if bag(t, store, a)[solution] == 0 || bag(t, store, b)[solution] > 0 {
				t.Fatalf("seed %d: %q under %v: %+v is no counterexample", seed, texts, w.axioms, verdict)
			}
		case contain.Yes:
			for range 4 {
				store := w.closure(w.graph())
				larger := bag(t, store, b)
				for solution := range bag(t, store, a) {
					if larger[solution] == 0 {
						t.Fatalf("seed %d: %q: the second lacks %s on %v", seed, texts, solution, store.Quads())
					}
				}
			}
		}
	}
	if answers[contain.Yes] < 300 || answers[contain.No] < 300 {
		t.Errorf("too few of one answer: %v", answers)
	}
}

func TestMinimizedQueriesGiveTheSameBag(t *testing.T) {
	templates := []string{
		"SELECT * { ?x :p ?y . @ }", "SELECT ?x { @ }", "SELECT DISTINCT ?x { @ }", "SELECT DISTINCT ?x ?y { @ }",
		"ASK { @ }",
		"SELECT ?x { { @ } UNION { @ } }", "SELECT DISTINCT ?x ?y { { @ } UNION { @ } UNION { @ } }",
		"ASK { @ { @ } UNION { @ } }",
		"SELECT DISTINCT ?x ?z { @ OPTIONAL { @ FILTER(?y != :a) } }", "SELECT ?x ?z { @ OPTIONAL { @ } }",
		"SELECT DISTINCT ?x { @ MINUS { { @ } UNION { @ } } }", "SELECT DISTINCT ?x { @ FILTER NOT EXISTS { @ } }",
		"SELECT DISTINCT ?x (COUNT(*) + 1 AS ?n) { @ } GROUP BY ?x (STR(?y)) HAVING (COUNT(?z) < 5) ORDER BY DESC(?n)",
		"SELECT ?x ?y { ?x :q* ?y { SELECT DISTINCT ?x { @ } } }", "ASK { @ } OFFSET 2",
		"SELECT DISTINCT ?w { @ BIND(?z AS ?w) VALUES ?y { :a UNDEF } }",
	}
	smaller := 0
	for seed := range uint64(2000) {
		w := newWorld(seed)
		text := w.fill(w.pick(templates...), 3)
		query := parse(t, text)
		written, removals, err := minimized(query, w.options)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		smaller += min(removals, 1)
		reparsed := parse(t, written)
		for range 1 + 3*min(removals, 1) {
			store := w.closure(w.graph())
			if got, want := bag(t, store, reparsed), bag(t, store, query); !maps.Equal(got, want) ||
				!slices.Equal(reparsed.Vars, query.Vars) {
				t.Fatalf("seed %d: %s became %s\non %v\n got %v\nwant %v", seed, text, written, store.Quads(), got,
					want)
			}
		}
	}
	if smaller < 200 {
		t.Errorf("only %d queries got smaller", smaller)
	}
}
