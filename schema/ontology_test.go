package schema_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

var ontologyPrefixes = map[string]string{"e": "http://e/", "unused": "http://unused/"}

func readOntology(t *testing.T, turtle string) *schema.Ontology {
	t.Helper()
	o := schema.NewOntology()
	for _, q := range rdftest.Parse(t, rdf.Turtle, `
		PREFIX e: <http://e/> PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
		PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
		`+turtle) {
		o.Add(q)
	}
	return o
}

func TestOntologySchema(t *testing.T) {
	l, err := readOntology(t, `
		e:A a owl:Class . e:B rdfs:subClassOf e:A, [ a owl:Class ] . e:Secret a rdfs:Class .
		e:age rdfs:range xsd:int . e:Age a rdf:Property . e:link a owl:ObjectProperty .
		e:day rdfs:range xsd:gDay . e:page rdfs:range xsd:anyURI . e:both rdfs:range xsd:int, xsd:string .
		e:3-d rdfs:range rdfs:Literal . e:hidden rdfs:domain e:A . rdf:type a rdf:Property .
	`).Schema("o", ontologyPrefixes, []string{"e:Secret", "http://e/hidden"})
	if err != nil {
		t.Fatal(err)
	}
	text := `
name: o
prefixes: {e: "http://e/"}
exclude: ["?s a e:Secret", "?s e:hidden ?o"]
relations:
  - {name: ClassA, patterns: ["?s a e:A"], attributes: [&s {name: s, position: sub}]}
  - {name: ClassB, patterns: ["?s a e:B"], attributes: [*s]}
`
	for _, p := range [][3]string{
		{"n3_d", "3-d", "auto"}, {"Age", "Age", "auto"}, {"age_2", "age", "xsd:int"}, {"both", "both", "term"},
		{"day", "day", "term"}, {"link", "link", "term"}, {"page", "page", "term"},
	} {
		text += fmt.Sprintf("  - {name: %s, patterns: ['?s e:%s ?o'], attributes: [*s, {name: o, position: obj, type: %q}]}\n", p[0], p[1], p[2])
	}
	if want := parseText(t, text); !l.Equal(want) {
		t.Errorf("got\n%s\nwant\n%s", l.YAML(), want.YAML())
	}
}

func TestLargeOntologyIsDataDriven(t *testing.T) {
	var turtle strings.Builder
	for i := range 600 {
		fmt.Fprintf(&turtle, "e:C%d a rdfs:Class . e:p%[1]d rdfs:range xsd:date .\n", i)
	}
	l, err := readOntology(t, turtle.String()+"e:q a rdf:Property .").Schema("o", ontologyPrefixes, nil)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range l.Relations {
		got = append(got, fmt.Sprint(r.Name, " ", len(r.Patterns), " ", r.MaxTables))
	}
	if want := "Class%obj% 600 600, %pre% 1 500, %pre%_date 600 600"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
	checkPrintsBack(t, l)
}

func TestOntologyRefusals(t *testing.T) {
	if _, err := readOntology(t, "e:a e:b e:c .").Schema("o", nil, nil); err == nil ||
		!strings.Contains(err.Error(), "no class or property") {
		t.Errorf("plain data: got %v", err)
	}
	_, err := readOntology(t, "e:A a owl:Class .").Schema("o", ontologyPrefixes, []string{"e:Typo"})
	if err == nil || !strings.Contains(err.Error(), "cannot exclude e:Typo") {
		t.Errorf("unknown exclusion: got %v", err)
	}
}
