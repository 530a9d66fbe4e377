package relrdf

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/reasoning"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

// Axioms is an ontology under which queries are compared. The zero value is no entailment.
type Axioms struct{ ontology *reason.Ontology }

// ReadAxioms reads an ontology for the entailment "none", "rdfs" (the default) or "owl".
func ReadAxioms(ctx context.Context, entailment string, inputs ...Input) (Axioms, error) {
	ontology, err := reasoning.ReadOntology(ctx, entailment, forLoad(inputs))
	return Axioms{ontology}, err
}

// Axioms reads the store's ontology, attached files included, for an entailment as in ReadAxioms.
func (s *Store) Axioms(ctx context.Context, entailment string) (Axioms, error) {
	ontology, err := reasoning.StoreOntology(ctx, s.handle, entailment)
	return Axioms{ontology}, err
}

// QueryText is a query to reason about. Name and Base are as in QueryOptions.
type QueryText struct{ Text, Name, Base string }

func (q QueryText) parse() (*sparql.Query, error) { return reasoning.Parse(q.Text, q.Name, q.Base) }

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

// Equivalent reports whether each of two queries is contained in the other.
func Equivalent(a, b QueryText, axioms Axioms) (Containment, error) {
	return compareQueries(contain.Equivalent, a, b, axioms)
}

func compareQueries(
	test func(a, b *sparql.Query, options contain.Options) contain.Verdict, a, b QueryText, axioms Axioms,
) (Containment, error) {
	first, firstErr := a.parse()
	second, secondErr := b.parse()
	if err := cmp.Or(firstErr, secondErr); err != nil {
		return Containment{}, err
	}
	verdict := test(first, second, contain.Options{Ontology: axioms.ontology})
	solution := map[string]rdf.Term{}
	for v, term := range verdict.Solution {
		solution[string(v)] = term
	}
	return Containment{
		Answer: string(verdict.Answer), Reason: verdict.Reason,
		Graph: verdict.Graph, Solution: solution, Reversed: verdict.Reversed, Prefixes: first.Prefixes,
	}, nil
}

// Minimized is the outcome of Minimize.
type Minimized struct {
	// Text is SPARQL. It is the text as given if nothing was removed.
	Text string
	// Removals has a sentence for each removal, which says why it is safe.
	Removals []string
	// Warnings says why the query may not be as small as it could be.
	Warnings []string
}

// Minimize removes the triple patterns and union branches that the rest of a
// query implies. Under the same entailment the answers stay, duplicates included.
func Minimize(text QueryText, axioms Axioms) (Minimized, error) {
	parsed, err := text.parse()
	if err != nil {
		return Minimized{}, err
	}
	return minimize(text, parsed, contain.Options{Ontology: axioms.ontology}), nil
}

// Minimize is like the function Minimize, under the store's ontology for an entailment as in QueryOptions. On a view it
// also uses keys, NOT NULL columns and enforced foreign keys, so the new query is right only for that view, and only
// for as long as those constraints stand.
func (s *Store) Minimize(ctx context.Context, text QueryText, entailment string) (Minimized, error) {
	options := QueryOptions{Entailment: entailment, UnionDefaultGraph: s.handle.UnionDefaultGraph()}
	request, optionErr := options.request(text.Text)
	parsed, syntaxErr := text.parse()
	if err := cmp.Or(s.handle.CheckUnrestricted(), optionErr, syntaxErr); err != nil {
		return Minimized{}, err
	}
	return engine.Read(ctx, s.handle, func(state engine.Snapshot) (Minimized, error) {
		assumed, err := s.handle.Plans().Assumptions(ctx, state, request.Settings)
		if err != nil {
			return Minimized{}, err
		}
		return minimize(text, parsed, assumed), nil
	})
}

func minimize(text QueryText, parsed *sparql.Query, options contain.Options) Minimized {
	smaller, removals, warnings := reasoning.Minimize(parsed, options)
	return Minimized{cmp.Or(smaller, text.Text), removals, warnings}
}
