package tests

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

var entailmentProbes = []string{
	"SELECT * { ?s ?p ?o }", "SELECT * { GRAPH ?g { ?s ?p ?o } }", "SELECT * { ?s ?p ?s }", "SELECT * { :i0 ?p :C1 }",
	"SELECT * { ?x a :C0 }", "SELECT * { ?x a :C1; :p0 ?y }", "SELECT * { ?x a ?c }", "SELECT * { :i1 a ?c }",
	"SELECT * { :i2 a :C2 }", "SELECT * { :C6 rdfs:subClassOf ?c }", "SELECT * { :i3 :p0 ?y . ?x :p1 :i4 }",
	"SELECT * { GRAPH ?g { ?x a :C2 } }", "SELECT * { ?x :p1 ?y OPTIONAL { ?y a ?c } }", `SELECT * { ?x :p2 "text" }`,
	"SELECT * { ?x :p0 ?y FILTER NOT EXISTS { ?y a :C3 } }", "SELECT * { ?x :p1+/a :C0 }",
	"SELECT * { :i0 (:p0|^:p2)* ?y }",
	"SELECT * { ?c rdfs:subClassOf :C0 }", "SELECT * { :C1 rdfs:subClassOf ?c }", "SELECT * { ?c rdfs:subClassOf ?c }",
	"SELECT * { ?x ?p ?y . ?p rdfs:subPropertyOf :p0 }", "SELECT * { GRAPH :absent { ?c rdfs:subClassOf ?d } }",
	"DESCRIBE :i0",
	"SELECT * { ?x a ?c, ?d FILTER NOT EXISTS { ?c rdfs:subClassOf ?d } }",
	"SELECT * { GRAPH :g { ?p rdfs:subPropertyOf ?q } }",
}

