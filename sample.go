package relrdf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

const (
	maxSampleBytes   = 64 << 10
	maxSampleTriples = 1000
	sampleStore      = "example"
)

// SampleTriple is a triple of a sample, and what a store would do with it.
type SampleTriple struct {
	// Triple is spelled with the schema's prefixes.
	Triple string `json:"triple"`
	// Places has an entry for each relation that takes the triple, and never none.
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
	// Columns would hold the terms. With "misfit" and "second-value", it is the one that refuses.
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

// Place tells where a first load would put each triple of a sample in Turtle, which
// may use the schema's prefixes. It loads the sample into a temporary SQLite store
// named "example". A sample may have 64 KiB and 1,000 triples.
func (s *Schema) Place(ctx context.Context, turtle string) ([]SampleTriple, error) {
	quads, err := readSample(turtle, s.logical.Namespaces())
	if err != nil {
		return nil, fault.Invalid(err)
	}
	locations, err := rehearseSample(ctx, s.logical, quads)
	if err != nil {
		return nil, err
	}
	triples := make([]SampleTriple, len(quads))
	for i, q := range quads {
		triples[i].Triple = s.logical.FormatPattern(schema.Pattern{{Term: q.Subject}, {Term: q.Predicate}, {Term: q.Object}})
		for _, location := range locations[i] {
			triples[i].Places = append(triples[i].Places, s.samplePlace(location))
		}
	}
	return triples, s.addFutureClusters(ctx, quads, triples)
}

// addFutureClusters rehearses again without the least size of an automatic cluster,
// since such a relation matches nothing until it has a table.
func (s *Schema) addFutureClusters(ctx context.Context, quads []rdf.Quad, triples []SampleTriple) error {
	eager, lowered := *s.logical, map[int]bool{}
	eager.Relations = slices.Clone(eager.Relations)
	for i := range eager.Relations {
		if r := &eager.Relations[i]; r.AutoCluster && r.MinRows > 1 {
			r.MinRows, lowered[i] = 1, true
		}
	}
	if len(lowered) == 0 {
		return nil
	}
	locations, err := rehearseSample(ctx, &eager, quads)
	for i := range locations {
		for _, location := range locations[i] {
			place := s.samplePlace(location)
			known := slices.ContainsFunc(triples[i].Places, func(p SamplePlace) bool { return p.Relation == place.Relation })
			if lowered[location.Relation] && location.Outcome == datamap.Stored && !known {
				place.Outcome, place.Limit = "future-cluster", s.logical.Relations[location.Relation].MinRows
				triples[i].Places = append(triples[i].Places, place)
			}
		}
	}
	return err
}

func (s *Schema) samplePlace(location datamap.Location) SamplePlace {
	place := SamplePlace{Outcome: string(location.Outcome), Table: location.Table}
	if location.Relation == physical.NoRelation {
		return place
	}
	relation := &s.logical.Relations[location.Relation]
	place.Relation = relation.Name
	if location.Outcome == datamap.BelowMinRows {
		place.Limit = relation.MinRows
	}
	if location.Outcome == datamap.PastMaxTables {
		place.Limit = relation.MaxTables
	}
	for _, c := range location.Columns {
		column := SampleColumn{Name: c.Name, Position: c.Position.String(), Type: schema.TypeTerm}
		if c.Datatype != "" {
			column.Type = s.logical.FormatType(c.Datatype)
		}
		place.Columns = append(place.Columns, column)
	}
	return place
}

// readSample returns each triple once.
func readSample(turtle string, prefixes map[string]string) ([]rdf.Quad, error) {
	if len(turtle) > maxSampleBytes {
		return nil, fmt.Errorf("a sample may have at most %d KiB", maxSampleBytes>>10)
	}
	var firstLine strings.Builder
	for prefix, namespace := range prefixes {
		if !strings.HasSuffix(prefix, ".") { // a schema allows this, and Turtle does not
			fmt.Fprintf(&firstLine, "@prefix %s: <%s> . ", prefix, namespace)
		}
	}
	reader := rdf.NewReader(strings.NewReader(firstLine.String()+"\n"+turtle), rdf.Turtle, rdf.ReaderOptions{Name: "sample"})
	defer func() { _ = reader.Close() }()
	var quads []rdf.Quad
	for q, err := range reader.All() {
		if syntax, ok := errors.AsType[*rdf.SyntaxError](err); ok && syntax.Line > 0 {
			syntax.Line--
		}
		if err != nil {
			return nil, err
		}
		if !slices.Contains(quads, q) {
			quads = append(quads, q)
		}
		if len(quads) > maxSampleTriples {
			return nil, fmt.Errorf("a sample may have at most %d triples", maxSampleTriples)
		}
	}
	return quads, nil
}

func rehearseSample(ctx context.Context, logical *schema.Logical, quads []rdf.Quad) (_ [][]datamap.Location, err error) {
	scratch, err := dialect.OpenScratch()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, scratch.Close()) }()
	writer, err := datamap.Rehearse(ctx, scratch, scratch.Dialect(), sampleStore, logical)
	if err != nil {
		return nil, err
	}
	defer func() { _ = writer.Rollback() }()
	if err := writer.Insert(ctx, quads); err != nil {
		return nil, err
	}
	return writer.Locate(ctx, quads)
}
