// Package reasoning edits a store's definitions, which are its default entailment, its attached ontologies and its
// virtual graphs. It also reads axioms from inputs, and minimises queries under them.
package reasoning

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/load"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Every process that opens a store holds its definitions in memory, so they are bounded.
const (
	maxAttachedAxioms  = 500_000
	maxOntologies      = 100
	maxOntologyText    = 256 << 20
	maxVirtualGraphs   = 1000
	maxVirtualQuery    = 64 << 10
	maxDefinitionsJSON = 8 << 20
)

var (
	errTooManyAxioms = fault.Invalidf("a store's attached ontologies can have at most %d axioms in all",
		maxAttachedAxioms)
	// errUnchanged rolls back an edit that changes nothing, so that cached plans stay valid.
	errUnchanged = errors.New("the definitions are unchanged")
)

// edit changes a copy of the definitions, whose lists it may change in place.
type edit func(*schema.Definitions) error

func (change edit) saveIn(ctx context.Context, h *engine.Handle) error {
	if err := h.EditDefinitions(ctx, change.applyTo); !errors.Is(err, errUnchanged) {
		return engine.Cause(ctx, err)
	}
	return nil
}

// applyTo returns the changed definitions, or an error if they are not to be saved.
func (change edit) applyTo(d schema.Definitions) (schema.Definitions, error) {
	before, err := json.Marshal(d)
	if err != nil {
		return d, err
	}
	earlier := d.VirtualGraphs
	d.Ontologies, d.VirtualGraphs = slices.Clone(d.Ontologies), slices.Clone(d.VirtualGraphs)
	if err := change(&d); err != nil {
		return d, err
	}
	switch after, err := json.Marshal(d); {
	case err != nil:
		return d, err
	case bytes.Equal(before, after):
		return d, errUnchanged
	case len(d.Ontologies) > maxOntologies:
		return d, fault.Invalidf("a store can have at most %d attached ontologies", maxOntologies)
	case countAxioms(d.Ontologies, "") > maxAttachedAxioms:
		return d, errTooManyAxioms
	case len(d.VirtualGraphs) > maxVirtualGraphs:
		return d, fault.Invalidf("a store can have at most %d virtual graphs", maxVirtualGraphs)
	case len(after) > maxDefinitionsJSON:
		const problem = "a store's virtual graphs and compressed ontologies can take at most %d MiB in all"
		return d, fault.Invalidf(problem, maxDefinitionsJSON>>20)
	}
	return d, querymap.CheckDefinitions(d, earlier)
}

// countAxioms counts the axioms of all ontologies but the one that has the given name.
func countAxioms(ontologies []schema.AttachedOntology, except string) (count int) {
	for _, ontology := range ontologies {
		if ontology.Name != except {
			count += ontology.Axioms
		}
	}
	return count
}

// SetEntailment sets the level of entailment for the requests that name none.
func SetEntailment(ctx context.Context, h *engine.Handle, level string) error {
	return edit(func(d *schema.Definitions) (err error) {
		d.Entailment, err = engine.StoredEntailment(level)
		return err
	}).saveIn(ctx, h)
}

// Attach keeps the axioms of some inputs under a name, in place of any that have the name, and returns their number.
func Attach(ctx context.Context, h *engine.Handle, name string, inputs []load.Input) (int, error) {
	present, err := h.Definitions(ctx)
	if err != nil {
		return 0, err
	}
	if err := catalog.CheckName("ontology", name); err != nil {
		return 0, err
	}
	axioms, err := readAttachment(ctx, inputs, maxAttachedAxioms-countAxioms(present.Ontologies, name))
	if err != nil {
		return 0, engine.Cause(ctx, err)
	}
	packed, err := schema.PackOntology(name, axioms)
	if err != nil {
		return 0, fault.Invalid(err)
	}
	return packed.Axioms, edit(func(d *schema.Definitions) error {
		d.Ontologies = putSorted(d.Ontologies, packed, ontologyName)
		return nil
	}).saveIn(ctx, h)
}

