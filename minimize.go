package relrdf

import (
	"context"
	"fmt"

	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

// Minimized is the outcome of Minimize.
type Minimized struct {
	// Text is SPARQL. It is the text as given if nothing was removed.
	Text string
	// Removals says what went and why, one sentence each.
	Removals []string
	// Warnings says why the query may not be as small as it could be.
	Warnings []string
}

// Minimize removes the triple patterns and union branches that the rest of a
// query implies. Under the same entailment the answers stay, duplicates included.
func Minimize(text QueryText, axioms Axioms) (Minimized, error) {
	query, err := text.parse()
	if err != nil {
		return Minimized{}, err
	}
	return minimize(text, query, contain.Options{Ontology: axioms.ontology}), nil
}

// Minimize is the function Minimize under the store's ontology, for an entailment as in
// QueryOptions. On a view it also uses keys, NOT NULL columns and enforced foreign
// keys, so the new query is only for that view, and for as long as they stand.
func (s *Store) Minimize(ctx context.Context, text QueryText, entailment string) (Minimized, error) {
	if err := s.checkUnrestricted(); err != nil {
		return Minimized{}, err
	}
	settings, _, err := s.settings(QueryOptions{Entailment: entailment})
	if err != nil {
		return Minimized{}, err
	}
	query, err := text.parse()
	if err != nil {
		return Minimized{}, err
	}
	state, err := s.read(ctx)
	if err != nil {
		return Minimized{}, err
	}
	defer func() { _ = state.Close() }()
	options, err := s.plans.Assumptions(ctx, state, settings)
	if err != nil {
		return Minimized{}, readFailure(ctx, state, err)
	}
	return minimize(text, query, options), nil
}

func minimize(text QueryText, query *sparql.Query, options contain.Options) Minimized {
	result := Minimized{Text: text.Text}
	smaller := contain.Minimize(query, options)
	if smaller.OverBudget {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the budget of %d steps ran out, so more may be redundant", contain.DefaultBudget))
	}
	if len(smaller.Removals) == 0 {
		return result
	}
	removals := smaller.Sentences(query)
	query.Pattern = smaller.Pattern
	if written, err := sparql.FormatQuery(query); err != nil {
		result.Warnings = append(result.Warnings, "the query is left as it is: "+err.Error())
	} else {
		result.Text, result.Removals = written, removals
	}
	return result
}
