package relrdf

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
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

// Definitions returns the present definitions. It does not connect to a view's source.
func (s *Store) Definitions(ctx context.Context) (Definitions, error) {
	stored, err := s.readDefinitions(ctx)
	if err != nil {
		return Definitions{}, err
	}
	d := Definitions{cmp.Or(stored.Entailment, reason.None.String()), []AttachedOntology{}, []VirtualGraph{}}
	for _, ontology := range stored.Ontologies {
		d.Ontologies = append(d.Ontologies, AttachedOntology{ontology.Name, ontology.Axioms})
	}
	for _, graph := range stored.VirtualGraphs {
		d.VirtualGraphs = append(d.VirtualGraphs, VirtualGraph(graph))
	}
	return d, nil
}

// SetEntailment sets the level of the requests that name none: "none", "rdfs" or "owl".
func (s *Store) SetEntailment(ctx context.Context, level string) error {
	return s.editDefinitions(ctx, func(d *schema.Definitions) (err error) {
		d.Entailment, err = storedEntailment(level)
		return err
	})
}

// storedEntailment checks a level, and gives it the form of schema.Definitions.
func storedEntailment(name string) (string, error) {
	level, err := reason.ParseLevel(name)
	if err != nil {
		return "", fault.Invalid(err)
	} else if level == reason.None {
		return "", nil
	}
	return level.String(), nil
}

// AttachOntology keeps the inputs' axioms under a name, in place of any that have
// it. Their other triples are ignored, and inputs with no axiom are refused.
func (s *Store) AttachOntology(ctx context.Context, name string, inputs ...Input) (AttachedOntology, error) {
	present, err := s.readDefinitions(ctx)
	if err != nil {
		return AttachedOntology{}, err
	}
	if err := catalog.CheckName("ontology", name); err != nil {
		return AttachedOntology{}, err
	}
	others := slices.DeleteFunc(slices.Clone(present.Ontologies), func(o schema.AttachedOntology) bool { return o.Name == name })
	axioms, err := readAttachment(ctx, inputs, maxAttachedAxioms-countAxioms(others))
	if err != nil {
		return AttachedOntology{}, contextCause(ctx, err)
	}
	packed, err := schema.PackOntology(name, axioms)
	if err != nil {
		return AttachedOntology{}, fault.Invalid(err)
	}
	err = s.editDefinitions(ctx, func(d *schema.Definitions) error {
		d.Ontologies = putSorted(d.Ontologies, packed, ontologyName)
		return nil
	})
	if err != nil {
		return AttachedOntology{}, err
	}
	return AttachedOntology{name, packed.Axioms}, nil
}

// readAttachment stops as soon as there are more axioms than there is room for.
func readAttachment(ctx context.Context, inputs []Input, room int) ([]rdf.Quad, error) {
	var axioms []rdf.Quad
	size := 0
	err := eachAxiom(ctx, reason.OWL, inputs, func(axiom rdf.Quad) error {
		axioms = append(axioms, axiom)
		size += len(axiom.Subject.Value) + len(axiom.Object.Value) + len(axiom.Object.Datatype) + len(axiom.Object.Lang)
		switch {
		case len(axioms) > room:
			return errTooManyAxioms
		case size > maxOntologyText:
			return fault.Invalidf("the terms of an attached ontology's axioms can have at most %d MiB", maxOntologyText>>20)
		}
		return nil
	})
	if err == nil && len(axioms) == 0 {
		err = fault.Invalidf("the ontology has no axiom: no triple has rdfs:subClassOf, rdfs:subPropertyOf, rdfs:domain, rdfs:range, " +
			"owl:inverseOf, owl:equivalentClass or owl:equivalentProperty as its predicate")
	}
	return axioms, err
}

// DetachOntology forgets an attached ontology, or returns ErrNotFound.
func (s *Store) DetachOntology(ctx context.Context, name string) error {
	return s.editDefinitions(ctx, func(d *schema.Definitions) (err error) {
		d.Ontologies, err = removeNamed(d.Ontologies, "ontology", name, ontologyName)
		return err
	})
}

// SetVirtualGraph creates or replaces the virtual graph with the given IRI.
func (s *Store) SetVirtualGraph(ctx context.Context, iri string, query QueryText) error {
	if err := s.checkUnrestricted(); err != nil {
		return err
	}
	if err := checkVirtualGraph(iri, query); err != nil {
		return err
	}
	return s.editDefinitions(ctx, func(d *schema.Definitions) error {
		d.VirtualGraphs = putSorted(d.VirtualGraphs, schema.VirtualGraph{IRI: iri, Query: query.Text, Base: query.Base}, virtualGraphIRI)
		return nil
	})
}

// checkVirtualGraph finds the faults that need no look at the other definitions.
func checkVirtualGraph(name string, query QueryText) error {
	if err := checkGraphIRI(name); err != nil {
		return err
	}
	if query.Base != "" {
		if err := iri.Check(query.Base); err != nil {
			return fault.Invalidf("bad base: %w", err)
		}
	}
	if len(query.Text) > maxVirtualQuery {
		return fault.Invalidf("the query of a virtual graph can have at most %d KiB", maxVirtualQuery>>10)
	}
	if _, err := query.parse(); err != nil {
		return err
	}
	if !utf8.ValidString(name) || !utf8.ValidString(query.Text) || !utf8.ValidString(query.Base) {
		return fault.Invalidf("the IRI, the query and the base of a virtual graph must be in UTF-8")
	}
	return nil
}

// DropVirtualGraph forgets a virtual graph, or returns ErrNotFound.
func (s *Store) DropVirtualGraph(ctx context.Context, iri string) error {
	return s.editDefinitions(ctx, func(d *schema.Definitions) (err error) {
		d.VirtualGraphs, err = removeNamed(d.VirtualGraphs, "virtual graph", iri, virtualGraphIRI)
		return err
	})
}

func ontologyName(o schema.AttachedOntology) string { return o.Name }

func virtualGraphIRI(g schema.VirtualGraph) string { return g.IRI }

// putSorted adds an item to a list that is sorted by name, or replaces its namesake.
func putSorted[T any](list []T, item T, nameOf func(T) string) []T {
	i, found := slices.BinarySearchFunc(list, item, func(a, b T) int { return strings.Compare(nameOf(a), nameOf(b)) })
	if found {
		return slices.Replace(list, i, i+1, item)
	}
	return slices.Insert(list, i, item)
}

func removeNamed[T any](list []T, kind, name string, nameOf func(T) string) ([]T, error) {
	i := slices.IndexFunc(list, func(item T) bool { return nameOf(item) == name })
	if i < 0 {
		return list, catalog.NotFound(kind, name)
	}
	return slices.Delete(list, i, i+1), nil
}
