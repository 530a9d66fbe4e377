// Package sparqltest runs SPARQL evaluation tests on any engine: those of the
// W3C suites, and our own model-written cases in testdata/cases, each of which
// stands for a fault that stores backed by SQL tend to have.
package sparqltest

import (
	"context"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/results"
)

// Test is a query or an update, its dataset and what it should give.
type Test struct {
	// ID is unique, and has no slash, so that it can name a subtest.
	ID string
	// Approved is set for the tests that a W3C working group approved.
	Approved bool
	// Exact says that computed numbers must be spelled as in Want, and that
	// ORDER BY leaves no ties.
	Exact bool

	Text, Base string
	// Data holds the files that FROM and FROM NAMED name, as named graphs.
	Data []rdf.Quad
	// Services holds the data of each endpoint, by its IRI. It is nil unless
	// the query uses SERVICE. An endpoint with nil data is out of order.
	Services map[string][]rdf.Quad

	// Query is the parsed Text, and nil for an update.
	Query *sparql.Query
	// Want is the answer; for an update its Quads are the dataset afterwards.
	Want Answer
	// Ordered says that Want's rows are a sequence.
	Ordered bool
	// Lax says that repeated rows may come less often than in Want.
	Lax bool
	// Format, if set, is the result format that rows must pass through.
	Format results.Format
}

// Answer is the result of a query.
type Answer struct {
	Vars    []string
	Rows    [][]rdf.Term
	Boolean bool
	Quads   []rdf.Quad
}

// Request is a query or an update as an engine gets it.
type Request struct {
	Text, Base string
	// Allow lists the URL prefixes that SERVICE may reach.
	Allow []string
}

// Engine makes a Dataset of the given quads. The labels of their blank nodes
// are valid in N-Quads, and need not be kept.
type Engine func(ctx context.Context, data []rdf.Quad) (Dataset, error)

// Dataset is what tests run on.
type Dataset interface {
	Query(ctx context.Context, request Request) (Answer, error)
	Update(ctx context.Context, request Request) error
	// Quads returns the contents of all graphs.
	Quads(ctx context.Context) ([]rdf.Quad, error)
	// Drop discards the dataset.
	Drop(ctx context.Context) error
}

// Exceptions returns the W3C tests that no engine should pass, because they
// contradict RDF 1.1 or SPARQL 1.1, each with its reason.
func Exceptions() map[string]string {
	return map[string]string{
		"sparql10.sort.dawg-sort-11": "it sorts plain literals before xsd:string ones, which RDF 1.1 makes equal",
	}
}
