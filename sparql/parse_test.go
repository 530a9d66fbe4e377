package sparql

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

var rewrite = flag.Bool("rewrite", false, "write the actual results into the fixtures")

const prologue = "PREFIX : <x:> "

// A fixture is a request, a line "----" and what it should give.
type fixture struct{ text, want string }

func readFixtures(t testing.TB, path string) []fixture {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var fixtures []fixture
	for block := range strings.SplitSeq(strings.TrimSpace(string(content)), "\n\n") {
		text, want, _ := strings.Cut(block, "\n----\n")
		fixtures = append(fixtures, fixture{text, want})
	}
	return fixtures
}

func checkFixtures(t *testing.T, path string, result func(text string) string) {
	var actual []string
	for _, f := range readFixtures(t, path) {
		got := strings.TrimRight(result(f.text), "\n")
		actual = append(actual, f.text+"\n----\n"+got+"\n")
		if got != f.want && !*rewrite {
			t.Errorf("%s\ngot:\n%s\nwant:\n%s", f.text, got, f.want)
		}
	}
	if *rewrite {
		if err := os.WriteFile(path, []byte(strings.Join(actual, "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAlgebra(t *testing.T) {
	checkFixtures(t, "testdata/algebra.txt", func(text string) string {
		return FormatPattern(mustParse(t, text).Pattern)
	})
}

func TestQueryErrors(t *testing.T) {
	checkFixtures(t, "testdata/query_errors.txt", func(text string) string {
		_, err := ParseQuery(text, Options{})
		return fmt.Sprint(err)
	})
}

func TestUpdateErrors(t *testing.T) {
	checkFixtures(t, "testdata/update_errors.txt", func(text string) string {
		_, err := ParseUpdate(text, Options{})
		return fmt.Sprint(err)
	})
}

func mustParse(t testing.TB, text string) *Query {
	t.Helper()
	query, err := ParseQuery(prologue+text, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return query
}

func assertEqual(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func x(name string) rdf.Term { return rdf.NewIRI("x:" + name) }

func TestQueryForms(t *testing.T) {
	query := mustParse(t, `SELECT ?b (1 AS ?a) ?b FROM :d FROM NAMED :n {}`)
	assertEqual(t, query.Vars, []Var{"b", "a"})
	assertEqual(t, query.Dataset, &Dataset{Default: []rdf.Term{x("d")}, Named: []rdf.Term{x("n")}})
	assertEqual(t, query.Prefixes, map[string]string{"": "x:"})

	query = mustParse(t, `CONSTRUCT WHERE { _:a :p ?o }`)
	assertEqual(t, query.Template, []TriplePattern{{Node{Term: rdf.NewBlank("a")}, Node{Term: x("p")}, Node{Var: "o"}}})
	assertEqual(t, InScope(query.Pattern), []Var{".b1", "o"})

	query = mustParse(t, `CONSTRUCT { _:1 :p [] } { _:1 :p ?o }`)
	if triple := query.Template[0]; triple.Subject == triple.Object || triple.Object.Term.Kind != rdf.Blank {
		t.Errorf("[] is not a blank node of its own: %+v", triple)
	}
	assertEqual(t, mustParse(t, `DESCRIBE * { ?s :p [ :q ?o ] }`).Resources, []Node{{Var: "s"}, {Var: "o"}})
	assertEqual(t, mustParse(t, `DESCRIBE :a ?b`).Resources, []Node{{Term: x("a")}, {Var: "b"}})
}

func TestUpdateOperations(t *testing.T) {
	update, err := ParseUpdate(prologue+`
		INSERT DATA { :s :p 01 GRAPH :g { _:a :p :o } } ;
		DELETE DATA { :s :p :o } ;
		WITH :w DELETE { ?s :p :o } INSERT { GRAPH ?g { ?s :p :o } } USING NAMED :n WHERE {} ;
		DELETE WHERE { GRAPH :g { ?s :p :o } } ;
		BASE <x:/> LOAD SILENT <file> INTO GRAPH :g ;
		CLEAR NAMED ; DROP SILENT GRAPH :g ; CREATE GRAPH :g ; MOVE DEFAULT TO :g ;`, Options{})
	if err != nil {
		t.Fatal(err)
	}
	triple := TriplePattern{Node{Var: "s"}, Node{Term: x("p")}, Node{Term: x("o")}}
	assertEqual(t, update.Operations, []Operation{
		&InsertData{Quads: []rdf.Quad{
			{Subject: x("s"), Predicate: x("p"), Object: rdf.NewLiteral("01", rdf.XSDInteger)},
			{Subject: rdf.NewBlank("a"), Predicate: x("p"), Object: x("o"), Graph: x("g")},
		}},
		&DeleteData{Quads: []rdf.Quad{{Subject: x("s"), Predicate: x("p"), Object: x("o")}}},
		&Modify{
			Delete: []QuadPattern{{triple, Node{Term: x("w")}}}, Insert: []QuadPattern{{triple, Node{Var: "g"}}},
			With: x("w"), Using: &Dataset{Named: []rdf.Term{x("n")}}, Where: &BGP{},
		},
		&Modify{
			Delete: []QuadPattern{{triple, Node{Term: x("g")}}},
			Where:  &Graph{Name: Node{Term: x("g")}, Input: &BGP{Triples: []TriplePattern{triple}}},
		},
		&Load{Document: x("/file"), Into: x("g"), Silent: true},
		&Clear{Scope: NamedGraphs},
		&Clear{Graph: x("g"), Drop: true, Silent: true},
		&Create{Graph: x("g")},
		&Transfer{Mode: Move, To: x("g")},
	})
}

func TestServiceKeepsItsText(t *testing.T) {
	for _, test := range []struct{ text, prologue string }{
		{`{ ?s :p ?o }`, "PREFIX : <x:>\n"},
		{`{ ?s <p> ?o }`, "BASE <file:///home/>\nPREFIX : <x:>\n"},
	} {
		query, err := ParseQuery(prologue+"ASK { <s> :p 1 SERVICE :e "+test.text+" }", Options{Base: "file:///home/"})
		if err != nil {
			t.Fatal(err)
		}
		service := Inputs(query.Pattern)[1].(*Service)
		assertEqual(t, []string{service.Prologue, service.Text}, []string{test.prologue, test.text})
	}
}

func TestErrorPlaces(t *testing.T) {
	for text, want := range map[string]string{
		"\uFEFFASK {\r\n\t?s ?p }\r\n": "q.rq:2:8: expected an object (a variable, an IRI, a literal or a blank node), found \"}\"\n   ?s ?p }\n         ^",
		"ASK { '日本' \xff }":            "q.rq:1:12: the text is not valid UTF-8\n  ASK { '日本' \uFFFD }\n               ^",
		"\r\r\x1b[2J":                  "q.rq:3:1: expected SELECT, CONSTRUCT, ASK or DESCRIBE, found \"\\x1b\"\n  \uFFFD[2J\n  ^",
	} {
		_, err := ParseQuery(text, Options{Name: "q.rq"})
		assertEqual(t, fmt.Sprint(err), want)
	}
}

func TestWalkers(t *testing.T) {
	filter := mustParse(t, `ASK { GRAPH ?g { ?a :p ?b } MINUS { ?a :p ?m } { SELECT ?c { ?c :p ?d } }
		FILTER (?z > ?a && EXISTS { ?e :p ?a FILTER (?f) }) }`).Pattern.(*Filter)
	assertEqual(t, InScope(filter), []Var{"g", "a", "b", "c"})
	assertEqual(t, ExprVars(filter.Cond), []Var{"z", "a", "f", "e"})
}
