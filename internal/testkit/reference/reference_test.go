package reference_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// These tests pin the choices that the W3C suites leave open.

const (
	prefix = "PREFIX : <x:>\n"
	data   = `:a :p :b ; :q :b ; :n 1 . :b :p :c ; :n 01 . :c :r [ :r [ :r :a ] ] .
		:g { :a :p :b . :a :p :g } :h { :a :p :b }`
)

func newStore(t *testing.T) *reference.Store {
	store := new(reference.Store)
	store.Add(rdftest.Parse(t, rdf.TriG, prefix+data)...)
	return store
}

func query(t *testing.T, store *reference.Store, text string) (*reference.Result, error) {
	t.Helper()
	q, err := sparql.ParseQuery(prefix+text, sparql.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return store.Query(q)
}

// rows returns the sorted rows of an answer, each as the values of its terms.
func rows(t *testing.T, store *reference.Store, text string) string {
	t.Helper()
	result, err := query(t, store, text)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, row := range result.Rows {
		line := ""
		for _, term := range row {
			line += strings.TrimPrefix(term.Value, "x:")
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return strings.Join(lines, " ")
}

func TestQueries(t *testing.T) {
	for text, want := range map[string]string{
		`SELECT ?o FROM :g FROM :h { :a :p ?o }`:                                                    "b g",
		`SELECT ?g FROM :g { GRAPH ?g {} }`:                                                         "",
		`SELECT ?s FROM NAMED :g { ?s ?p ?o }`:                                                      "",
		`SELECT ?g FROM NAMED :g FROM NAMED :g FROM NAMED :none { GRAPH ?g {} }`:                    "g",
		`SELECT ?g { GRAPH ?g { :a :p ?g } }`:                                                       "g",
		`SELECT ?g { GRAPH ?g { FILTER(BOUND(?g)) } }`:                                              "",
		`SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } } }`:                        "g2 h1",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { { FILTER(?o = :c) } } }`:                              "b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { BIND(:b AS ?o) } }`:                                   "a",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { VALUES ?o { :c } } }`:                                 "b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { SELECT ?x { ?x :q ?o } } }`:                           "a b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { SELECT ?o { ?x :p ?o } LIMIT 1 } }`:                   "a b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { ?s :n ?n MINUS { ?s :q ?x } } }`:                      "a b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { ?x :q ?y OPTIONAL { ?y :p ?o } } }`:                   "a b",
		`SELECT ?v { VALUES ?v { :a :none } FILTER EXISTS { ?v :p* ?v } }`:                          "a",
		`SELECT ?v { :none :p* ?v }`:                                                                "none",
		`SELECT ?v { :none :p?/:q? ?v }`:                                                            "",
		`SELECT ?v { :a (:p|:q)/:p ?v }`:                                                            "c c",
		`SELECT ?v { :a (:p|:q)+ ?v }`:                                                              "b c",
		`SELECT ?v { :a !:n ?v }`:                                                                   "b b",
		`SELECT (COUNT(DISTINCT *) AS ?c) { :a !:n [] . ?s :p [] }`:                                 "2",
		`SELECT (COUNT(*) AS ?c) { ?s :n ?n } GROUP BY ?n`:                                          "1 1",
		`SELECT (COUNT(*) AS ?c) { ?s :none ?n } GROUP BY ?n`:                                       "",
		`SELECT (COUNT(DISTINCT ?x) AS ?c) { ?s :p ?o BIND(BNODE("k") AS ?x) FILTER(isBlank(?x)) }`: "2",
	} {
		if got := rows(t, newStore(t), text); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestDescribeFollowsBlankNodes(t *testing.T) {
	result, err := query(t, newStore(t), `DESCRIBE ?o { :b :p ?o }`)
	if err != nil {
		t.Fatal(err)
	}
	rdftest.AssertIsomorphic(t, result.Triples, rdftest.Parse(t, rdf.TriG, prefix+`:c :r [ :r [ :r :a ] ] .`))
}

func TestUndetermined(t *testing.T) {
	for text, want := range map[string]bool{
		`SELECT ?n { ?s :n ?n } ORDER BY ?n LIMIT 1`:             true,
		`SELECT ?n { ?s :n ?n } ORDER BY ?n ?s LIMIT 1`:          false,
		`SELECT ?s { ?s ?p :b } LIMIT 1`:                         false,
		`SELECT ?o { ?s :r ?o } ORDER BY ?o OFFSET 1`:            true,
		`SELECT (MIN(?o) AS ?m) { ?s :r ?o }`:                    true,
		`SELECT (MAX(?o) AS ?m) { ?s :r ?o }`:                    false,
		`SELECT (SUM(?v) AS ?m) { VALUES ?v { 0.1 0.2e0 0.3 } }`: true,
		`SELECT (SUM(?v) AS ?m) { VALUES ?v { 0.5 2e0 3 } }`:     false,
	} {
		if result, err := query(t, newStore(t), text); err != nil || result.Undetermined != want {
			t.Errorf("%s: got %+v, %v", text, result, err)
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	store := newStore(t)
	store.MaxWork = 1000
	if _, err := query(t, store, `ASK { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }`); !errors.Is(err,
		reference.ErrTooMuchWork) {
		t.Errorf("got %v", err)
	}
}

func TestGraphsExistUntilDropped(t *testing.T) {
	for _, c := range []struct {
		update, graphs string
		err            error
	}{
		{`DELETE WHERE { GRAPH ?g { ?s ?p ?o } }`, "g h", nil},
		{`CLEAR ALL`, "g h", nil},
		{`CREATE GRAPH :i ; COPY :i TO :j`, "g h i j", nil},
		{`MOVE :g TO DEFAULT ; MOVE :h TO :h`, "h", nil},
		{`DROP SILENT GRAPH :none ; DROP NAMED`, "", nil},
		{`DROP GRAPH :g ; CREATE GRAPH :h`, "g h", reference.ErrGraphExists},
		{`DROP GRAPH :g ; ADD :g TO :h`, "g h", reference.ErrNoGraph},
	} {
		update, err := sparql.ParseUpdate(prefix+c.update, sparql.Options{})
		if err != nil {
			t.Fatal(err)
		}
		store := newStore(t)
		err = store.Update(update)
		if got := rows(t, store, `SELECT ?g { GRAPH ?g {} }`); got != c.graphs || !errors.Is(err, c.err) {
			t.Errorf("%s: got %q, %v", c.update, got, err)
		}
	}
}

func TestService(t *testing.T) {
	store, remote := newStore(t), newStore(t)
	store.Service = func(endpoint rdf.Term, q *sparql.Query) (*reference.Result, error) {
		if endpoint.Value != "x:b" {
			return nil, errors.New("no answer")
		}
		return remote.Query(q)
	}
	if got := rows(t, store, `SELECT ?e ?n { ?s :p ?e SERVICE SILENT ?e { :a :n ?n } }`); got != "b1 c" {
		t.Errorf("got %q", got)
	}
	if _, err := query(t, store, `ASK { SERVICE :c {} }`); err == nil {
		t.Error("a failed SERVICE went unnoticed")
	}
}
