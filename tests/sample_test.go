package tests

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
)

const sampleSchema = `
name: sample
prefixes: {ex: "http://example.org/"}
exclude: ["?s ex:secret ?o"]
relations:
  - name: Person
    attributes:
      - {name: s, position: sub}
      - {name: age, position: obj, predicate: "ex:age", type: "xsd:integer"}
  - {name: "Class%obj%", patterns: ["?s a ?o"], max_tables: 1, attributes: [{name: i, position: sub}]}
  - name: "%pre%"
    patterns: ["?s ex:rare ?o", "?s ex:often ?o", "?s ex:age 36"]
    min_rows: 2
    attributes: [{name: s, position: sub}, {name: o, position: obj, type: auto}]
`

func TestPlaceExplainsEachTriple(t *testing.T) {
	own, err := relrdf.ParseSchema("sample", []byte(sampleSchema))
	if err != nil {
		t.Fatal(err)
	}
	clustered, err := relrdf.Preset("clustered")
	if err != nil {
		t.Fatal(err)
	}
	const s, age, i = "{s sub term}", "{age obj xsd:integer}", "[{i sub term}]"
	for schema, cases := range map[*relrdf.Schema][][2]string{
		own: {
			{`_:a ex:age 36`, "[{stored Person rdf_example_Person [" + s + " " + age +
				"] 0} {below-min-rows %pre% rdf_example_age [" + s + " {o obj auto}] 2}]"},
			{`_:a ex:age 37`, "[{second-value Person rdf_example_Person [" + age + "] 0}]"},
			{`ex:b ex:age "old"`, "[{misfit Person rdf_example_Person [" + age + "] 0}]"},
			{`ex:a a ex:Cat`, "[{stored Class%obj% rdf_example_ClassCat " + i + " 0}]"},
			{`ex:b a ex:Cat`, "[{stored Class%obj% rdf_example_ClassCat " + i + " 0}]"},
			{`ex:c a ex:Dog`, "[{past-max-tables Class%obj%  [] 1}]"},
			{`ex:a ex:often 1.5`, "[{stored %pre% rdf_example_often [" + s + " {o obj xsd:decimal}] 0}]"},
			{`ex:b ex:often 2.25`, "[{stored %pre% rdf_example_often [" + s + " {o obj xsd:decimal}] 0}]"},
			{`ex:a ex:secret 1`, "[{excluded   [] 0}]"},
			{`ex:a rdfs:label "a"`, "[{unmatched   [] 0}]"},
		},
		clustered: {
			{`<urn:a> <urn:age> 1`, "[{below-min-rows %pre% rdf_example_age [" + s +
				" {o obj auto}] 1000} {future-cluster Cluster rdf_example_Cluster_age [" + s + " " + age + "] 1000}]"},
			{`<urn:a> <urn:pet> <urn:b>`,
				"[{below-min-rows %pre% rdf_example_pet [" + s +
					" {o obj auto}] 1000} {future-cluster Cluster rdf_example_Cluster_age [" + s +
					" {pet obj term}] 1000}]"},
		},
	} {
		var sample strings.Builder
		for _, c := range cases {
			sample.WriteString(c[0] + " .\n")
		}
		triples, err := schema.Place(t.Context(), sample.String())
		if err != nil || len(triples) != len(cases) {
			t.Fatalf("got %v, %v", triples, err)
		}
		for n, c := range cases {
			if got := fmt.Sprint(triples[n].Places); got != c[1] {
				t.Errorf("%s:\n got %s\nwant %s", c[0], got, c[1])
			}
		}
	}
}

func TestPlaceRefusesBadSamples(t *testing.T) {
	schema, err := relrdf.Preset("triple")
	if err != nil {
		t.Fatal(err)
	}
	for want, sample := range map[string]string{
		"sample:2:9:":          "\n<urn:a> no:p 1 .",
		"at most 64 KiB":       strings.Repeat(" ", 64<<10+1),
		"at most 1000 triples": "<urn:a> <urn:p> []" + strings.Repeat(", []", 1000) + " .",
	} {
		if _, err := schema.Place(t.Context(), sample); !errors.Is(err, relrdf.ErrInvalid) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
