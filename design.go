package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine/load"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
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
	ontology := schema.NewOntology()
	prefixes, err := load.EachQuad(ctx, forLoad(inputs), func(_ int, q rdf.Quad) error {
		ontology.Add(q)
		return nil
	})
	return ontology, prefixes, err
}

// SampleTriple is a triple of a sample, and what a store would do with it.
type SampleTriple struct {
	// Triple is spelled with the schema's prefixes.
	Triple string `json:"triple"`
	// Places has an entry for each relation that takes the triple. It is never empty.
	Places []SamplePlace `json:"places"`
}

// SamplePlace is what one relation would do with a triple.
type SamplePlace struct {
	// Outcome is "stored" or "excluded", or why the triple would go to the remainder:
	// "unmatched", "misfit", "second-value", "below-min-rows" or "past-max-tables".
	// With "future-cluster", more data like the sample would move it to a wide table.
	Outcome  string `json:"outcome"`
	Relation string `json:"relation,omitempty"`
	Table    string `json:"table,omitempty"`
	// Columns would hold the terms. For "misfit" and "second-value", it has only the column that refuses one.
	Columns []SampleColumn `json:"columns,omitempty"`
	// Limit is the min_rows or max_tables that the outcome is due to.
	Limit int `json:"limit,omitempty"`
}

// SampleColumn is a column of a SamplePlace.
type SampleColumn struct {
	Name     string `json:"name"`
	Position string `json:"position"`
	Type     string `json:"type"`
}

// Place tells where a first load would put each triple of a sample in Turtle, which may use the schema's prefixes. It
// loads the sample into a temporary SQLite store named "example". A sample may have 64 KiB and 1,000 triples.
func (s *Schema) Place(ctx context.Context, turtle string) ([]SampleTriple, error) {
	logical := s.file.Logical
	quads, locations, err := load.PlaceSample(ctx, logical, turtle)
	if err != nil {
		return nil, err
	}
	triples := make([]SampleTriple, len(quads))
	for i, q := range quads {
		pattern := schema.Pattern{{Term: q.Subject}, {Term: q.Predicate}, {Term: q.Object}}
		triples[i] = SampleTriple{logical.FormatPattern(pattern), convert(locations[i], s.samplePlace)}
	}
	return triples, nil
}

func (s *Schema) samplePlace(location datamap.Location) SamplePlace {
	place := SamplePlace{Outcome: string(location.Outcome), Table: location.Table}
	if location.Relation == physical.NoRelation {
		return place
	}
	logical := s.file.Logical
	relation := &logical.Relations[location.Relation]
	place.Relation = relation.Name
	switch location.Outcome {
	case datamap.BelowMinRows, load.FutureCluster:
		place.Limit = relation.MinRows
	case datamap.PastMaxTables:
		place.Limit = relation.MaxTables
	}
	for _, c := range location.Columns {
		column := SampleColumn{Name: c.Name, Position: c.Position.String(), Type: columnType(logical, c.Datatype)}
		place.Columns = append(place.Columns, column)
	}
	return place
}
