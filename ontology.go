package relrdf

import (
	"context"
	"maps"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// OntologyOptions configures SchemaFromOntology.
type OntologyOptions struct {
	// Name is the new schema's name.
	Name string
	// Exclude names classes and properties, by IRI or with a prefix of the
	// ontology. They get no table, and their triples are never stored.
	Exclude []string
}

// SchemaFromOntology returns a schema with a table for each class and property
// of an RDFS or OWL ontology, and column types taken from rdfs:range.
func SchemaFromOntology(ctx context.Context, options OntologyOptions, inputs ...Input) (*Schema, error) {
	ontology, prefixes, err := readOntology(ctx, inputs)
	if err != nil {
		return nil, err
	}
	logical, err := ontology.Schema(options.Name, prefixes, options.Exclude)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return ParseSchema(options.Name, logical.YAML())
}

// Vocabulary is what an ontology declares. Classes and Properties are sorted IRIs.
type Vocabulary struct {
	Classes    []string          `json:"classes"`
	Properties []string          `json:"properties"`
	Prefixes   map[string]string `json:"prefixes"`
}

// ReadVocabulary lists the terms to which SchemaFromOntology would give tables.
func ReadVocabulary(ctx context.Context, inputs ...Input) (Vocabulary, error) {
	ontology, prefixes, err := readOntology(ctx, inputs)
	if err != nil {
		return Vocabulary{}, err
	}
	classes, properties := ontology.Terms()
	return Vocabulary{orEmpty(classes), orEmpty(properties), prefixes}, nil
}

func readOntology(ctx context.Context, inputs []Input) (*schema.Ontology, map[string]string, error) {
	ontology, prefixes := schema.NewOntology(), map[string]string{}
	begin := func(string) func([]rdf.Quad) error {
		return func(batch []rdf.Quad) error {
			for _, quad := range batch {
				ontology.Add(quad)
			}
			return nil
		}
	}
	for _, input := range inputs {
		report, err := input.read(ctx, nil, begin)
		if err != nil {
			return nil, nil, err
		}
		maps.Copy(prefixes, report.prefixes)
	}
	return ontology, prefixes, nil
}
