package relrdf

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf/internal/engine/reasoning"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Definitions are what a store or a view knows beside its triples; see docs/reasoning.md.
type Definitions struct {
	// Entailment is the level of a request that names none: "none", "rdfs" or "owl".
	Entailment string `json:"entailment"`
	// Ontologies are sorted by name, and VirtualGraphs by IRI. Neither is nil.
	Ontologies    []AttachedOntology `json:"ontologies"`
	VirtualGraphs []VirtualGraph     `json:"virtualGraphs"`
}

// AttachedOntology describes axioms that count for entailment, but are in no graph.
type AttachedOntology struct {
	Name   string `json:"name"`
	Axioms int    `json:"axioms"`
}

// VirtualGraph is a named graph that holds what a CONSTRUCT query gives.
type VirtualGraph struct {
	IRI   string `json:"iri"`
	Query string `json:"query"`
	// Base resolves the query's relative IRIs.
	Base string `json:"base,omitempty"`
}

// Definitions returns the present definitions. It does not connect to a view's database.
func (s *Store) Definitions(ctx context.Context) (Definitions, error) {
	stored, err := s.handle.Definitions(ctx)
	if err != nil {
		return Definitions{}, err
	}
	ontology := func(o schema.AttachedOntology) AttachedOntology { return AttachedOntology{o.Name, o.Axioms} }
	graph := func(g schema.VirtualGraph) VirtualGraph { return VirtualGraph(g) }
	level := cmp.Or(stored.Entailment, reason.None.String())
	return Definitions{level, convert(stored.Ontologies, ontology), convert(stored.VirtualGraphs, graph)}, nil
}

// SetEntailment sets the level of the requests that name none: "none", "rdfs" or "owl".
func (s *Store) SetEntailment(ctx context.Context, level string) error {
	return reasoning.SetEntailment(ctx, s.handle, level)
}

// AttachOntology keeps the inputs' axioms under a name, in place of any that have
// it. Their other triples are ignored, and inputs with no axiom are refused.
func (s *Store) AttachOntology(ctx context.Context, name string, inputs ...Input) (AttachedOntology, error) {
	axioms, err := reasoning.Attach(ctx, s.handle, name, forLoad(inputs))
	if err != nil {
		return AttachedOntology{}, err
	}
	return AttachedOntology{name, axioms}, nil
}

// DetachOntology forgets an attached ontology, or returns ErrNotFound.
func (s *Store) DetachOntology(ctx context.Context, name string) error {
	return reasoning.Detach(ctx, s.handle, name)
}

// OntologyDigests returns, for the name of each attached ontology, a digest that changes with its axioms.
func (s *Store) OntologyDigests(ctx context.Context) (map[string]string, error) {
	return reasoning.Digests(ctx, s.handle)
}

// SetVirtualGraph creates or replaces the virtual graph with the given IRI.
func (s *Store) SetVirtualGraph(ctx context.Context, iri string, query QueryText) error {
	graph := schema.VirtualGraph{IRI: iri, Query: query.Text, Base: query.Base}
	return reasoning.SetVirtualGraph(ctx, s.handle, graph, query.Name)
}

// DropVirtualGraph forgets a virtual graph, or returns ErrNotFound.
func (s *Store) DropVirtualGraph(ctx context.Context, iri string) error {
	return reasoning.DropVirtualGraph(ctx, s.handle, iri)
}
