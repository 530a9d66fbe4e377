package contain_test

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

const (
	namespace = "http://example.org/"
	prologue  = "PREFIX : <" + namespace + ">\nPREFIX rdfs: <" + rdf.RDFSNamespace + ">\n"
)

func parse(t *testing.T, text string) *sparql.Query {
	t.Helper()
	query, err := sparql.ParseQuery(prologue+text, sparql.Options{})
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return query
}

func art(t *testing.T) contain.Options {
	return contain.Options{Ontology: reason.NewOntology(reason.OWL, rdftest.Parse(t, rdf.Turtle, prologue+`
		:paints rdfs:subPropertyOf :creates ; rdfs:domain :Painter ; rdfs:range :Painting .
		:Painter rdfs:subClassOf :Artist . :by <`+reason.InverseOf+`> :creates .`))}
}

func TestContained(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want contain.Answer
	}{
		{"SELECT ?x { ?x :paints [] }", "SELECT ?x { ?x a :Artist }", contain.Yes},
		{"SELECT ?x { ?x a :Artist }", "SELECT ?x { ?x :paints [] }", contain.No},
		{"SELECT ?y { [] :paints ?y }", "SELECT ?y { ?y a :Painting }", contain.No},
		{"SELECT ?y { [] :paints ?y FILTER(!isLiteral(?y)) }", "SELECT ?y { ?y a :Painting ; :by [] }", contain.Yes},
		{"SELECT * { ?x :p/(:q|^:r) ?y }", "SELECT ?x ?y { { ?x :p [ :q ?y ] } UNION { ?x :p ?z . ?y :r ?z } }",
			contain.Yes},
		{"SELECT ?x ?y { ?x :p ?z }", "SELECT ?x ?y { ?x :p ?y }", contain.No},
		{"ASK { 1 :p ?x }", "ASK { ?x :q ?x }", contain.Yes},
		{"ASK { ?x :p ?y }", "ASK { ?x ?p ?y }", contain.Yes},
		{"ASK { ?x <" + reason.DirectType + "> :A }", "ASK { ?x a :A }", contain.Unknown},
		{"ASK { }", "ASK { ?x ?p ?y }", contain.Unknown},
		{"ASK { }", "ASK { :Painter rdfs:subClassOf :Artist }", contain.Unknown},
		{"ASK { ?x a :A . :A rdfs:subClassOf :B }", "ASK { ?x a :B }", contain.Unknown},
		{"SELECT * { ?x :p ?y }", "SELECT * { ?x :p ?y } LIMIT 1", contain.Unknown},
		{"ASK { ?x :p ?y }", "SELECT * { ?x :p ?y }", contain.Unknown},
		{"ASK { ?x :p ?y }", "ASK { " + strings.Repeat("?x :p|:q ?y . ", 40) + "}", contain.Unknown},
	} {
		if got := contain.Contained(parse(t, c.a), parse(t, c.b), art(t)); got.Answer != c.want {
			t.Errorf("%s in %s: got %+v, want %s", c.a, c.b, got, c.want)
		}
	}
}

func minimized(query *sparql.Query, options contain.Options) (text string, removals int, err error) {
	result, smaller := contain.Minimize(query, options), *query
	smaller.Pattern = result.Pattern
	text, err = sparql.FormatQuery(&smaller)
	return text, len(result.Removals), err
}

func TestMinimize(t *testing.T) {
	for query, want := range map[string]string{
		"SELECT * { ?x :paints ?y . ?x :creates ?y . ?x a :Painter }":       "SELECT ?x ?y WHERE { ?x :paints ?y . }",
		"SELECT * { ?y a :Painting . ?x :paints ?y }":                       "SELECT ?y ?x WHERE { ?x :paints ?y . FILTER(!ISLITERAL(?y)) }",
		"SELECT ?x { ?x :p ?y, ?z }":                                        "SELECT ?x WHERE { ?x :p ?y . ?x :p ?z . }",
		"SELECT DISTINCT ?x { ?x :p ?y, ?z }":                               "SELECT DISTINCT ?x WHERE { ?x :p ?y . }",
		"ASK { ?x :p ?y, ?z FILTER(RAND() < 0.5) }":                         "ASK WHERE { ?x :p ?y . ?x :p ?z . FILTER(RAND() < 0.5) }",
		"ASK { { ?x :paints ?y } UNION { ?x :creates ?y } }":                "ASK WHERE { ?x :creates ?y . }",
		"CONSTRUCT { [] :q ?x } FROM :g { ?x :p [] ; a :Artist, :Painter }": "CONSTRUCT { _:b0 :q ?x . } FROM :g WHERE { ?x :p ?_b2 . ?x a :Painter . }",
		"DESCRIBE ?x { GRAPH ?g { ?x :p 1, 1 } SERVICE :s { ?x :p 1, 1 } }": "DESCRIBE ?x WHERE { GRAPH ?g { ?x :p 1 . } SERVICE :s { ?x :p 1 . ?x :p 1 . } }",
	} {
		text, _, err := minimized(parse(t, query), art(t))
		if got := strings.Join(strings.Fields(strings.TrimPrefix(text, prologue)), " "); err != nil || got != want {
			t.Errorf("%s:\n got %s, %v\nwant %s", query, got, err, want)
		}
	}
}

func TestQueriesThatCannotBeWrittenAreRefused(t *testing.T) {
	for _, query := range []string{
		"SELECT * { [] :p [] }",
		"SELECT (COUNT(DISTINCT *) AS ?n) { ?x :p [] }",
		"SELECT ?x { ?x :p ?y } GROUP BY ?x VALUES ?x { 1 }",
	} {
		if text, err := sparql.FormatQuery(parse(t, query)); err == nil {
			t.Errorf("%s was written as %s", query, text)
		}
	}
}