// readAttachment stops as soon as there are more axioms than there is room for.
func readAttachment(ctx context.Context, inputs []load.Input, room int) ([]rdf.Quad, error) {
	size := 0
	axioms, err := readAxioms(ctx, reason.OWL, inputs, func(axiom rdf.Quad) error {
		size += len(axiom.Subject.Value) + len(axiom.Object.Value) + len(axiom.Object.Datatype) + len(axiom.Object.Lang)
		if room--; room < 0 {
			return errTooManyAxioms
		} else if size > maxOntologyText {
			const problem = "the terms of an attached ontology's axioms can have at most %d MiB"
			return fault.Invalidf(problem, maxOntologyText>>20)
		}
		return nil
	})
	if err == nil && len(axioms) == 0 {
		err = fault.Invalidf("the ontology has no axiom: no triple has rdfs:subClassOf, rdfs:subPropertyOf, " +
			"rdfs:domain, rdfs:range, owl:inverseOf, owl:equivalentClass or owl:equivalentProperty as its predicate")
	}
	return axioms, err
}

// Detach forgets an attached ontology, or returns catalog.ErrNotFound.
func Detach(ctx context.Context, h *engine.Handle, name string) error {
	return edit(func(d *schema.Definitions) (err error) {
		d.Ontologies, err = removeNamed(d.Ontologies, "ontology", name, ontologyName)
		return err
	}).saveIn(ctx, h)
}

// Digests returns, for the name of each attached ontology, a digest that changes with its axioms.
func Digests(ctx context.Context, h *engine.Handle) (map[string]string, error) {
	stored, err := h.Definitions(ctx)
	if err != nil {
		return nil, err
	}
	digests := map[string]string{}
	for _, ontology := range stored.Ontologies {
		digest := sha256.New()
		if err := json.NewEncoder(digest).Encode(ontology); err != nil {
			return nil, err
		}
		digests[ontology.Name] = hex.EncodeToString(digest.Sum(nil))
	}
	return digests, nil
}

// SetVirtualGraph creates or replaces a virtual graph. The name stands for its query in a syntax error.
func SetVirtualGraph(ctx context.Context, h *engine.Handle, graph schema.VirtualGraph, name string) error {
	if err := h.CheckUnrestricted(); err != nil {
		return err
	}
	if _, err := engine.GraphNamed(graph.IRI); err != nil {
		return err
	}
	if graph.Base != "" {
		if err := iri.Check(graph.Base); err != nil {
			return fault.Invalidf("bad base: %w", err)
		}
	}
	if len(graph.Query) > maxVirtualQuery {
		return fault.Invalidf("the query of a virtual graph can have at most %d KiB", maxVirtualQuery>>10)
	}
	if _, err := Parse(graph.Query, name, graph.Base); err != nil {
		return err
	}
	if !utf8.ValidString(graph.IRI) || !utf8.ValidString(graph.Query) || !utf8.ValidString(graph.Base) {
		return fault.Invalidf("the IRI, the query and the base of a virtual graph must be in UTF-8")
	}
	return edit(func(d *schema.Definitions) error {
		d.VirtualGraphs = putSorted(d.VirtualGraphs, graph, virtualGraphIRI)
		return nil
	}).saveIn(ctx, h)
}

// DropVirtualGraph forgets a virtual graph, or returns catalog.ErrNotFound.
func DropVirtualGraph(ctx context.Context, h *engine.Handle, name string) error {
	return edit(func(d *schema.Definitions) (err error) {
		d.VirtualGraphs, err = removeNamed(d.VirtualGraphs, "virtual graph", name, virtualGraphIRI)
		return err
	}).saveIn(ctx, h)
}

func ontologyName(o schema.AttachedOntology) string { return o.Name }

func virtualGraphIRI(g schema.VirtualGraph) string { return g.IRI }

// putSorted adds an item to a list that is sorted by name, or replaces the item that has its name.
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
