package relrdf

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
	"github.com/relrdf/relrdf/sparql/reason"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

// QueryText is a query to reason about. Name and Base are as in QueryOptions.
type QueryText struct{ Text, Name, Base string }

func (q QueryText) parse() (*sparql.Query, error) {
	query, err := sparql.ParseQuery(q.Text, sparql.Options{Name: q.Name, Base: q.Base, Check: eval.Check})
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return query, nil
}

// Axioms reads the store's ontology, attached files included, for an entailment as in ReadAxioms.
func (s *Store) Axioms(ctx context.Context, entailment string) (Axioms, error) {
	if err := s.checkUnrestricted(); err != nil {
		return Axioms{}, err
	}
	level, err := reason.ParseLevel(cmp.Or(entailment, "rdfs"))
	if err != nil {
		return Axioms{}, fault.Invalid(err)
	}
	state, err := s.read(ctx)
	if err != nil {
		return Axioms{}, err
	}
	defer func() { _ = state.Close() }()
	ontology, err := s.plans.Ontology(ctx, state, level)
	return Axioms{ontology}, readFailure(ctx, state, err)
}

// Containment is the outcome of Contained or Equivalent.
type Containment struct {
	// Answer is "yes", "no" or "unknown".
	Answer string
	// Reason says why the answer is unknown.
	Reason string
	// Graph and Solution show why it is no. On Graph the first query has Solution
	// and the second lacks it, or the other way round if Reversed is set.
	Graph    []rdf.Quad
	Solution map[string]rdf.Term
	Reversed bool
	// Prefixes are the first query's, for writing Graph.
	Prefixes map[string]string
}

// Contained reports whether, on every graph, every solution of a is one of b. It
// decides unions of conjunctive queries. The error is for a query that does not parse.
func Contained(a, b QueryText, axioms Axioms) (Containment, error) {
	return compareQueries(contain.Contained, a, b, axioms)
}

// Equivalent is Contained in both directions.
func Equivalent(a, b QueryText, axioms Axioms) (Containment, error) {
	return compareQueries(contain.Equivalent, a, b, axioms)
}

func compareQueries(test func(a, b *sparql.Query, options contain.Options) contain.Verdict, a, b QueryText, axioms Axioms) (Containment, error) {
	first, err := a.parse()
	if err != nil {
		return Containment{}, err
	}
	second, err := b.parse()
	if err != nil {
		return Containment{}, err
	}
	verdict := test(first, second, contain.Options{Ontology: axioms.ontology})
	solution := map[string]rdf.Term{}
	for v, term := range verdict.Solution {
		solution[string(v)] = term
	}
	return Containment{string(verdict.Answer), verdict.Reason, verdict.Graph, solution, verdict.Reversed, first.Prefixes}, nil
}
