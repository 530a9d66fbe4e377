package trial

import (
	"testing"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
)

func TestTrialComparesAnswersAsBags(t *testing.T) {
	a, b, double := rdf.NewIRI("urn:a"), rdf.NewString("urn:a"), rdf.NewLiteral("1", rdf.XSDDouble)
	const plain, sum = "SELECT ?s { ?s ?p ?o }", "SELECT (SUM(?o) AS ?n) { ?s ?p ?o }"
	virtual := []schema.VirtualGraph{
		{IRI: "urn:now", Query: "CONSTRUCT { <urn:a> <urn:at> ?t } { BIND (NOW() AS ?t) }"},
		{IRI: "urn:over", Query: "CONSTRUCT { ?s ?p ?o } { GRAPH <urn:now> { ?s ?p ?o } }"},
		{IRI: "urn:plain", Query: "CONSTRUCT WHERE { ?s ?p ?o }"},
	}
	for _, c := range []struct {
		query         string
		before, after []rdf.Term
		want          string
	}{
		{plain, []rdf.Term{a, b}, []rdf.Term{b, a}, "same"},
		{plain, []rdf.Term{a}, []rdf.Term{b}, "different"},
		{plain, []rdf.Term{a, a}, []rdf.Term{b, b}, "different"},
		{plain, []rdf.Term{a, a, b}, []rdf.Term{a, b, b}, "different"},
		{plain + " LIMIT 1", []rdf.Term{a}, []rdf.Term{b}, "open"},
		{sum, []rdf.Term{a}, []rdf.Term{b}, "different"},
		{sum, []rdf.Term{a}, []rdf.Term{double}, "open"},
		{"SELECT (SAMPLE(?o) AS ?n) { ?s ?p ?o }", []rdf.Term{a}, []rdf.Term{b}, "open"},
		{"ASK { FILTER EXISTS { FILTER (RAND() < 0.5) } }", nil, []rdf.Term{b}, "open"},
		{"CONSTRUCT { [] ?p ?o } { ?s ?p ?o }", []rdf.Term{a}, []rdf.Term{b}, "open"},
		{"SELECT ?s { GRAPH ?g { ?s ?p ?o } }", []rdf.Term{a}, []rdf.Term{b}, "open"},
		{"SELECT ?s FROM <urn:over> { ?s ?p ?o }", []rdf.Term{a}, []rdf.Term{b}, "open"},
		{"SELECT ?s { GRAPH <urn:plain> { ?s ?p ?o } }", []rdf.Term{a}, []rdf.Term{b}, "different"},
	} {
		query, err := sparql.ParseQuery(c.query, sparql.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var digests [2]answerDigest
		for i, terms := range [...][]rdf.Term{c.before, c.after} {
			for _, term := range terms {
				_ = digests[i].add([]rdf.Term{term})
			}
		}
		if got := compareAnswers(query, virtual, digests[0], digests[1]); got != c.want {
			t.Errorf("%s with %v and %v: got %s, want %s", c.query, c.before, c.after, got, c.want)
		}
	}
}
