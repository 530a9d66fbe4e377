package sparqltest

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/results"
)

// rows reads rows of ?a and ?b, parted by semicolons.
func rows(t *testing.T, text string) Answer {
	answer, err := readAnswer(strings.NewReader(strings.NewReplacer(";", "\n", " ", "\t").Replace("?a ?b;"+text)),
		results.TSV)
	must(t, err)
	return answer
}

func TestCheckTellsAnswersApart(t *testing.T) {
	const (
		plain    = "SELECT ?a ?b { ?a ?p ?b }"
		computed = "SELECT ?a (?x + 1 AS ?b) { ?a ?p ?x }"
		chosen   = "SELECT ?a (MAX(?x) AS ?b) { ?a ?p ?x } GROUP BY ?a"
	)
	for _, c := range []struct {
		name, query, got, want string
		exact, lax, equal      bool
	}{
		{name: "a bag has no order", query: plain, got: "1 2;3 4", want: "3 4;1 2", equal: true},
		{name: "a bag counts", query: plain, got: "1 2;1 2;3 4", want: "1 2;3 4;3 4"},
		{name: "unbound is a value", query: plain, got: "1 ", want: "1 2"},
		{name: "labels are free", query: plain, got: "_:a _:b;_:b 1", want: "_:y 1;_:x _:y", equal: true},
		{name: "blank nodes are not", query: plain, got: "_:a 1;_:a 2", want: "_:x 1;_:y 2"},
		{name: "a sequence", query: plain + "ORDER BY ?a", got: "3 4;1 2", want: "1 2;3 4"},
		{name: "a tie", query: plain + "ORDER BY ?a", got: "1 4;1 2", want: "1 2;1 4", equal: true},
		{name: "a hidden key", query: plain + "ORDER BY ?p", got: "1 4;1 2", want: "1 2;1 4"},
		{name: "fewer repeats", query: plain, got: "1 2", want: "1 2;1 2", lax: true, equal: true},
		{name: "more repeats", query: plain, got: "1 2;1 2;3 4", want: "1 2;3 4;3 4", lax: true},
		{name: "a lost row", query: plain, got: "1 2", want: "1 2;3 4", lax: true},
		{name: "computed spelling", query: computed, got: "1 2.5", want: "1 2.50", equal: true},
		{name: "exact spelling", query: computed, got: "1 2.5", want: "1 2.50", exact: true},
		{name: "computed datatype", query: computed, got: "1 2", want: "1 2.0"},
		{name: "respelled data", query: plain, got: "1 2.5", want: "1 2.50"},
		{name: "respelled maximum", query: chosen, got: "1 2.5", want: "1 2.50"},
		{name: "a result file that respells", query: plain, got: "1 2.50", want: "1 2.5", equal: true},
		{name: "both respell", query: plain, got: "1 2.5", want: "1 2.5"},
	} {
		query, err := sparql.ParseQuery(c.query, sparql.Options{})
		must(t, err)
		test := Test{
			Query: query, Data: rdftest.Parse(t, rdf.Turtle, "[] <x:p> 2.50 ."), Want: rows(t, c.want),
			Ordered: orderKeys(query.Pattern) != nil, Exact: c.exact, Lax: c.lax,
		}
		if err := test.Check(rows(t, c.got)); (err == nil) != c.equal {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}