// quadMapping makes a view of the table that quadRows fills.
const quadMapping = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://e/> .
	:Default rr:logicalTable [rr:tableName "plain"]; rr:subjectMap [rr:column "s"]; rr:predicateObjectMap :Pairs .
	:Named rr:logicalTable [rr:tableName "named"]; rr:subjectMap [rr:column "s"; rr:graph :g]; rr:predicateObjectMap :Pairs .
	:Pairs rr:predicateMap [rr:column "p"]; rr:objectMap [rr:column "iri"; rr:termType rr:IRI], [rr:column "words"] .`

func TestEntailmentMatchesTheClosure(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		seeds := uint64(1)
		if backend.Name == "sqlite" {
			seeds = 4
		}
		f := newFixture(t, backend.NewURL(t))
		for seed := range seeds {
			name, level := fmt.Sprint("s", seed), []string{"owl", "rdfs"}[seed%2]
			data := randomOntologyAndData(t, seed, "_:class", "")
			presets := relrdf.Presets()
			f.load(name, relrdf.LoadOptions{Schema: loweredPreset(t, presets[int(seed)%len(presets)])},
				trigInput(quadText(data)))
			compareWithClosure(t, f.store(name), level, data, entailmentProbes)
		}
	})
}

// vocabulary has what the documents of RDF, RDFS and schema.org say of the derived properties.
const vocabulary = `rdf:type rdfs:domain rdfs:Resource; rdfs:range rdfs:Class . rdfs:Class rdfs:subClassOf rdfs:Resource .
	rdfs:subClassOf rdfs:domain rdfs:Class; rdfs:range rdfs:Class . rdfs:subPropertyOf rdfs:domain rdf:Property; rdfs:range rdf:Property .
	rdfs:domain rdfs:domain rdf:Property; rdfs:range rdfs:Class . rdf:Property a rdfs:Class; rdfs:subClassOf rdfs:Resource . `

// randomVocabulary gives the derived properties domains, ranges and superproperties.
func randomVocabulary(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 9))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	text := pick("", ":has owl:inverseOf rdf:type . :i0 :has 'text' . ", ":i1 a 'text' . ") + ":h { :i0 :unknown :i1 } "
	for range 1 + random.IntN(4) {
		derived := pick("rdf:type", "rdf:type", "rdfs:subClassOf", "rdfs:subPropertyOf")
		if random.IntN(3) == 0 {
			text += derived + " rdfs:subPropertyOf " + pick(":p0", ":p1", ":above") + " . "
		} else {
			text += derived + pick(" rdfs:domain ", " rdfs:range ") +
				pick(":C0", ":C1", ":C7", "rdfs:Class", "rdf:Property") + " . "
		}
	}
	return text
}

func TestEntailmentAboutTheVocabularyMatchesTheClosure(t *testing.T) {
	probes := append([]string{
		"SELECT * { ?x a rdfs:Class }", "SELECT * { GRAPH ?g { ?x a rdf:Property } }",
		"SELECT * { ?x a rdfs:Resource }", "SELECT * { :C1 a ?c }",
		"SELECT * { GRAPH ?g { ?x a :C7 } }", "SELECT * { :C0 a rdfs:Class }", "SELECT * { ?x :above ?y }",
		"SELECT * { ?c :has ?x }", "SELECT * { ?x a ?x }",
	}, entailmentProbes[:12]...)
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		seeds := uint64(1)
		if backend.Name == "sqlite" {
			seeds = 6
		}
		f := newFixture(t, backend.NewURL(t))
		for seed := range seeds {
			extra := vocabulary
			if seed > 0 {
				extra = randomVocabulary(seed)
			}
			name, data, presets := fmt.Sprint("s", seed), randomOntologyAndData(t, 20+seed, "_:class", extra),
				relrdf.Presets()
			f.load(name, relrdf.LoadOptions{Schema: loweredPreset(t, presets[int(seed)%len(presets)])},
				trigInput(quadText(data)))
			compareWithClosure(t, f.store(name), []string{"rdfs", "owl", "owl"}[seed%3], data, probes)
		}
	})
}

func TestEntailmentOnAViewMatchesTheClosure(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	testenv.RunScript(t, source, `CREATE TABLE plain (s TEXT, p TEXT, iri TEXT, words TEXT);
		CREATE TABLE named (s TEXT, p TEXT, iri TEXT, words TEXT)`)
	view := f.createView("v", relrdf.ViewOptions{Source: source, Mapping: []byte(quadMapping)})
	// The axioms change under the same view and the same queries.
	for seed := range uint64(2) {
		data := randomOntologyAndData(t, 10+seed, ":C4", "")
		testenv.RunScript(t, source, quadRows(data))
		compareWithClosure(t, view, "owl", data, entailmentProbes)
	}
}

func quadText(data []rdf.Quad) string {
	var text strings.Builder
	for _, q := range data {
		graph := ""
		if !q.Graph.IsZero() {
			graph = q.Graph.String()
		}
		fmt.Fprintf(&text, "%s { %s %s %s }\n", graph, q.Subject, q.Predicate, q.Object)
	}
	return text.String()
}

func quadRows(data []rdf.Quad) string {
	script := []string{"DELETE FROM plain", "DELETE FROM named"}
	for _, q := range data {
		table, column := "named", "iri"
		if q.Graph.IsZero() {
			table = "plain"
		}
		if q.Object.Kind == rdf.Literal {
			column = "words"
		}
		script = append(script, fmt.Sprintf("INSERT INTO %s (s, p, %s) VALUES ('%s', '%s', '%s')", table, column,
			q.Subject.Value, q.Predicate.Value, q.Object.Value))
	}
	return strings.Join(script, ";\n")
}

func randomOntologyAndData(t *testing.T, seed uint64, lastClass, extra string) []rdf.Quad {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 8))
	classes, properties, things := ":C0 :C1 :C2 :C3 "+lastClass, ":p0 :p1 :p2 :p3 :p4", ":i0 :i1 :i2 :i3 :i4 :i5"
	pick := func(choices string) string {
		fields := strings.Fields(choices)
		return fields[random.IntN(len(fields))]
	}
	text := ontologyPrefixes + extra +
		":kind rdfs:subPropertyOf rdf:type . :C5 a rdfs:Class . :p5 a rdf:Property . :g { :i5 a :C6 } "
	for _, shape := range []struct {
		count                         int
		subjects, predicates, objects string
	}{
		{4, classes, "rdfs:subClassOf", classes}, {1, classes, "owl:equivalentClass", classes},
		{2, properties, "rdfs:subPropertyOf", properties},
		{2, properties, "owl:inverseOf owl:inverseOf owl:equivalentProperty", properties},
		{4, properties, "rdfs:domain rdfs:range", classes}, {5, things, "a a :kind", classes},
		{9, things, properties, things}, {4, things, properties, `"text"`},
	} {
		for range shape.count {
			graph := []string{"", "", ":g"}[random.IntN(3)]
			text += fmt.Sprintf("%s { %s %s %s }\n", graph, pick(shape.subjects), pick(shape.predicates),
				pick(shape.objects))
		}
	}
	return trigQuads(t, text)
}

func compareWithClosure(t *testing.T, store *relrdf.Store, level string, data []rdf.Quad, probes []string) {
	t.Helper()
	var closure []rdf.Quad
	done := map[rdf.Term]bool{}
	for _, q := range data {
		if !done[q.Graph] {
			done[q.Graph], closure = true, append(closure, closureOf(data, q.Graph, level)...)
		}
	}
	closed, err := sparqltest.Reference(t.Context(), closure)
	if err != nil {
		t.Fatal(err)
	}
	rewritten := storeDataset{store: store, options: relrdf.QueryOptions{Entailment: level}}
	for _, query := range probes {
		if got, want := answerLines(t, rewritten, query), answerLines(t, closed, query); got != want {
			t.Errorf("%s under %s gives\n%s\nwant\n%s\non\n%s", query, level, got, want, quadText(data))
		}
	}
}

// answerLines gives an answer as sorted lines, with one label for all blank nodes.
func answerLines(t *testing.T, dataset sparqltest.Dataset, query string) string {
	t.Helper()
	answer, err := dataset.Query(t.Context(), sparqltest.Request{Text: fixturePrefix + ontologyPrefixes + query})
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	for _, q := range answer.Quads {
		answer.Rows = append(answer.Rows, []rdf.Term{q.Subject, q.Predicate, q.Object})
	}
	var lines []string
	for _, row := range answer.Rows {
		cells := []string{}
		for _, term := range row {
			if term.Kind == rdf.Blank {
				term.Value = "b"
			}
			cells = append(cells, term.String())
		}
		if len(cells) == 0 {
			cells = append(cells, "(no variables)")
		}
		lines = append(lines, strings.Join(cells, " "))
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

// closureOf applies the rules to one graph, with the axioms of all, until nothing is new.
func closureOf(data []rdf.Quad, graph rdf.Term, level string) []rdf.Quad {
	rdfs := func(name string) rdf.Term { return rdf.NewIRI(rdf.RDFSNamespace + name) }
	isA, subClass, subProperty := rdf.NewIRI(rdf.RDFType), rdfs("subClassOf"), rdfs("subPropertyOf")
	facts := map[rdf.Quad]bool{}
	add := func(s, p, o rdf.Term) { facts[rdf.Quad{Subject: s, Predicate: p, Object: o, Graph: graph}] = true }
	// An inverse is held as a role: a blank node that stands for a property read backwards.
	inverted := map[rdf.Term]rdf.Term{}
	isRole := func(term rdf.Term) bool { return !inverted[term].IsZero() }
	inverse := func(p rdf.Term) rdf.Term {
		if isRole(p) {
			return inverted[p]
		}
		role := rdf.NewBlank("^" + p.String())
		inverted[role] = p
		return role
	}
	var signatures []rdf.Quad
	for _, q := range data {
		if q.Graph == graph {
			facts[q] = true
		}
		_, name, _ := strings.Cut(q.Predicate.Value, "#")
		switch owl := level == "owl"; {
		case q.Predicate == subClass || q.Predicate == subProperty:
			add(q.Subject, q.Predicate, q.Object)
		case name == "domain" || name == "range":
			signatures = append(signatures, q)
			add(q.Subject, subProperty, q.Subject)
			add(q.Object, subClass, q.Object)
		case owl && name == "equivalentClass":
			add(q.Subject, subClass, q.Object)
			add(q.Object, subClass, q.Subject)
		case owl && name == "equivalentProperty":
			add(q.Subject, subProperty, q.Object)
			add(q.Object, subProperty, q.Subject)
		case owl && name == "inverseOf":
			add(q.Subject, subProperty, inverse(q.Object))
			add(inverse(q.Object), subProperty, q.Subject)
		}
	}
	for size := 0; size < len(facts); {
		size = len(facts)
		known := slices.Collect(maps.Keys(facts))
		about := map[rdf.Term][]rdf.Quad{}
		for _, f := range known {
			if f.Predicate == subClass || f.Predicate == subProperty {
				about[f.Subject] = append(about[f.Subject], f)
			}
		}
		for _, f := range known {
			add(f.Predicate, subProperty, f.Predicate)
			add(f.Object, inverse(f.Predicate), f.Subject)
			switch f.Predicate {
			case subClass, subProperty:
				add(f.Subject, f.Predicate, f.Subject)
				add(f.Object, f.Predicate, f.Object)
				if f.Predicate == subProperty {
					add(inverse(f.Subject), subProperty, inverse(f.Object))
				}
			case isA:
				add(f.Object, subClass, f.Object)
				if f.Object == rdfs("Class") {
					add(f.Subject, subClass, f.Subject)
				} else if f.Object.Value == rdf.RDFNamespace+"Property" {
					add(f.Subject, subProperty, f.Subject)
				}
			}
			for _, axiom := range signatures {
				if axiom.Subject == f.Predicate && axiom.Predicate == rdfs("domain") {
					add(f.Subject, isA, axiom.Object)
				} else if axiom.Subject == f.Predicate {
					add(f.Object, isA, axiom.Object)
				}
			}
			for _, g := range slices.Concat(about[f.Predicate], about[f.Object]) {
				if g.Predicate == subProperty && g.Subject == f.Predicate {
					add(f.Subject, g.Object, f.Object)
				}
				if g.Subject == f.Object && (g.Predicate == subClass && (f.Predicate == isA ||
					f.Predicate == subClass) || g.Predicate == subProperty && f.Predicate == subProperty) {
					add(f.Subject, f.Predicate, g.Object)
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Collect(maps.Keys(facts)), func(f rdf.Quad) bool {
		return f.Subject.Kind == rdf.Literal || f.Predicate.Kind != rdf.IRI || isRole(f.Subject) || isRole(f.Object)
	})
}
