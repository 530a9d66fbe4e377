package schema

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/rdf"
)

// Definitions are the entailment setting, ontologies and virtual graphs of a store or view, and a store's SQL views.
// They never change once published.
type Definitions struct {
	// Entailment is the entailment level for requests that do not name one. The empty string means none.
	Entailment    string             `json:"entailment,omitempty"`
	Ontologies    []AttachedOntology `json:"ontologies,omitempty"`
	VirtualGraphs []VirtualGraph     `json:"virtualGraphs,omitempty"`
	// SQLViews is nil unless the store has a SQL view for each class and each predicate.
	SQLViews *SQLViews `json:"sqlViews,omitempty"`
}

// VirtualGraph is a named graph whose triples are defined by a CONSTRUCT query and are not stored.
type VirtualGraph struct {
	IRI   string `json:"iri"`
	Query string `json:"query"`
	Base  string `json:"base,omitempty"`
}

// AttachedOntology holds axioms that are used for entailment but are not part of any graph.
type AttachedOntology struct {
	Name   string `json:"name"`
	Axioms int    `json:"axioms"`
	// Packed holds the axioms as gzipped N-Triples.
	Packed []byte `json:"packed"`
}

// PackOntology compresses axioms into an AttachedOntology with the given name.
func PackOntology(name string, axioms []rdf.Quad) (AttachedOntology, error) {
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	writer := rdf.NewWriter(zip, rdf.NTriples, rdf.WriterOptions{})
	for _, axiom := range axioms {
		if err := writer.Write(axiom); err != nil {
			return AttachedOntology{}, err
		}
	}
	err := errors.Join(writer.Close(), zip.Close())
	return AttachedOntology{Name: name, Axioms: len(axioms), Packed: packed.Bytes()}, err
}

// Unpack returns the axioms. Their blank nodes have the labels that they were packed with.
func (o AttachedOntology) Unpack() ([]rdf.Quad, error) {
	text, err := gzip.NewReader(bytes.NewReader(o.Packed))
	if err != nil {
		return nil, fmt.Errorf("the ontology %q is damaged: %w", o.Name, err)
	}
	reader := rdf.NewReader(text, rdf.NTriples, rdf.ReaderOptions{})
	defer func() { _ = reader.Close() }()
	var axioms []rdf.Quad
	for axiom, err := range reader.All() {
		if err != nil {
			return nil, fmt.Errorf("the ontology %q is damaged: %w", o.Name, err)
		}
		axioms = append(axioms, axiom)
	}
	return axioms, nil
}
